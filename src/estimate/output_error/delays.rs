//! The first estimate of each input's delay.

use super::data::{Data, lags};
use crate::numeric::least_squares::{cross_products, solve_normal};
use crate::numeric::{Columns, Matrix, from_columns};

const LONGEST: usize = 120;
const PAST: usize = 4;
const TAPS: usize = 3;

/// The estimate, and no delay at all: on a short record the estimate may be chance.
pub fn guesses(data: &Data) -> Vec<Vec<usize>> {
    let mut guesses = vec![estimate(data), vec![0; data.inputs()]];
    guesses.dedup();
    guesses
}

/// For each input, the lag from which three of its values best explain what the outputs' own past and the
/// other inputs leave. Their squares take part, so that an even nonlinearity does not hide an input.
pub fn estimate(data: &Data) -> Vec<usize> {
    let data = data.head(4000).for_regression(&vec![0; data.inputs()]);
    let (p, m, longest) = (data.outputs(), data.inputs(), (data.longest() / 6).min(LONGEST));
    let rows = data.lagged(&lags(PAST), &lags(longest + TAPS));
    let (first_input, mut delays) = (p * (PAST + 1), vec![0; m]);
    if rows.nrows() < 3 * (first_input + 2 * m * TAPS) {
        return delays;
    }
    let taps = |j: usize, from: usize, count: usize| {
        let column = |c: usize| {
            rows.col(first_input + (from + c / 2) * m + j)
                .iter()
                .map(|u| if c % 2 == 1 { u * u } else { *u })
                .collect()
        };
        (0..2 * count).map(column).collect::<Vec<Vec<f64>>>()
    };
    for j in (0..m).cycle().take(if m > 1 { 2 * m } else { 1 }) {
        let mut columns: Vec<Vec<f64>> = (0..first_input).map(|c| rows.col(c).to_vec()).collect();
        columns.push(vec![1.0; rows.nrows()]);
        columns.extend(
            (0..m).filter(|other| *other != j).flat_map(|other| taps(other, delays[other], TAPS)),
        );
        let known = columns.len();
        let all = from_columns(&[columns, taps(j, 0, longest + TAPS)].concat());
        let gram = cross_products(&all, &all);
        let loss = |delay: usize| {
            let used: Vec<usize> =
                (p..known).chain(known + 2 * delay..known + 2 * (delay + TAPS)).collect();
            let part = gram.select_rows(&used);
            let moments: Matrix = part.columns(0, p).into();
            let weights = solve_normal(part.select_columns(&used), &moments, 1e-10);
            weights.map_or(f64::INFINITY, |weights| {
                gram.view((0, 0), (p, p)).trace() - weights.dot(&moments)
            })
        };
        let losses: Vec<f64> = (0..=longest).map(loss).collect();
        // Among many lags one always wins by chance, so the first that is nearly as good stands.
        let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
        let margin = 16.0 * least.abs() / rows.nrows() as f64;
        delays[j] = losses.iter().position(|loss| *loss <= least + margin).unwrap_or(0);
    }
    delays
}
