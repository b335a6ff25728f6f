//! State-space models by N4SID (Van Overschee and De Moor, "N4SID: Subspace algorithms for the
//! identification of combined deterministic-stochastic systems", Automatica, 1994).

use blockid_core::model::{Block, StateSpace};
use blockid_core::numeric::least_squares::{Svd, solve};
use blockid_core::numeric::{Matrix, side_by_side};

use super::framed;
use crate::pem::data::Data;

/// The past samples from which as many future ones are predicted, unless the order needs more or
/// the record has fewer.
const HORIZON: usize = 10;

pub fn identify(data: &Data, delays: &[usize], order: usize) -> Option<Block> {
    let data = data.for_regression(delays);
    let (p, m) = (data.outputs(), data.inputs());
    let room = data.samples() / (5 * (p + 2 * m) + 2 * data.runs.len());
    let h = room.min((order / p + 1).max(HORIZON)).max(2);
    let times: Vec<isize> = (1 - h as isize..=h as isize).rev().collect();
    let rows = data.lagged(&times, &times);
    if rows.nrows() < 2 * h * (p + 2 * m) || order > h * p {
        return None;
    }
    // Both take the place in time, from 0 for the oldest sample, and a count of samples.
    let y = |from: usize, count: usize| Matrix::from(rows.columns(from * p, count * p));
    let u = |from: usize, count: usize| Matrix::from(rows.columns(2 * h * p + from * m, count * m));
    let past = |from| side_by_side(&[y(from, h), u(from, h)]);

    // The part of the future outputs that the past predicts spans the states.
    let weights = solve(side_by_side(&[past(0), u(h, h)]), &y(h, h)).ok()?;
    let predictor: Matrix = weights.rows(0, h * (p + m)).into();
    let svd = Svd::new(&(past(0) * &predictor)).ok()?;
    let scale = (rows.nrows() as f64).sqrt();
    let order = order.min(svd.rank(1e-9)).max(1);
    let to_state =
        predictor * Matrix::from_fn(h * p, order, |i, j| scale * svd.v[(i, j)] / svd.values[j]);

    let now = past(0) * &to_state;
    let next = past(1) * &to_state;
    let theta =
        solve(side_by_side(&[now, u(h, 1)]), &side_by_side(&[next, y(h, 1)])).ok()?.transpose();
    let part =
        |row, column, rows, columns| Matrix::from(theta.view((row, column), (rows, columns)));
    let mut system = StateSpace {
        a: part(0, 0, order, order),
        b: part(0, order, order, m),
        c: part(order, 0, p, order),
        d: part(order, order, p, m),
    };
    let radius = Block::from(system.clone()).spectral_radius();
    if radius >= 1.0 {
        system.a *= 0.998 / radius;
    }
    Some(framed(delays, system, &vec![0.0; p]))
}
