//! Minimises the free-run error of a model that is already there.

use blockid_core::data::{Record, Start};
use blockid_core::estimator::scaling::spreads;
use blockid_core::estimator::{Finding, Fit, FitError, Training};
use blockid_core::model::Model;
use blockid_core::numeric::least_squares::narrowed;
use blockid_core::numeric::{Matrix, stacked};

use super::covariance::Covariance;
use super::data::Data;
use super::objective::Objective;
use super::solution::{Beginning, Solution};

/// Minimises the free-run error of any model on these records, starting from its present
/// parameters.
///
/// Every coefficient other than an exact 0 or ±1 is a parameter; delays, Laguerre poles and tables
/// stay as they are. Each record's initial state is fitted too, unless the model and the record
/// both start from the zero state. A band is dropped, since it would no longer belong to the model.
/// It gains a covariance.
pub fn refine(model: &Model, records: &[Record]) -> Result<Fit, FitError> {
    records.iter().try_for_each(|record| model.check_record(record))?;
    let training = Training::with_gaps(records)?;
    let mut data = Data::new(training, Clone::clone, Clone::clone);
    data.weights = spreads(&training.all_outputs()).iter().map(|spread| 1.0 / spread).collect();
    let states = records
        .iter()
        .map(|record| model.first_state(&model.block.program(), &record.inputs().0, record.start()))
        .collect();
    let is_given =
        model.rest.is_empty() && records.iter().all(|record| record.start() == Start::Rest);
    let beginning = if is_given { Beginning::Given } else { Beginning::Free };
    let solution =
        Solution { states, beginning, ..Solution::new(model.block.clone()) }.fitted(&data, 200);

    let mut refined = model.clone();
    (refined.band, refined.block, refined.disturbances) =
        (None, solution.block.clone(), Vec::new());
    refined.origin.rmse.clear();
    if !is_given {
        refined.rest = solution.rest(&data).unwrap_or_default();
    }
    let objective = Objective::new(&solution, &data);
    let covariance = solution
        .cost
        .is_finite()
        .then(|| Covariance::new(&objective, &objective.at(solution.clone())));
    refined.covariance_root = covariance.and_then(|covariance| covariance.root()).map(|root| {
        let [rest, parameters] = objective.rest_and_parameters(&solution, &root);
        let unknowns_root = if is_given { parameters } else { stacked(&[rest, parameters]) };
        narrowed(stacked(&[
            Matrix::zeros(refined.unknowns().len() - unknowns_root.nrows(), unknowns_root.ncols()),
            unknowns_root,
        ]))
    });
    let findings = model.band.iter().map(|_| Finding::BandDropped).collect();
    Ok(Fit { stop: solution.stop, findings, ..Fit::direct(refined.trained_on(records)) })
}

#[cfg(test)]
mod tests {
    use blockid_core::common::testing::{input, lag, logged};
    use blockid_core::data::{Noise, Seed, Signals};
    use blockid_core::estimator::{Estimator, Stop};
    use blockid_core::plant::{ChenExample1, Plant};
    use blockid_core::score::rmse;
    use blockid_methods::Integral;

    use super::*;

    #[test]
    fn refining_a_continuous_model_lowers_its_error() {
        let clean =
            ChenExample1::default().simulate(&Signals(input(401, 1).0 * 2.0), 0.25).unwrap();
        let noisy =
            Noise::Gaussian(0.1).add_to(clean.outputs(), &mut Seed(1).stream("noise", 0)).unwrap();
        let records = [clean.with_outputs(noisy).unwrap()];
        let method = Integral::default()
            .order(3)
            .zeros(Some(1))
            .delay(Some(2.0))
            .horizon(Some(20.0))
            .standardise(false);
        let start = method.fit(&records, Seed(0)).unwrap().model;
        let refined = refine(&start, &records).unwrap().model;
        let error = |model: &Model| {
            rmse(clean.outputs(), &model.simulate(clean.inputs(), Start::Rest).unwrap().outputs)
        };
        assert!(
            error(&refined) < 0.7 * error(&start),
            "{} from {}",
            error(&refined),
            error(&start)
        );
    }

    #[test]
    fn an_unstable_model_cannot_be_refined() {
        let model = Model::new(lag(&[0.5], &[1.0, -1.001]), 0.5);
        assert_eq!(
            refine(&model, &logged(&lag(&[0.5], &[1.0, -0.5]), 1)).unwrap().stop,
            Stop::Diverged
        );
    }
}
