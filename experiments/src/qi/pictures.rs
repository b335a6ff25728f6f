//! The tables behind the surfaces and curves, which show the first seed.

use blockid_core::data::Record;
use blockid_core::model::Model;
use blockid_core::numeric::Columns;
use blockid_methods::multichannel::KarhunenLoeve;
use blockid_report::{Table, row};

use super::process::POINTS;
use super::settings::{CHANNELS, Paper};
use super::trial::{self, Trial};
use crate::error::ExperimentError;

/// Of a curve that passes through zero, the share of its peak by which a point may differ between
/// CPUs.
const CURVE: f64 = 2e-3;

/// Evenly spaced indices below `length`, with at most `most` steps between them.
fn thinned(length: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    (0..length).step_by((length - 1).div_ceil(most))
}

pub fn of_training(
    paper: &Paper,
    field: &Record,
    modes: &KarhunenLoeve,
    trials: &[Trial],
) -> [Table; 6] {
    let (x, t) = (paper.case.grid(), |k: usize| k as f64 * field.dt());
    let truth = &field.outputs().0;
    let error = &trials[CHANNELS - 1].error;
    let cells = |instants, points| {
        thinned(field.samples(), instants)
            .flat_map(move |k| thinned(POINTS, points).map(move |i| (k, i)))
    };
    let surfaces =
        cells(100, 20).map(|at @ (k, i)| row![t(k), x[i], truth[at], truth[at] - error[at]]);
    // The error holds the input's harmonics, so it needs the finer grid.
    let errors = cells(200, 25).map(|at @ (k, i)| row![t(k), x[i], error[at]]);
    let mut basis = Vec::new();
    let mut tnae = Vec::new();
    let mut snae = Vec::new();
    for mode in 0..modes.basis.ncols() {
        basis.extend(thinned(POINTS, 100).map(|i| row![mode + 1, x[i], modes.basis.col(mode)[i]]));
    }
    for (trial, channels) in trials.iter().zip(1..) {
        let over_t = trial.tnae();
        let over_x = trial.snae();
        tnae.extend(thinned(POINTS, 100).map(|i| row![channels, x[i], over_t[i]]));
        snae.extend(thinned(field.samples(), 500).map(|k| row![channels, t(k), over_x[k]]));
    }
    let values = &modes.singular_values;
    let spectrum = values.iter().zip(1..).map(|(value, mode)| row![mode, value / values[0]]);
    [
        Table::new("field", ["t", "x", "output", "prediction"], surfaces)
            .signals(&["output"])
            .sensitive(&["prediction"], 1e-5),
        Table::new("error", ["t", "x", "error"], errors).sensitive(&["error"], CURVE),
        Table::new("basis", ["mode", "x", "value"], basis).signals(&["value"]),
        Table::new("spectrum", ["mode", "relative_singular_value"], spectrum),
        Table::new("tnae", ["channels", "x", "tnae"], tnae).sensitive(&["tnae"], 0.0),
        Table::new("snae", ["channels", "t", "snae"], snae).sensitive(&["snae"], 1e-4),
    ]
}

/// The plant and the model at the midpoint, for each named input.
pub fn midpoint(model: &Model, fields: &[(&str, &Record)]) -> Result<Table, ExperimentError> {
    let mut rows = Vec::new();
    for (name, field) in fields {
        let truth = &field.outputs().0;
        let error = trial::error(model, field)?;
        for k in thinned(field.samples(), 250) {
            let plant = truth[(k, POINTS / 2)];
            let error = error[(k, POINTS / 2)];
            rows.push(row![*name, k as f64 * field.dt(), plant, plant - error]);
        }
    }
    let table = Table::new("midpoint", ["input", "t", "plant", "model"], rows);
    Ok(table.signals(&["plant"]).sensitive(&["model"], CURVE))
}
