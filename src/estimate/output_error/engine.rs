//! Levenberg-Marquardt on the free-run error of any block.
//!
//! Damping absorbs the gain that one block can trade with the next, so no parameter needs fixing. The
//! normal equations are gathered a few hundred rows at a time, so memory does not grow with the record.

use std::collections::VecDeque;

use super::data::Data;
use crate::data::Start;
use crate::estimate::Stop;
use crate::model::{Block, Lane};
use crate::numeric::least_squares::add_gram;
use crate::numeric::{Columns, Matrix, dot};

/// The search ends after three steps in a row that each gain less than this share of the cost.
const SMALL_GAIN: f64 = 1e-4;
const ROWS_AT_ONCE: usize = 256;

#[derive(Clone)]
pub struct Solution {
    pub block: Block,
    /// Each run's initial state. Those of runs from rest are all the same.
    pub states: Vec<Vec<f64>>,
    /// A weight, and the parameters towards which it pulls.
    pub ridge: Option<(f64, Vec<f64>)>,
    pub cost: f64,
    pub stop: Stop,
}

/// What a search may change.
#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    All,
    States,
    Parameters,
}

/// The normal equations. The unknowns are the parameters, then the entries of `states`.
pub struct Linearisation {
    pub curvature: Matrix,
    gradient: Vec<f64>,
    /// The run, or `None` for all those from rest, and the entries of its state.
    states: Vec<(Option<usize>, std::ops::Range<usize>)>,
}

impl Solution {
    /// With each run in the steady state of its first input.
    pub fn new(block: Block, data: &Data) -> Self {
        let first_at_rest = data.runs.iter().find(|run| run.at_rest);
        let state = |run: &super::data::Run| {
            block.first_state(
                &first_at_rest.filter(|_| run.at_rest).unwrap_or(run).inputs,
                Start::Steady,
            )
        };
        Self {
            states: data.runs.iter().map(state).collect(),
            block,
            ridge: None,
            cost: f64::INFINITY,
            stop: Stop::IterationLimit,
        }
    }

    /// Pulls the parameters towards their present values.
    pub fn with_ridge(self, weight: f64) -> Self {
        Self { ridge: Some((weight, self.block.parameters())), ..self }
    }

    /// Simulated less measured, for each run; NaN where a sample does not count.
    pub fn errors(&self, data: &Data) -> Vec<Matrix> {
        let error = |(run, state): (&super::data::Run, &Vec<f64>)| {
            let simulated = self.block.advance(&mut state.clone(), &run.inputs);
            simulated.map(|y| if y.is_nan() { f64::INFINITY } else { y }) - &run.outputs
        };
        data.runs.iter().zip(&self.states).map(error).collect()
    }

    /// Those of one output, through its weighting.
    pub fn weighted(errors: &Matrix, output: usize, data: &Data) -> impl Iterator<Item = f64> {
        let filter = &data.weighting[output];
        let filtered = errors
            .col(output)
            .windows(filter.len())
            .map(move |past| past.iter().rev().zip(filter).map(|(e, f)| e * f).sum::<f64>());
        filtered.filter(|error| !error.is_nan())
    }

    pub fn evaluated(mut self, data: &Data) -> Self {
        self.cost = f64::INFINITY;
        if self.block.is_sound() {
            let errors = self.errors(data);
            let finite = errors.iter().flatten().all(|error| !error.is_infinite());
            let squares = errors
                .iter()
                .flat_map(|run| (0..run.ncols()).flat_map(move |i| Self::weighted(run, i, data)))
                .map(|error| error * error);
            let pull = self.ridge.as_ref().map_or(0.0, |(weight, anchor)| {
                weight
                    * self
                        .block
                        .parameters()
                        .iter()
                        .zip(anchor)
                        .map(|(a, b)| (a - b).powi(2))
                        .sum::<f64>()
            });
            self.cost = if finite { squares.sum::<f64>() + pull } else { f64::INFINITY };
        }
        self
    }

    pub fn minimised(self, data: &Data, steps: usize, freedom: Freedom) -> Self {
        let mut best = self.evaluated(data);
        let (mut damping, mut small_steps) =
            (if freedom == Freedom::States { 1e-8 } else { 1e-4 }, 0);
        let negligible = 1e-24 * data.observations() as f64;
        best.stop = if best.cost.is_finite() { Stop::IterationLimit } else { Stop::Diverged };
        for _ in 0..if best.cost.is_finite() { steps } else { 0 } {
            let linearisation = best.linearised(data);
            let better = loop {
                match best
                    .stepped(&linearisation, damping, freedom, data)
                    .filter(|next| next.cost < best.cost)
                {
                    None if damping < 1e5 => damping *= 6.0,
                    outcome => break outcome,
                }
            };
            let Some(next) = better else { return Self { stop: Stop::Converged, ..best } };
            small_steps =
                if best.cost - next.cost < SMALL_GAIN * best.cost { small_steps + 1 } else { 0 };
            (best, damping) = (next, (damping / 8.0).max(1e-14));
            if small_steps == 3 || best.cost < negligible {
                return Self { stop: Stop::Converged, ..best };
            }
        }
        best
    }

