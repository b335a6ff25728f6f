//! Scoring by prediction from the measured past, in place of a free run.

use blockid_core::data::Record;
use blockid_core::model::ModelError;
use blockid_core::plant::PlantError;

use crate::method::answer::{Answer, Refusal};
use crate::task::{Draw, Sampler};
use crate::{Problem, Status, StudyError};

/// The same draw, with the task's noise on its tests as on its training records.
pub fn measured(draw: Draw, sampler: &Sampler) -> Result<Draw, StudyError> {
    let (Some(noise), mut stream) = (draw.noise, sampler.stream("test noise")) else {
        return Ok(draw);
    };
    let tests = draw.tests.iter().map(|test| noise.add_to_outputs(test, &mut stream));
    Ok(Draw { tests: tests.collect::<Result<_, _>>().map_err(PlantError::from)?, ..draw })
}

/// The answer with its model's predictions. A model without a noise model gets one from the
/// training records, so that every method has what ours has.
pub fn predicted(
    answer: &Answer,
    problem: &Problem,
    tests: &[Record],
    horizon: usize,
) -> Result<Answer, Refusal> {
    if answer.ran_away {
        return Err(Refusal::ran_away());
    }
    let Some(model) = answer.model.clone() else {
        return Err(match &*answer.remark {
            "" => Refusal(Status::Skipped, "it returns no model, which a horizon needs".into()),
            remark => {
                Refusal(Status::Failed, remark.replace("its blocks were not scored, since ", ""))
            }
        });
    };
    let predict = || {
        let model = if model.disturbances.is_empty() {
            model.with_noise_model(&problem.training)?
        } else {
            model
        };
        let start = problem.training[0].start();
        let predictions = tests
            .iter()
            .map(|test| model.predict(test.inputs(), test.outputs(), start, horizon, 0.95));
        Ok(Answer {
            model: Some(model.clone()),
            ..Answer::new(predictions.collect::<Result<_, ModelError>>()?)
        })
    };
    predict().map_err(|error: ModelError| match error {
        ModelError::Simulation(blockid_core::model::SimulationError::Diverged { .. }) => {
            Refusal(Status::Diverged, error.to_string())
        }
        _ => Refusal(Status::Failed, error.to_string()),
    })
}
