//! The P for which every element of H obeys an ARX recursion of known order.
//!
//! The paper's cost, eq. (26), has no minimum: H shrinks to zero as P grows. So each column of H is
//! sought as Q times a unit vector, and only directions are compared.

use blockid_core::SettingError;
use blockid_core::common::settings::one_for_each;
use blockid_core::estimator::FitError;
use blockid_core::numeric::{
    Columns, Matrix, dot, from_columns, grid_points, least_squares, linspace, math,
};

use super::settings::StagedFir;
use super::unit_diagonal::{inverse, with_unit_diagonal};
use crate::solvers::simplex;

/// A unit vector and its cost.
type Direction = (Vec<f64>, f64);

pub fn choose(method: &StagedFir, q: &[Matrix]) -> Result<Matrix, FitError> {
    let size = q[0].nrows();
    let orders = one_for_each("arx-orders", &method.arx_orders, size * size)?;
    let lags = one_for_each("arx-lags", &method.arx_lags, size * size)?;
    if orders.iter().zip(&lags).any(|(order, lag)| lag + order + 2 > q.len()) {
        let expected =
            format!("smaller: a lag plus its order must stay 2 below the length, {}", q.len());
        return Err(SettingError::invalid("arx-lags", &method.arx_lags, expected).into());
    }
    // Each output counts relative to its own response, so that its unit does not matter.
    let scales: Vec<f64> = (0..size).map(|i| response_size(q, i)).collect();
    let minima_of = |j: usize| {
        local_minima(size, |direction| {
            let of_output = |i: usize| {
                let order = orders[i * size + j];
                let lag = lags[i * size + j];
                recursion(&element(q, i, direction), order, lag).0 / scales[i]
            };
            (0..size).map(of_output).sum()
        })
    };
    let minima: Vec<Vec<Direction>> = (0..size).map(minima_of).collect();

    // Dividing by the volume that the directions span keeps two columns from being one.
    let choices = minima.iter().map(|minima| minima.iter().collect()).collect::<Vec<Vec<_>>>();
    let scored = grid_points(&choices).into_iter().filter_map(|columns| {
        let matrix = from_columns(&columns.iter().map(|column| &column.0).collect::<Vec<_>>());
        let cost = columns.iter().map(|column| column.1).sum::<f64>();
        let volume = matrix.determinant().abs();
        // The searches place a minimum no better than this.
        let p = with_unit_diagonal(&inverse(&matrix).ok().filter(|_| volume > 1e-5)?);
        Some(((cost + 1e-9) / volume, p))
    });
    let scored: Vec<(f64, Matrix)> = scored.collect();
    // Columns of equal orders can be exchanged at no cost; the P nearest the identity settles that.
    let least = scored.iter().map(|(score, _)| *score).fold(f64::INFINITY, f64::min);
    let best = scored.into_iter().filter(|(score, _)| *score <= 1.001 * least).map(|(_, p)| p);
    best.min_by(|a, b| a.norm().total_cmp(&b.norm())).ok_or(FitError::SingularMixing)
}

/// The norm of all of one output's impulse responses.
pub fn response_size(q: &[Matrix], output: usize) -> f64 {
    q.iter().map(|tap| tap.row(output).norm_squared()).sum::<f64>().sqrt()
}

/// One output's response to the stages, combined in this direction.
pub fn element(q: &[Matrix], output: usize, direction: &[f64]) -> Vec<f64> {
    let tap = |tap: &Matrix| direction.iter().enumerate().map(|(s, x)| tap[(output, s)] * x).sum();
    q.iter().map(tap).collect()
}

/// Eqs. (24) and (25): the norm of what is left of h beyond `last_lag`, once its own past has
/// explained it; and the factor by which that recursion multiplies white noise in h.
pub fn recursion(h: &[f64], order: usize, last_lag: usize) -> (f64, f64) {
    let first = last_lag + 1;
    let tail = from_columns(&[&h[first..]]);
    let past = Matrix::from_fn(tail.nrows(), order, |l, m| {
        (first + l).checked_sub(m + 1).map_or(0.0, |l| h[l])
    });
    least_squares::solve(past.clone(), &tail)
        .map_or((f64::INFINITY, 1.0), |a| ((past * &a - &tail).norm(), math::hypot(a.norm(), 1.0)))
}

/// The local minima of an even function on the unit sphere, the lowest first.
pub fn local_minima(size: usize, cost: impl Fn(&[f64]) -> f64) -> Vec<Direction> {
    // There are this many to the power of the size to combine.
    let most = if size <= 4 { 8 } else { 3 };
    let unit = |vector: &[f64]| -> Vec<f64> {
        vector.iter().map(|x| x / dot(vector, vector).sqrt()).collect()
    };

    // A grid on half of a cube's faces covers every direction or its opposite.
    let levels = (math::powf(1500.0, 1.0 / (size as f64 - 1.0).max(1.0)) as usize).clamp(2, 121);
    let spacing = 2.0 / (levels - 1) as f64;
    let on_face =
        |face: usize, rest: &[f64]| unit(&[&rest[..face], &[1.0], &rest[face..]].concat());
    let face_points = grid_points(&vec![linspace(-1.0, 1.0, levels); size - 1]);
    let places: Vec<_> =
        (0..size).flat_map(|face| face_points.iter().map(move |rest| (face, rest))).collect();
    let points =
        from_columns(&places.iter().map(|(face, rest)| on_face(*face, rest)).collect::<Vec<_>>());
    let costs: Vec<f64> = (0..places.len()).map(|i| cost(points.col(i))).collect();

    let near = math::cos((1.5 * spacing).min(0.5));
    let beats = |other: usize, i: usize| {
        costs[other] < costs[i] && dot(points.col(other), points.col(i)).abs() > near
    };
    let mut starts: Vec<usize> =
        (0..places.len()).filter(|i| !(0..places.len()).any(|other| beats(other, *i))).collect();
    starts.sort_by(|a, b| costs[*a].total_cmp(&costs[*b]));
    let refined = starts.into_iter().take(3 * most).map(|i| {
        let (face, start) = places[i];
        let (rest, cost) =
            simplex::minimise(|rest| cost(&on_face(face, rest)), start, spacing / 2.0);
        (on_face(face, &rest), cost)
    });
    let mut minima: Vec<Direction> = Vec::new();
    for minimum in refined {
        if minima.iter().all(|known| dot(&known.0, &minimum.0).abs() < 1.0 - 1e-8) {
            minima.push(minimum);
        }
    }
    minima.sort_by(|a, b| a.1.total_cmp(&b.1));
    minima.truncate(most);
    minima
}
