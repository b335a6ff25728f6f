//! Models that fit their record alike should also agree on other inputs of its kind. That needs no measured
//! output, and exposes a model that leans on chance (after Schuurmans and Southey, "Metric-based methods for
//! adaptive model selection and regularization", Machine Learning, 2002).

use super::data::Data;
use super::engine::Solution;
use crate::numeric::Matrix;
use crate::numeric::stats::{mean, median};

/// For each solution, the mean square by which it strays from their median on new inputs, beyond what its
/// distance on the fitted inputs would explain.
pub fn straying(solutions: &[&Solution], data: &Data) -> Vec<f64> {
    const PIECE: usize = 30;
    const ALLOWED: f64 = 1.5;
    let longest = (0..data.runs.len()).max_by_key(|i| data.runs[*i].inputs.nrows()).unwrap_or(0);
    let own = &data.runs[longest].inputs;
    let samples = own.nrows().min(2000);
    // The inputs as they are, then backwards, then in shuffled pieces.
    let source = |k: usize| match (k / samples, k % samples) {
        (0, k) => k,
        (1, k) => samples - 1 - k,
        (_, k) => (k / PIECE * 7919 + k % PIECE) % samples,
    };
    let inputs = Matrix::from_fn(3 * samples, own.ncols(), |k, j| own[(source(k), j)]);
    let respond = |solution: &&Solution| {
        let outputs = solution.block.run(&solution.states[longest], &inputs);
        outputs.map(|y| if y.abs() < 1e3 { y } else { 1e3 })
    };
    let responses: Vec<Matrix> = solutions.iter().map(respond).collect();
    let middle = Matrix::from_fn(3 * samples, data.outputs(), |k, i| {
        median(&responses.iter().map(|response| response[(k, i)]).collect::<Vec<_>>())
    });
    let excess = |response: &Matrix| {
        let squares = (response - &middle).map(|gap| gap * gap);
        let over =
            |from: usize, to: usize| mean(squares.rows(from, to - from).into_owned().as_slice());
        (over(samples, 3 * samples) - ALLOWED.powi(2) * over(samples / 10, samples)).max(0.0)
    };
    responses.iter().map(excess).collect()
}
