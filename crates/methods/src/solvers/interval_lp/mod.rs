//! The narrowest box of parameters c ± r whose band φ·c ± |φ|·r holds every target:
//!
//! minimise 2 Σ ωⱼ rⱼ subject to |yₖ − φₖ·c| ≤ |φₖ|·r and r ≥ 0.
//!
//! Regressors in absolute units are nearly collinear, and solvers then miss the optimum. So the
//! least-squares fit is subtracted, its residual is scaled to 1, and c is expressed in an
//! orthonormal basis of φ.

#[cfg(test)]
mod tests;

use blockid_core::numeric::least_squares::{Svd, normalise_columns};
use blockid_core::numeric::{Columns, Matrix, dot, from_columns};

use super::lp::{self, Constraint, LpError, Solver};

/// A row counts as broken beyond this share of the largest least-squares residual.
const BROKEN: f64 = 1e-8;

/// A residual below this share of the targets needs no interval; the margin covers it.
const EXACT: f64 = 1e-12;

pub struct Intervals {
    pub centre: Vec<f64>,
    pub radius: Vec<f64>,
    /// Added to the half-width, this makes up for the solver's tolerance and for rounding.
    pub margin: f64,
}

pub struct IntervalLp<'a> {
    regressors: &'a Matrix,
    /// Orthogonal columns of unit rms, and the map from their weights to c.
    basis: Matrix,
    to_centre: Matrix,
    /// |φ| with each column divided by its peak.
    magnitudes: Matrix,
    peaks: Vec<f64>,
}

/// One side of the band at one row: `side` × (φ·c − target) + `reach` × |φ|·r ≥ 0. The band must
/// reach past the data (`reach` 1), and must not reach past a limit (−1).
struct Demand {
    side: f64,
    reach: f64,
    /// The target of each row, in the conditioned units.
    targets: Vec<f64>,
    added: Vec<bool>,
}

impl<'a> IntervalLp<'a> {
    /// One row of `regressors` for each sample. They serve any number of targets.
    ///
    /// Among `scaled` regressors a very weak direction is the rounding of some duplicate, and is
    /// dropped. Among others it may be all that tells two columns apart.
    pub fn new(regressors: &'a Matrix, scaled: bool) -> Result<Self, LpError> {
        let mut normalised = regressors.clone();
        let norms = normalise_columns(&mut normalised);
        let svd = Svd::new(&normalised).map_err(|_| LpError::Failed)?;
        let rank = svd.rank(if scaled { 1e-7 } else { 1e-11 });
        let root = (regressors.nrows() as f64).sqrt();
        let peaks: Vec<f64> = regressors
            .column_iter()
            .map(|column| column.amax())
            .map(|x| if x > 0.0 { x } else { 1.0 })
            .collect();
        Ok(Self {
            regressors,
            basis: svd.u.columns(0, rank) * root,
            to_centre: Matrix::from_fn(norms.len(), rank, |j, i| {
                root * svd.v[(j, i)] / (svd.values[i] * norms[j])
            }),
            magnitudes: regressors.map_with_location(|_, j, x| x.abs() / peaks[j]),
            peaks,
        })
    }

    /// With `limits`, the band must also stay between them at every row; either may be infinite.
    pub fn solve(
        &self,
        targets: &[f64],
        weights: &[f64],
        limits: (f64, f64),
    ) -> Result<Intervals, LpError> {
        // About as many rows bind as there are variables.
        let stretches = self.peaks.len();
        // Where a record has settled its rows are nearly equal, and an attempt can fail by
        // rounding.
        let attempts = [
            (Solver::Simplex, 1),
            (Solver::InteriorPoint, 4),
            (Solver::Simplex, 3),
            (Solver::InteriorPoint, 11),
        ];
        let mut failure = LpError::Failed;
        let mut unproved = Vec::new();
        for (solver, finer) in attempts {
            match self.solve_adding(solver, targets, weights, limits, finer * stretches) {
                Ok((intervals, true)) => return Ok(intervals),
                // Such rows can defeat the proof too. Two attempts that agree then stand in for it.
                Ok((intervals, false)) => {
                    let cost = dot(weights, &intervals.radius);
                    if unproved.iter().any(|other: &f64| (cost - other).abs() <= 1e-5 * cost) {
                        return Ok(intervals);
                    }
                    unproved.push(cost);
                    failure = LpError::NotOptimal;
                }
                Err(LpError::Infeasible) if finer > 1 && unproved.is_empty() => {
                    return Err(LpError::Infeasible);
                }
                Err(error) if unproved.is_empty() => failure = error,
                Err(_) => {}
            }
        }
        Err(failure)
    }

