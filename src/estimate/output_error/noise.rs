//! The colour and the level of what a model leaves unexplained.

use super::data::Data;
use crate::numeric::least_squares::{cross_products, solve_normal};
use crate::numeric::stats::rms;
use crate::numeric::{Columns, Matrix, dot};

/// Errors with a shorter [`memory`] than this pass for white.
pub const WHITE: f64 = 1.5;

/// The integrated autocorrelation time of the weighted errors, in the mean over the outputs: 1 if they are
/// white. It is the variance of the means of batches, over that which independent errors would give.
pub fn memory(errors: &[Matrix], data: &Data) -> f64 {
    let of_output = |i: usize| {
        let weighted: Vec<f64> = errors
            .iter()
            .zip(&data.runs)
            .flat_map(|(errors, run)| run.weighted(errors, i))
            .collect();
        let length = (weighted.len() / 20).clamp(1, 40);
        let totals: Vec<f64> = weighted
            .windows(length)
            .step_by(length.div_ceil(4))
            .map(|batch| batch.iter().sum())
            .collect();
        // Too noisy by itself to prove colour, so it is held to what the first correlation would allow.
        let first = (dot(&weighted, weighted.get(1..).unwrap_or_default())
            / dot(&weighted, &weighted))
        .clamp(0.0, 0.999);
        let batched = (rms(&totals) / rms(&weighted)).powi(2) / length as f64;
        batched.min(1.0 + 2.0 * first * length as f64 * first.sqrt()).max(1.0)
    };
    (0..data.outputs()).map(of_output).sum::<f64>() / data.outputs() as f64
}

/// For each run and output, the filter that makes these errors white and of one size; `None` if they are
/// that already.
pub fn weighting(errors: &[Matrix], data: &Data) -> Option<Vec<Vec<Vec<f64>>>> {
    let level = super::contest::pooled(errors);
    let mut filters = vec![Vec::new(); errors.len()];
    let mut matters = false;
    for i in 0..data.outputs() {
        let filter = whitening(errors, i).unwrap_or(vec![1.0]);
        let innovations: Vec<Vec<f64>> =
            errors.iter().map(|run| super::data::filtered(run.col(i), &filter).collect()).collect();
        let overall = rms(&innovations.concat());
        for (filters, own) in filters.iter_mut().zip(&innovations) {
            // A short record says little of its own level.
            let size = ((dot(own, own) + 5.0 * overall * overall) / (own.len() + 5) as f64).sqrt();
            let gain = Some(level / size).filter(|gain| gain.is_finite())?;
            matters |= filter.len() > 1 || gain.ln().abs() > 0.25;
            filters.push(filter.iter().map(|c| c * gain).collect());
        }
    }
    matters.then_some(filters)
}

/// The autoregression of one output's errors, if it explains a fair share of them.
fn whitening(errors: &[Matrix], output: usize) -> Option<Vec<f64>> {
    const ORDER: usize = 3;
    let windows = errors.iter().flat_map(|run| run.col(output).windows(ORDER + 1));
    let cells: Vec<f64> = windows
        .filter(|window| window.iter().all(|e| !e.is_nan()))
        .flat_map(|window| window.iter().rev())
        .copied()
        .collect();
    let rows = Matrix::from_row_slice(cells.len() / (ORDER + 1), ORDER + 1, &cells);
    let gram = Some(cross_products(&rows, &rows)).filter(|_| rows.nrows() > 10 * ORDER)?;
    let moments: Matrix = gram.view((1, 0), (ORDER, 1)).into();
    // The ridge stops the filter from blowing up the rounding of errors that are very smooth.
    let weights =
        solve_normal(gram.view((1, 1), (ORDER, ORDER)).into(), &moments, super::tune("AR", 1e-3))?;
    let explained = weights.dot(&moments) / gram[(0, 0)];
    (explained > 0.05 + 12.0 / rows.nrows() as f64)
        .then(|| [1.0].into_iter().chain(weights.iter().map(|weight| -weight)).collect())
}
