//! Section 6: solve with the last inner signal, update it, and repeat.

use blockid_core::estimator::{Fit, FitError, Stop};
use blockid_core::model::Model;
use blockid_core::numeric::{from_columns, least_squares};

use super::inversion::roots_from;
use super::problem::{Data, Problem};
use super::transform::{Transform, horner_at};
use super::{Structure, WienerUpdate};

/// A run has converged if its last change is below this.
const CONVERGED: f64 = 1e-4;
/// It goes on to this, since a slow run is further from its limit than its last step.
const FINISHED: f64 = 1e-9;
/// An inner signal this many times the output's size has diverged.
const DIVERGED: f64 = 1e6;

/// The largest change of a parameter, relative to itself or to half its natural size.
pub fn relative_change(old: &[f64], new: &[f64], sizes: &[f64]) -> f64 {
    let changes = old
        .iter()
        .zip(new)
        .zip(sizes)
        .map(|((old, new), size)| (new - old).abs() / new.abs().max(size / 2.0));
    changes.fold(0.0, f64::max)
}

fn each(records: &[Vec<f64>], curve: &[f64]) -> Vec<Vec<f64>> {
    records.iter().map(|signal| horner_at(curve, signal)).collect()
}

fn raised(records: &[Vec<f64>], power: usize) -> Vec<Vec<f64>> {
    each(records, &[vec![0.0; power], vec![1.0]].concat())
}

impl Problem {
    pub fn solve(&self, data: &Data, transform: &Transform) -> Result<Fit, FitError> {
        let (u, y) = (&data.input.records, &data.output.records);
        let (names, sizes): (Vec<String>, Vec<f64>) = self.parameters(data).into_iter().unzip();
        let targets = from_columns(&[transform.of_smooth(0, y)]);

        // Eqs. (12) and (13). The columns are those of a, b, c and the constant; the ones made from
        // measured signals never change.
        let negated = |column: Vec<f64>| column.iter().map(|x| -x).collect();
        let a = |signal: &[Vec<f64>]| {
            (1..=self.order).map(|j| negated(transform.of_smooth(j, signal))).collect()
        };
        let b = |signal: &[Vec<f64>]| {
            self.numerator.iter().map(|j| transform.of_held(*j, signal)).collect()
        };
        let (mut inner, mut groups): (_, [Vec<Vec<f64>>; 4]) = match self.structure {
            Structure::Hammerstein => {
                let c = self.powers().map(|i| transform.of_held(self.key, &raised(u, i)));
                (u.clone(), [a(y), Vec::new(), c.collect(), Vec::new()])
            }
            Structure::Wiener => (y.clone(), [Vec::new(), b(u), Vec::new(), Vec::new()]),
        };
        groups[3].extend(data.standardised.then(|| transform.of_smooth(0, &raised(y, 0))));

        let mut iterates = Vec::<Vec<f64>>::new();
        let mut change = f64::INFINITY;
        let mut diverged = false;
        while iterates.len() < self.iterations && change >= FINISHED && !diverged {
            match self.structure {
                Structure::Hammerstein => groups[1] = b(&inner),
                Structure::Wiener => {
                    groups[0] = a(&inner);
                    groups[2] =
                        self.powers().map(|i| transform.of_smooth(0, &raised(&inner, i))).collect();
                }
            }
            let regressors = from_columns(&groups.iter().flatten().collect::<Vec<_>>());
            let Ok(theta) = least_squares::solve(regressors, &targets) else {
                diverged = true;
                break;
            };
            let theta = theta.as_slice().to_vec();
            inner = self.next_inner(data, &self.curve(&theta), &inner);
            diverged = !inner.iter().flatten().all(|x| x.abs() < DIVERGED * data.output.scale);
            change = match iterates.last() {
                // With no numerator to estimate, the inner signal drops out and one solve is final.
                _ if self.structure == Structure::Hammerstein && self.numerator.is_empty() => 0.0,
                Some(last) => relative_change(last, &theta, &sizes),
                None => f64::INFINITY,
            };
            iterates.push(theta);
        }

        let theta = iterates.last().ok_or(FitError::Overflow)?;
        let model = Model::new(self.block(data, theta, &inner), data.dt);
        let centres = [("input centre", data.input.centre), ("output centre", data.output.centre)];
        Ok(Fit {
            stop: match (diverged, change < CONVERGED) {
                (true, _) => Stop::Diverged,
                (false, true) => Stop::Converged,
                (false, false) => Stop::IterationLimit,
            },
            parameters: names.into_iter().zip(theta.iter().copied()).collect(),
            choices: centres
                .into_iter()
                .filter(|_| data.standardised)
                .map(|(name, x)| (name.into(), x))
                .collect(),
            iterates,
            ..Fit::direct(model)
        })
    }

    fn next_inner(&self, data: &Data, curve: &[f64], inner: &[Vec<f64>]) -> Vec<Vec<f64>> {
        if self.structure == Structure::Hammerstein {
            return each(&data.input.records, curve);
        }
        let slope: Vec<f64> =
            curve.iter().zip(0..).skip(1).map(|(c, i)| c * f64::from(i)).collect();
        let corrected = |(x, y): (&Vec<f64>, &Vec<f64>)| {
            let slope = match self.update {
                WienerUpdate::Solved => {
                    return roots_from([curve, &slope], y, x, data.output.scale);
                }
                WienerUpdate::Substitution => &[1.0],
                WienerUpdate::Damped => &slope[..],
            };
            let mut next = horner_at(curve, x);
            let slopes = horner_at(slope, x);
            for ((f, slope), (x, y)) in next.iter_mut().zip(slopes).zip(x.iter().zip(y)) {
                *f = x + (y - *f) / slope.max(1.0);
            }
            next
        };
        inner.iter().zip(&data.output.records).map(corrected).collect()
    }
}