    /// Starts from no rows, and adds broken ones until none is left: the worst of each kind in each
    /// of `stretches` parts of the record, since neighbouring rows say nearly the same. Also tells
    /// whether the answer was proved optimal.
    fn solve_adding(
        &self,
        solver: Solver,
        targets: &[f64],
        weights: &[f64],
        limits: (f64, f64),
        stretches: usize,
    ) -> Result<(Intervals, bool), LpError> {
        let (rows, rank) = self.basis.shape();
        let least_squares = self.basis.tr_mul(&from_columns(&[targets])) / rows as f64;
        let fitted = &self.basis * &least_squares;
        let largest = |values: &mut dyn Iterator<Item = f64>| {
            values.fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()))
        };
        let residual = largest(&mut (0..rows).map(|k| targets[k] - fitted[k]));
        // Of an exact fit the residual is rounding, which must not be magnified into data.
        let scale = if residual > EXACT * largest(&mut targets.iter().copied()) {
            residual
        } else {
            residual / BROKEN * 10.0
        };
        let demand = |side, reach, target: &dyn Fn(usize) -> f64| Demand {
            side,
            reach,
            targets: (0..rows).map(|k| (target(k) - fitted[k]) / scale).collect(),
            added: vec![false; rows],
        };
        let mut demands = [
            demand(1.0, 1.0, &|k| targets[k]),
            demand(-1.0, 1.0, &|k| targets[k]),
            demand(1.0, -1.0, &|_| limits.0),
            demand(-1.0, -1.0, &|_| limits.1),
        ];
        let prices: Vec<f64> =
            weights.iter().zip(&self.peaks).map(|(weight, peak)| weight / peak).collect();
        let cheapest = prices.iter().copied().filter(|price| *price > 0.0).fold(f64::MAX, f64::min);
        let cost: Vec<f64> = vec![0.0; rank]
            .into_iter()
            .chain(prices.iter().map(|price| price / cheapest))
            .collect();
        let lower = [vec![f64::NEG_INFINITY; rank], vec![0.0; prices.len()]].concat();

        let mut x = vec![0.0; cost.len()];
        let mut constraints = Vec::new();
        while self.add_broken(&x, &mut demands, rows.div_ceil(stretches), &mut constraints) {
            x = lp::minimise(solver, &cost, &lower, &constraints)?;
        }
        let proved = lp::certify(&x, &cost, &lower, &constraints).is_ok();

        let centre = &self.to_centre * (least_squares + from_columns(&[&x[..rank]]) * scale);
        let radius = x[rank..].iter().zip(&self.peaks).map(|(r, peak)| r * scale / peak).collect();
        let intervals = Intervals { centre: centre.data.into(), radius, margin: 0.0 };
        Ok((self.checked(intervals, targets, limits, scale)?, proved))
    }

    fn add_broken(
        &self,
        x: &[f64],
        demands: &mut [Demand],
        stretch: usize,
        constraints: &mut Vec<Constraint>,
    ) -> bool {
        let (rows, rank) = self.basis.shape();
        let centres = &self.basis * from_columns(&[&x[..rank]]);
        let radii = &self.magnitudes * from_columns(&[&x[rank..]]);
        let before = constraints.len();
        for Demand { side, reach, targets, added } in demands {
            for first in (0..rows).step_by(stretch) {
                let slacks = (first..rows.min(first + stretch)).filter(|k| !added[*k]);
                let slacks =
                    slacks.map(|k| (k, *side * (centres[k] - targets[k]) + *reach * radii[k]));
                if let Some((k, _)) =
                    slacks.filter(|(_, slack)| *slack < -BROKEN).min_by(|a, b| a.1.total_cmp(&b.1))
                {
                    let centre = self.basis.row(k) * *side;
                    let radius = self.magnitudes.row(k) * *reach;
                    constraints.push(Constraint::at_least(
                        centre.iter().chain(&radius).copied().collect(),
                        *side * targets[k],
                    ));
                    added[k] = true;
                }
            }
        }
        constraints.len() > before
    }

    /// Holds the answer against every constraint as it was first stated, and sets its margin.
    fn checked(
        &self,
        mut intervals: Intervals,
        targets: &[f64],
        limits: (f64, f64),
        scale: f64,
    ) -> Result<Intervals, LpError> {
        let sizes: Vec<f64> = intervals.centre.iter().map(|c| c.abs()).collect();
        let rounding = 8.0 * f64::EPSILON * dot(&sizes, &self.peaks);
        for (k, target) in targets.iter().enumerate() {
            let row = self.regressors.row_vec(k);
            let centre = dot(&row, &intervals.centre);
            let radius: f64 = row.iter().zip(&intervals.radius).map(|(x, r)| x.abs() * r).sum();
            let outside = (target - centre).abs() - radius;
            let beyond = (limits.0 - (centre - radius)).max(centre + radius - limits.1);
            if outside.max(beyond) > 1e-6 * scale + 100.0 * rounding || outside.is_nan() {
                return Err(LpError::Violated);
            }
            intervals.margin = intervals.margin.max(outside + rounding);
        }
        Ok(intervals)
    }
}
