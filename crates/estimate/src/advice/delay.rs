//! Each input's delay, with the range that the data allow.

use std::ops::RangeInclusive;

use blockid_core::data::Record;
use blockid_core::numeric::least_squares::{cross_products, solve_normal};
use blockid_core::numeric::{Matrix, from_columns, math, side_by_side};

use super::regression::{followed, lagged, standardised};

const MOST_SAMPLES: usize = 4000;
const LONGEST: usize = 300;
const PAST: usize = 4;
/// A delay within this margin of the best, in twice the log-likelihood, is as good as it.
const MARGIN: f64 = 6.0;

pub struct Delay {
    pub best: usize,
    pub allowed: RangeInclusive<usize>,
}

/// The input and its square through lags of many speeds, from a steady start.
fn responses(u: &[f64]) -> Matrix {
    let u = standardised(u);
    let [linear, squared] =
        [1, 2].map(|power| u.iter().map(|x| x.powi(power) - u[0].powi(power)).collect::<Vec<_>>());
    let through = |signal: &[f64], lags: &[f64]| {
        let lags = lags.iter().filter(|lag| 2.0 * **lag < signal.len() as f64);
        lags.map(|lag| followed(signal, *lag)).collect::<Vec<_>>()
    };
    let slow = through(&linear, &[0.0, 1.0, 3.0, 9.0, 27.0, 81.0, 243.0]);
    from_columns(&[slow, through(&squared, &[0.0, 3.0, 27.0])].concat())
}

/// What is left of `target` once these columns have explained what they can.
fn unexplained(columns: &Matrix, target: &Matrix) -> Option<Matrix> {
    let moments = cross_products(columns, target);
    Some(target - columns * solve_normal(cross_products(columns, columns), &moments, 1e-10)?)
}

/// The delay at which an input's responses best explain what the outputs' own past and the other
/// inputs leave. `None` for an input that explains no more than chance would, or whose delay is
/// beyond the longest tried.
pub fn estimate(record: &Record) -> Vec<Option<Delay>> {
    let record = record.part(0..record.samples().min(MOST_SAMPLES));
    let count = record.samples();
    let inputs = record.inputs().channels();
    let outputs: Vec<Vec<f64>> = (0..record.outputs().channels())
        .map(|i| standardised(record.outputs().channel(i)))
        .collect();
    let whole = |past: &[Vec<f64>]| {
        let is_whole = |k: &usize| outputs.iter().chain(past).all(|signal| !signal[*k].is_nan());
        (0..count).filter(is_whole).collect::<Vec<_>>()
    };
    let mut known: Vec<Vec<f64>> =
        outputs.iter().flat_map(|y| (1..=PAST).map(|lag| lagged(y, lag))).collect();
    // An output that is measured only now and then has no past to use.
    if 4 * whole(&known).len() < count {
        known.clear();
    }
    known.push(vec![1.0; count]);
    let (rows, banks): (_, Vec<Matrix>) =
        (whole(&known), (0..inputs).map(|j| responses(record.inputs().channel(j))).collect());
    let delayed = |j: usize, delay: usize| {
        let value = |k: usize, c| rows[k].checked_sub(delay).map_or(0.0, |row| banks[j][(row, c)]);
        Matrix::from_fn(rows.len(), banks[j].ncols(), value)
    };
    let [known, outputs] = [&known, &outputs].map(|all| from_columns(all).select_rows(&rows));

    let of_input = |j: usize, delays: &[Option<Delay>]| {
        let others = (0..inputs)
            .filter(|other| *other != j)
            .map(|other| delayed(other, delays[other].as_ref().map_or(0, |delay| delay.best)));
        let base = side_by_side(&[known.clone()].into_iter().chain(others).collect::<Vec<_>>());
        if rows.len() < 3 * (base.ncols() + banks[j].ncols()) {
            return None;
        }
        let inverse = solve_normal(
            cross_products(&base, &base),
            &Matrix::identity(base.ncols(), base.ncols()),
            1e-10,
        )?;
        let beyond = |x: &Matrix| x - &base * (&inverse * cross_products(&base, x));
        let left = beyond(&outputs);
        let gain = |delay: usize| {
            let Some(rest) = unexplained(&beyond(&delayed(j, delay)), &left) else { return 0.0 };
            let ratios = left.column_iter().zip(rest.column_iter());
            let logs =
                ratios.map(|(left, rest)| math::ln(left.norm_squared() / rest.norm_squared()));
            rows.len() as f64 * logs.filter(|log| !log.is_nan()).sum::<f64>()
        };
        let gains: Vec<f64> = (0..LONGEST.min(2 * count / 3)).map(gain).collect();
        let best = (0..gains.len()).max_by(|a, b| gains[*a].total_cmp(&gains[*b]))?;
        let is_near = |gain: &f64| *gain >= gains[best] - MARGIN;
        let allowed = gains.iter().position(is_near)?..=gains.iter().rposition(is_near)?;
        // By chance each weight gains about 1, and the best of all the delays some more.
        let by_chance = 25.0 + 1.5 * (banks[j].ncols() * outputs.ncols()) as f64;
        (gains[best] > by_chance && best + 1 < gains.len()).then_some(Delay { best, allowed })
    };
    let mut delays: Vec<Option<Delay>> = (0..inputs).map(|_| None).collect();
    for j in (0..inputs).cycle().take(2 * inputs - 1) {
        delays[j] = of_input(j, &delays);
    }
    delays
}
