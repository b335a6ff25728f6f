//! Regressions on signals that may have missing values.

use blockid_core::numeric::least_squares::{cross_products, solve_normal};
use blockid_core::numeric::stats::{deviation, mean, observed};
use blockid_core::numeric::{Matrix, from_columns, math};

/// The weights of the least-squares fit on the rows that have every value, and what it leaves of
/// `target`. That is NaN on the other rows.
pub fn regress(target: &[f64], columns: &[Vec<f64>]) -> Option<(Vec<f64>, Vec<f64>)> {
    let is_whole =
        |k: &usize| !target[*k].is_nan() && columns.iter().all(|column| !column[*k].is_nan());
    let rows: Vec<usize> = (0..target.len()).filter(is_whole).collect();
    let centred = |values: &[f64]| {
        let kept: Vec<f64> = rows.iter().map(|k| values[*k]).collect();
        let centre = mean(&kept);
        kept.into_iter().map(|value| value - centre).collect::<Vec<_>>()
    };
    if rows.len() < 3 * columns.len() + 10 {
        return None;
    }
    let (x, y) = (
        from_columns(&columns.iter().map(|column| centred(column)).collect::<Vec<_>>()),
        from_columns(&[centred(target)]),
    );
    let weights: Matrix = solve_normal(cross_products(&x, &x), &cross_products(&x, &y), 1e-10)?;
    let mut left = vec![f64::NAN; target.len()];
    rows.iter().zip((y - x * &weights).iter()).for_each(|(k, error)| left[*k] = *error);
    Some((weights.as_slice().into(), left))
}

pub fn lagged(signal: &[f64], lag: usize) -> Vec<f64> {
    (0..signal.len())
        .map(|k| k.checked_sub(lag).map_or(f64::NAN, |earlier| signal[earlier]))
        .collect()
}

/// Through a first-order lag of so many samples, from a steady start.
pub fn followed(signal: &[f64], lag: f64) -> Vec<f64> {
    let pole = math::exp(-1.0 / lag);
    let follow = |state: &mut f64, value: &f64| {
        *state = pole * *state + (1.0 - pole) * value;
        Some(*state)
    };
    signal.iter().scan(signal[0], follow).collect()
}

pub fn standardised(signal: &[f64]) -> Vec<f64> {
    let known = observed(signal);
    let centre = mean(&known);
    let spread = deviation(&known).max(1e-300);
    signal.iter().map(|value| (value - centre) / spread).collect()
}

/// Only so many first samples of a record are examined, but for drift and frozen readings.
pub const MOST_SAMPLES: usize = 20_000;

pub const MOST_SIGNALS: usize = 12;
