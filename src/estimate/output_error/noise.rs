//! The colour and the level of what a model leaves unexplained.

use super::data::Data;
use crate::numeric::least_squares::solve_normal;
use crate::numeric::stats::{observed, rms};
use crate::numeric::{Columns, Matrix, dot};

/// Errors with a shorter [`memory`] than this pass for white.
pub const WHITE: f64 = 1.5;

/// The integrated autocorrelation time of each run's errors, in the mean over the outputs: how many in a
/// row are worth one independent error.
pub fn memory(errors: &[Matrix]) -> f64 {
    let of_output = |i: usize| {
        memory_of(&errors.iter().flat_map(|run| observed(run.col(i))).collect::<Vec<_>>())
    };
    (0..errors[0].ncols()).map(of_output).sum::<f64>() / errors[0].ncols() as f64
}

/// The variance of the means of batches, over that which independent errors would give.
pub fn memory_of(errors: &[f64]) -> f64 {
    let length = (errors.len() / 20).clamp(1, 40);
    let totals: Vec<f64> = errors
        .windows(length)
        .step_by(length.div_ceil(4))
        .map(|batch| batch.iter().sum())
        .collect();
    let batched = (rms(&totals) / rms(errors)).powi(2) / length as f64;
    // That is too noisy by itself to prove colour, so it is held to what the first correlation would allow.
    let first =
        (dot(errors, errors.get(1..).unwrap_or_default()) / dot(errors, errors)).clamp(0.0, 0.999);
    batched.min(1.0 + 2.0 * first * length as f64 * first.sqrt()).max(1.0)
}

/// For each run, what its own past does not predict of one output's errors; and the filter that gives that.
fn innovations(errors: &[Matrix], output: usize) -> (Vec<Vec<f64>>, Vec<f64>) {
    let filter = whitening(errors, output).unwrap_or(vec![1.0]);
    (
        errors
            .iter()
            .map(|run| super::data::filtered(run.col(output), &filter).collect())
            .collect(),
        filter,
    )
}

/// The RMS of the errors once they have been whitened.
pub fn innovation(errors: &[Matrix]) -> f64 {
    rms(&(0..errors[0].ncols()).flat_map(|i| innovations(errors, i).0).collect::<Vec<_>>().concat())
}

/// For each run and output, the filter that makes these errors white and of one size; `None` if they are
/// that already.
pub fn weighting(errors: &[Matrix], data: &Data) -> Option<Vec<Vec<Vec<f64>>>> {
    let level = super::contest::pooled(errors);
    let mut filters = vec![Vec::new(); errors.len()];
    let mut matters = false;
    for i in 0..data.outputs() {
        let (innovations, filter) = innovations(errors, i);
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
    let (mut gram, mut count) = (Matrix::zeros(ORDER + 1, ORDER + 1), 0);
    for stretch in errors
        .iter()
        .flat_map(|run| run.col(output).split(|error| error.is_nan()))
        .filter(|stretch| stretch.len() > ORDER)
    {
        let lagged = |lag: usize| &stretch[ORDER - lag..stretch.len() - lag];
        gram += Matrix::from_fn(ORDER + 1, ORDER + 1, |i, j| dot(lagged(i), lagged(j)));
        count += stretch.len() - ORDER;
    }
    let moments: Matrix = gram.view((1, 0), (ORDER, 1)).into();
    // The ridge stops the filter from blowing up the rounding of errors that are very smooth.
    let weights = solve_normal(gram.view((1, 1), (ORDER, ORDER)).into(), &moments, 1e-3)?;
    let explained = weights.dot(&moments) / gram[(0, 0)];
    (count > 10 * ORDER && explained > 0.05 + 12.0 / count as f64)
        .then(|| [1.0].into_iter().chain(weights.iter().map(|weight| -weight)).collect())
}
