//! Minimises the free-run error of a model that is already there.

use super::data::Data;
use super::engine::{Freedom, Solution};
use super::uncertainty::covariance_root;
use crate::data::{Record, Start};
use crate::estimate::preparation::scaling::spreads;
use crate::estimate::{Fit, FitError, Training};
use crate::model::Model;

/// Minimises the free-run error of any model on these records, starting from its present parameters.
///
/// Every coefficient other than an exact 0 or ±1 is a parameter; delays, Laguerre poles and tables stay
/// as they are. Each record's initial state is fitted too, unless the model and the record both start from
/// the zero state. A band is dropped, since it would no longer belong to the model. It gains a covariance.
pub fn refine(model: &Model, records: &[Record]) -> Result<Fit, FitError> {
    records.iter().try_for_each(|record| model.check_record(record))?;
    let training = Training::with_gaps(records)?;
    let weights: Vec<Vec<f64>> =
        spreads(&training.all_outputs()).iter().map(|spread| vec![1.0 / spread]).collect();
    let data =
        Data::new(training, Clone::clone, Clone::clone).weighted(&vec![weights; records.len()]);
    let states = records
        .iter()
        .map(|record| model.first_state(&model.block, &record.inputs().0, record.start()))
        .collect();
    let known_start =
        model.rest.is_empty() && records.iter().all(|record| record.start() == Start::Rest);
    let start = Solution { states, ..Solution::new(model.block.clone(), &data) };
    let solution =
        start.minimised(&data, 200, if known_start { Freedom::Parameters } else { Freedom::All });
    let mut refined = model.clone();
    (refined.band, refined.block, refined.disturbances) =
        (None, solution.block.clone(), Vec::new());
    refined.origin.rmse.clear();
    if !known_start {
        refined.rest = solution.rest(&data).unwrap_or_default();
    }
    refined.covariance_root = covariance_root(&refined, &[(&solution, &data)], 0);
    let notes = model
        .band
        .iter()
        .map(|_| "Refining dropped the band, which belonged to the model before.".into())
        .collect();
    Ok(Fit { stop: solution.stop, notes, ..Fit::direct(refined.trained_on(records)) })
}
