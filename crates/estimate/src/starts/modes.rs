//! The modes of a resonant plant. A difference equation of very high order has them all among its
//! poles, beside many that only fit the noise. Those are kept whose responses explain the most of
//! the output.

use blockid_core::data::Start;
use blockid_core::model::{Block, Filter, Transfer};
use blockid_core::numeric::roots::{real_factors, roots};
use blockid_core::numeric::{Columns, Matrix, side_by_side};

use super::arx::Arx;
use super::regressors::select;
use crate::pem::data::Data;

/// The order of the difference equation: enough for the 15 modes of the highest order, and for the
/// bias that noise causes.
const LAGS: usize = 80;
/// A response begins with the first term that is this share of the largest.
const ONSET: f64 = 0.1;

/// The delays, which are no less than those given, and the denominator of each mode of one output,
/// the most useful first.
pub fn ranked(
    whole: &Data,
    least: &[usize],
    finds_delays: bool,
) -> Option<(Vec<usize>, Vec<Vec<f64>>)> {
    let data = whole.for_regression(least);
    let lags = LAGS.min(data.samples() / (6 * (1 + data.inputs()))).max(1);
    let filters = Arx::fit(&data, lags, 1e-12)?.filters();
    let onset = |filter: &Filter| {
        let largest = filter.numerator().iter().fold(0.0, |largest: f64, b| largest.max(b.abs()));
        filter
            .numerator()
            .iter()
            .position(|b| b.abs() > ONSET * largest)
            .filter(|_| finds_delays)
            .unwrap_or(0)
    };
    let delays: Vec<usize> = filters
        .iter()
        .zip(least)
        .map(|(filter, least)| least + onset(filter).saturating_sub(1))
        .collect();
    let data = whole.for_regression(&delays);
    let poles = roots(filters[0].denominator());
    let modes = real_factors(poles.into_iter().filter(|pole| pole.norm_sqr() < 1.0));

    let measured = data.stack(|run| run.outputs.clone());
    let mut columns = vec![Matrix::from_element(measured.nrows(), 1, 1.0)];
    for (mode, j) in modes.iter().flat_map(|mode| (0..data.inputs()).map(move |j| (mode, j))) {
        for numerator in [[1.0, 0.0], [0.0, 1.0]] {
            let filter = Block::from(Transfer { rows: vec![vec![Filter::new(&numerator, mode)]] });
            columns.push(
                data.stack(|run| filter.respond(&run.inputs.columns(j, 1).into(), Start::Steady)),
            );
        }
    }
    let known: Vec<usize> =
        (0..measured.nrows()).filter(|k| !measured.col(0)[*k].is_nan()).collect();
    let mut order = Vec::new();
    let count = columns.len().min(LAGS / 2 * data.inputs());
    data.charge((known.len() * columns.len() * count) as f64 / 2.0);
    for column in
        select(side_by_side(&columns).select_rows(&known), &measured.select_rows(&known), count)
            .into_iter()
            .skip(1)
    {
        let mode = &modes[(column - 1) / (2 * data.inputs())];
        order.extend((!order.contains(mode)).then(|| mode.clone()));
    }
    Some((delays, order))
}
