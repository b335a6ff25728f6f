//! Theorem 3: from intervals of the products θ = h p to intervals of h and p.
//!
//! As printed the problem has no minimum, since scaling p up scales the widths of h down. So the
//! largest magnitude of p is given, for each pole.

use blockid_core::model::{Affine, Block, Curve, Elementwise};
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

    /// The columns of θ that belong to one pole, and a bound on their magnitude.
    pub(super) fn of_pole(self, theta: &Enclosure, pole: usize) -> (Enclosure, f64) {
        let part = theta.columns(self.column(pole, 0, 0), self.signals * self.terms);
        let scale = (part.centre.amax() + part.radius.amax()).max(f64::MIN_POSITIVE);
        (part, scale)
    }

    /// The map from the regressors of θ to those of h. `others` regressors follow the factored
    /// ones, and pass with the weight `passed`.
    fn mixing(self, p: &Matrix, others: usize, passed: f64) -> Matrix {
        let filters = self.poles * self.terms;
        let factored = filters * self.signals;
        let mut mixing = Matrix::zeros(filters + others, factored + others);
        mixing.view_mut((filters, factored), (others, others)).fill_diagonal(passed);
        for filter in 0..filters {
            let (pole, term) = (filter / self.terms, filter % self.terms);
            for signal in 0..self.signals {
                mixing[(filter, self.column(pole, signal, term))] = p[(pole, signal)];
            }
        }
        mixing
    }
}

#[derive(Clone)]
pub struct Factors {
    /// The coefficients of the static map: one row for each pole, one column for each signal.
    pub p: Enclosure,
    /// The weights of the filters, by pole and then term.
    pub h: Enclosure,
    layout: Layout,
}

impl Factors {
    /// `h` has the filters alone. Any other regressors keep their intervals of θ.
    pub(super) fn new(theta: &Enclosure, layout: Layout, h: &Enclosure, p: Enclosure) -> Self {
        let factored = layout.column(layout.poles, 0, 0);
        let others = theta.columns(factored, theta.centre.ncols() - factored);
        Self { p, h: h.beside(&others), layout }
    }

    /// The narrowest h for which every interval of θ lies within p h, for a point p.
    pub fn given(theta: &Enclosure, layout: Layout, p: Matrix) -> Self {
        let mixing = layout.mixing(&p, 0, 0.0);
        let columns = mixing.ncols();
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
        let h = Enclosure::between(&end(|range| range.0), &end(|range| range.1));
        Self::new(theta, layout, &h, Enclosure::exact(p))
    }

    /// The factors with the point p that gives the least total width of h, where each product is
    /// bounded by itself as in eqs. (33) and (34). That p need not be unique.
    pub fn with_points(theta: &Enclosure, layout: Layout, largest: f64) -> Result<Self, LpError> {
        let mut p = Matrix::zeros(layout.poles, layout.signals);
        for pole in 0..layout.poles {
            let reciprocals =
                best_signs(|signs| with_signs(theta, layout, pole, signs), layout.signals)?;
            p.row_mut(pole).iter_mut().zip(reciprocals).for_each(|(p, q)| *p = largest / q);
        }
        Ok(Self::given(theta, layout, p))
    }

    /// The sums of the widths of h and of p.
    pub fn widths(&self) -> [f64; 2] {
        [&self.h, &self.p].map(|factor| 2.0 * factor.radius.sum())
    }

    /// The maps from the regressors of θ to the filtered inner signals: their centres from the
    /// regressors, and their radii from the regressors' magnitudes.
    fn mixings(&self) -> [Matrix; 2] {
        let others = self.h.centre.ncols() - self.layout.poles * self.layout.terms;
        [(&self.p.centre, 1.0), (&self.p.radius, 0.0)]
            .map(|(p, passed)| self.layout.mixing(p, others, passed))
    }

    /// The largest magnitude of each h.
    fn reach(&self) -> Matrix {
        self.h.centre.abs() + &self.h.radius
    }

    /// The map from the regressors of θ to the edges of the band in which one h serves all its
    /// products, as in eq. (23). Where both h and p have width, it is a little too wide.
    pub fn edges(&self) -> Block {
        let [centres, radii] = self.mixings();
        let inner = Block::from(Affine::linear(centres));
        if self.p.radius.amax() == 0.0 {
            return inner.then(self.h.edges());
        }
        let magnitudes = Block::from(Elementwise(vec![Curve::Magnitude; radii.ncols()]));
        let of_radii =
            Enclosure { centre: &self.h.centre * 0.0, radius: self.reach(), ..self.h.clone() };
        Block::Stack(vec![inner, magnitudes.then(Affine::linear(radii))])
            .then(self.h.beside(&of_radii).edges())
    }

    /// Each entry of θ with its own interval p h. This contains θ; the factored set need not,
    /// because one h must serve all the signals at once.
    pub fn entrywise(&self) -> Enclosure {
        let [centres, radii] = self.mixings();
        Enclosure {
            centre: &self.h.centre * &centres,
            radius: &self.h.radius * centres.abs() + self.reach() * radii,
            margin: self.h.margin.clone(),
        }
    }
}

/// The solution with the least cost that `solve` gives for any pattern of signs of p. Negating p
/// and h together changes nothing, so the first sign stays positive.
pub(super) fn best_signs<T>(
    solve: impl Fn(&[f64]) -> Result<(f64, T), LpError>,
    signals: usize,
) -> Result<T, LpError> {
    let mut best_signs = vec![1.0; signals];
    let mut best = solve(&best_signs)?;
    loop {
        let flipped = |flip: &dyn Fn(usize) -> bool| {
            (0..signals).map(|i| if flip(i) { -best_signs[i] } else { best_signs[i] }).collect()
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
            match solve(&pattern) {
                Ok(trial) if trial.0 < best.0 * (1.0 - 1e-9) => {
                    (best, best_signs) = (trial, pattern)
                }
                Ok(_) | Err(LpError::Infeasible) => {}
                Err(error) => return Err(error),
            }
        }
        if signals <= EXHAUSTIVE || best.0 == before {
            return Ok(best.1);
        }
    }
}

/// With the signs of q = 1/p known, the bounds of h are linear in |q| ≥ 1: a small LP. It returns
/// the total width, and q.
fn with_signs(
    theta: &Enclosure,
    layout: Layout,
    pole: usize,
    signs: &[f64],
) -> Result<(f64, Vec<f64>), LpError> {
    let Layout { signals, terms, .. } = layout;
    let (of_pole, scale) = layout.of_pole(theta, pole);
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
    let least = [vec![1.0; signals], vec![f64::NEG_INFINITY; 2 * filters]].concat();
    let x = lp::minimise_checked(&cost, &least, &constraints)?;
    Ok((
        blockid_core::numeric::dot(&cost, &x),
        x.iter().zip(signs).map(|(q, sign)| q * sign).collect(),
    ))
}
