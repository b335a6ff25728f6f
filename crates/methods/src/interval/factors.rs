//! Theorem 3: from intervals of the products θ = h p to intervals of h, for a point p.
//!
//! As printed the problem has no minimum, since scaling p up scales the widths of h down. Here the
//! entries of p are at most 1 in magnitude.

use blockid_core::numeric::Matrix;
use blockid_core::numeric::stats::extent;

use super::Enclosure;
use crate::solvers::lp;
use crate::solvers::lp::{Constraint, LpError};

/// Up to this many signals, every pattern of signs of p is tried.
const EXHAUSTIVE: usize = 8;

/// The regressors run through poles, then signals (each power of each input), then terms. Any that
/// follow those are left as they are.
#[derive(Clone, Copy)]
pub struct Layout {
    pub poles: usize,
    pub signals: usize,
    pub terms: usize,
}

impl Layout {
    pub(super) fn column(self, pole: usize, signal: usize, term: usize) -> usize {
        (pole * self.signals + signal) * self.terms + term
    }
}

pub struct Factors {
    /// The coefficients of the static map: one row for each pole, one column for each signal.
    pub p: Matrix,
    /// The weights of the filters, by pole and then term.
    pub h: Enclosure,
    /// The map from the regressors of θ to those of h.
    mixing: Matrix,
}

impl Factors {
    /// The narrowest h for which every interval of θ lies within p h.
    pub fn given(theta: &Enclosure, layout: Layout, p: Matrix) -> Self {
        let Layout { poles, signals, terms } = layout;
        let filters = poles * terms;
        let factored = poles * signals * terms;
        let columns = theta.centre.ncols();
        let mut mixing = Matrix::zeros(filters + columns - factored, columns);
        mixing
            .view_mut((filters, factored), (columns - factored, columns - factored))
            .fill_with_identity();
        for (filter, signal) in
            (0..filters).flat_map(|filter| (0..signals).map(move |signal| (filter, signal)))
        {
            mixing[(filter, layout.column(filter / terms, signal, filter % terms))] =
                p[(filter / terms, signal)];
        }
        let bounds = [theta.low(), theta.high()];
        let range = |output: usize, filter: usize| {
            let quotients =
                |j: usize| bounds.each_ref().map(|bound| bound[(output, j)] / mixing[(filter, j)]);
            extent(
                &(0..columns)
                    .filter(|j| mixing[(filter, *j)] != 0.0)
                    .flat_map(quotients)
                    .collect::<Vec<_>>(),
            )
        };
        let end = |pick: fn((f64, f64)) -> f64| {
            Matrix::from_fn(bounds[0].nrows(), mixing.nrows(), |i, j| pick(range(i, j)))
        };
        let h = Enclosure {
            margin: theta.margin.clone(),
            ..Enclosure::between(&end(|range| range.0), &end(|range| range.1))
        };
        Self { p, h, mixing }
    }

    /// The factors with the p that gives the least total width of h. That p need not be unique.
    pub fn best(theta: &Enclosure, layout: Layout) -> Result<Self, LpError> {
        let mut p = Matrix::zeros(layout.poles, layout.signals);
        for pole in 0..layout.poles {
            let reciprocals =
                best_reciprocals(|signs| with_signs(theta, layout, pole, signs), layout.signals)?;
            p.row_mut(pole).iter_mut().zip(reciprocals).for_each(|(p, q)| *p = 1.0 / q);
        }
        Ok(Self::given(theta, layout, p))
    }

    pub fn total_width(&self) -> f64 {
        2.0 * self.h.radius.sum()
    }

    /// The map from the regressors of θ to the inner signals' filters, on which h acts.
    pub fn mixing(&self) -> blockid_core::model::Affine {
        blockid_core::model::Affine::linear(self.mixing.clone())
    }

    /// Each entry of θ with its own interval p h. This contains θ; the factored set need not,
    /// because one h must serve all the signals at once.
    pub fn entrywise(&self) -> Enclosure {
        Enclosure {
            centre: &self.h.centre * &self.mixing,
            radius: &self.h.radius * self.mixing.abs(),
            margin: self.h.margin.clone(),
        }
    }
}

/// A total width, and the reciprocals of p that give it.
type Trial = (f64, Vec<f64>);

/// Negating p and h together changes nothing, so the first sign stays positive.
fn best_reciprocals(
    solve: impl Fn(&[f64]) -> Result<Trial, LpError>,
    signals: usize,
) -> Result<Vec<f64>, LpError> {
    let mut best = solve(&vec![1.0; signals])?;
    loop {
        let signs: Vec<f64> = best.1.iter().map(|q| q.signum()).collect();
        let flipped = |flip: &dyn Fn(usize) -> bool| {
            (0..signals).map(|i| if flip(i) { -signs[i] } else { signs[i] }).collect()
        };
        // With more signals, single flips are made for as long as they help.
        let patterns: Vec<Vec<f64>> = match signals {
            ..=EXHAUSTIVE => (1..1 << (signals - 1))
                .map(|bits: usize| flipped(&|i| (2 * bits) >> i & 1 == 1))
                .collect(),
            _ => (0..signals).map(|one| flipped(&|i| i == one)).collect(),
        };
        let before = best.0;
        for pattern in patterns {
            let trial = solve(&pattern)?;
            if trial.0 < best.0 * (1.0 - 1e-9) {
                best = trial;
            }
        }
        if signals <= EXHAUSTIVE || best.0 == before {
            return Ok(best.1);
        }
    }
}

/// With the signs of q = 1/p known, the bounds of h are linear in |q| ≥ 1: a small LP.
fn with_signs(
    theta: &Enclosure,
    layout: Layout,
    pole: usize,
    signs: &[f64],
) -> Result<Trial, LpError> {
    let Layout { signals, terms, .. } = layout;
    let of_pole = theta.columns(layout.column(pole, 0, 0), signals * terms);
    let scale = (of_pole.centre.amax() + of_pole.radius.amax()).max(f64::MIN_POSITIVE);
    let filters = of_pole.centre.nrows() * terms;
    // The variables are |q|, then the lower and the upper bound of each h in turn.
    let size = signals + 2 * filters;
    let mut constraints = Vec::new();
    for (filter, signal) in
        (0..filters).flat_map(|filter| (0..signals).map(move |signal| (filter, signal)))
    {
        let at = (filter / terms, signal * terms + filter % terms);
        let centre = signs[signal] * of_pole.centre[at] / scale;
        let radius = of_pole.radius[at] / scale;
        for (end, side) in [(0, -1.0), (1, 1.0)] {
            let mut row = vec![0.0; size];
            (row[signals + 2 * filter + end], row[signal]) = (side, -side * centre - radius);
            constraints.push(Constraint::at_least(row, 0.0));
        }
    }
    let cost = [vec![0.0; signals], [-1.0, 1.0].repeat(filters)].concat();
    let x = lp::minimise(
        lp::Solver::Simplex,
        &cost,
        &[vec![1.0; signals], vec![f64::NEG_INFINITY; 2 * filters]].concat(),
        &constraints,
    )?;
    if constraints.iter().any(|row| row.slack(&x) < -1e-6) {
        return Err(LpError::Violated);
    }
    Ok((
        blockid_core::numeric::dot(&cost, &x),
        x.iter().zip(signs).map(|(q, sign)| q * sign).collect(),
    ))
}