    fn stepped(
        &self,
        at: &Linearisation,
        damping: f64,
        freedom: Freedom,
        data: &Data,
    ) -> Option<Self> {
        let mut parameters = self.block.parameters();
        let (first, size) = match freedom {
            Freedom::All => (0, at.gradient.len()),
            Freedom::States => (parameters.len(), at.states.len()),
            Freedom::Parameters => (0, parameters.len()),
        };
        let mut system: Matrix = at.curvature.view((first, first), (size, size)).into();
        // Scaling by the diagonal makes units irrelevant; the floor stops what has no effect from leaping.
        let floor = 1e-9 * crate::numeric::stats::median(system.diagonal().as_slice()) + 1e-200;
        (0..size)
            .for_each(|i| system[(i, i)] += damping * system[(i, i)].max(floor) + floor * 1e-3);
        let step = [
            vec![0.0; first],
            system
                .cholesky()?
                .solve(&Matrix::from_column_slice(size, 1, &at.gradient[first..first + size]))
                .data
                .into(),
        ]
        .concat();

        parameters.iter_mut().zip(&step).for_each(|(parameter, step)| *parameter -= step);
        let mut states = self.states.clone();
        for ((owner, entries), step) in at.states.iter().zip(&step[parameters.len()..]) {
            let owned =
                |index: &usize| owner.map_or(data.runs[*index].at_rest, |run| run == *index);
            (0..data.runs.len())
                .filter(owned)
                .for_each(|run| states[run][entries.clone()].iter_mut().for_each(|x| *x -= step));
        }
        Some(
            Self {
                block: self.block.with_parameters(&parameters),
                states,
                ridge: self.ridge.clone(),
                ..*self
            }
            .evaluated(data),
        )
    }

    pub fn linearised(&self, data: &Data) -> Linearisation {
        let parameters = self.block.parameters();
        let (mut states, mut parts) = (Vec::new(), Vec::new());
        for (index, run) in data.runs.iter().enumerate() {
            let (lanes, gram) = self.gram(data, index);
            let mut unknown = |lane: &Lane| match lane {
                Lane::Value => 0,
                Lane::Parameter(i) => 1 + i,
                Lane::States(entries) => {
                    let key = ((!run.at_rest).then_some(index), entries.clone());
                    let place =
                        states.iter().position(|known| *known == key).unwrap_or(states.len());
                    states.extend((place == states.len()).then_some(key));
                    1 + parameters.len() + place
                }
            };
            parts.push((lanes.iter().map(&mut unknown).collect::<Vec<_>>(), gram));
        }
        let size = parameters.len() + states.len();
        let mut whole = Matrix::zeros(1 + size, 1 + size);
        for (places, gram) in parts {
            (0..places.len()).for_each(|j| {
                (0..places.len())
                    .for_each(|i| whole[(places[i], places[j])] += gram[(i.max(j), i.min(j))])
            });
        }
        let (mut curvature, mut gradient): (Matrix, _) =
            (whole.view((1, 1), (size, size)).into(), whole.col(0)[1..].to_vec());
        if let Some((weight, anchor)) = &self.ridge {
            for (i, (parameter, anchor)) in parameters.iter().zip(anchor).enumerate() {
                curvature[(i, i)] += weight;
                gradient[i] += weight * (parameter - anchor);
            }
        }
        Linearisation { curvature, gradient, states }
    }

    /// For one run, the lower triangle of Σ r rᵀ, where r holds an error and then its derivatives.
    fn gram(&self, data: &Data, index: usize) -> (Vec<Lane>, Matrix) {
        let run = &data.runs[index];
        let (tape, outputs) = self.block.tape(run.at_rest);
        let (width, mut player) = (tape.lanes().len(), tape.player(&self.states[index], true));
        let (mut gram, mut rows) = (
            Matrix::zeros(width, width),
            Vec::with_capacity(width * (ROWS_AT_ONCE + outputs.len())),
        );
        let mut pasts = vec![VecDeque::<Vec<f64>>::new(); outputs.len()];
        let last =
            (0..run.inputs.nrows()).rfind(|k| run.outputs.row(*k).iter().any(|y| !y.is_nan()));
        for k in 0..last.map_or(0, |k| k + 1) {
            player.play(run.inputs.row(k).iter().copied());
            for (i, (signal, past)) in outputs.iter().zip(&mut pasts).enumerate() {
                let (measured, filter, first) =
                    (run.outputs[(k, i)], &data.weighting[i], rows.len());
                if measured.is_nan() {
                    past.clear();
                    continue;
                }
                rows.extend_from_slice(player.lanes(*signal));
                rows[first] -= measured;
                if filter[..] != [1.0] {
                    past.truncate(filter.len() - 1);
                    past.push_front(rows.split_off(first));
                    if past.len() == filter.len() {
                        rows.resize(first + width, 0.0);
                        for (row, weight) in past.iter().zip(filter) {
                            rows[first..]
                                .iter_mut()
                                .zip(row)
                                .for_each(|(sum, x)| *sum += weight * x);
                        }
                    }
                }
            }
            if rows.len() >= width * ROWS_AT_ONCE {
                add_gram(&mut gram, &rows);
                rows.clear();
            }
        }
        add_gram(&mut gram, &rows);
        (tape.lanes().to_vec(), gram)
    }
}

impl Linearisation {
    /// The inverse of the curvature in the directions that the data determine, as F with F Fᵀ that inverse.
    pub fn inverse_root(&self) -> Matrix {
        let scales: Vec<f64> = self
            .curvature
            .diagonal()
            .iter()
            .map(|x| if *x > 0.0 { x.sqrt().recip() } else { 0.0 })
            .collect();
        let scaled = self.curvature.map_with_location(|i, j, x| x * scales[i] * scales[j]);
        let Ok(svd) = crate::numeric::least_squares::Svd::new(&scaled) else {
            return Matrix::zeros(scales.len(), 0);
        };
        Matrix::from_fn(scales.len(), svd.rank(1e-12), |i, j| {
            scales[i] * svd.v[(i, j)] / svd.values[j].sqrt()
        })
    }

    /// The standard deviation, for unit noise, of a quantity with these slopes by the parameters.
    pub fn spread(root: &Matrix, slopes: &[f64]) -> f64 {
        (0..root.ncols()).map(|j| dot(root.col(j), slopes).powi(2)).sum::<f64>().sqrt()
    }
}
