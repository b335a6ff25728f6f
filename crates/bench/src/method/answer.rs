//! What a method gives for a problem, or why it gives nothing.

use blockid_core::data::{Signals, Start};
use blockid_core::estimator::FitError;
use blockid_core::model::{Model, Simulation, SimulationError};

use crate::scoring::status::Status;
use crate::{Problem, Test};

pub struct Answer {
    pub simulations: Vec<Simulation>,
    pub model: Option<Model>,
    /// Then its simulations serve only to show how.
    pub ran_away: bool,
    /// What was wrong with it, though it can be scored.
    pub remark: String,
}

impl Answer {
    pub fn new(simulations: Vec<Simulation>) -> Self {
        Self { simulations, model: None, ran_away: false, remark: String::new() }
    }

    pub fn of_model(model: Model, problem: &Problem) -> Result<Self, Refusal> {
        let simulations =
            problem.tests.iter().map(|test| simulate(&model, test, problem.training[0].start()));
        let simulations = simulations
            .collect::<Result<_, _>>()
            .map_err(|error| Refusal(Status::Diverged, error.to_string()))?;
        Ok(Self { model: Some(model), ..Self::new(simulations) })
    }

    pub fn has_shape_of(&self, problem: &Problem) -> bool {
        let fits = |(run, test): (&Simulation, &Test)| {
            let edges = run.band.iter().flat_map(|band| [&band.low, &band.high]);
            edges
                .chain([&run.outputs])
                .all(|part| part.0.shape() == (test.inputs.samples(), problem.outputs.len()))
        };
        self.simulations.len() == problem.tests.len()
            && self.simulations.iter().zip(&problem.tests).all(fits)
    }
}

/// Why there is no answer.
pub struct Refusal(pub Status, pub String);

impl Refusal {
    pub fn ran_away() -> Self {
        Self(Status::Diverged, "the fit ran away".into())
    }
}

impl From<FitError> for Refusal {
    fn from(error: FitError) -> Self {
        Self(if error.is_failure() { Status::Failed } else { Status::Skipped }, error.to_string())
    }
}

/// A run that leaves the finite numbers is NaN from there on.
fn simulate(model: &Model, test: &Test, start: Start) -> Result<Simulation, SimulationError> {
    let simulation = model.simulate_with_window(&test.inputs, start, &test.window);
    let Err(SimulationError::Diverged { sample }) = simulation else { return simulation };
    let before = (sample > test.window.samples()).then(|| {
        model.simulate_with_window(
            &Signals(test.inputs.0.rows(0, sample).into()),
            start,
            &test.window,
        )
    });
    let known = before.and_then(Result::ok).map(|before| before.outputs.0);
    let value = |k: usize, i: usize| {
        known.as_ref().filter(|_| k < sample).map_or(f64::NAN, |known| known[(k, i)])
    };
    Ok(Simulation::new(Signals::from_fn(test.inputs.samples(), model.outputs(), value)))
}
