//! Levenberg-Marquardt on the free-run error of any block.
//!
//! Damping absorbs the gain that one block can trade with the next, so no parameter needs fixing.

use rayon::prelude::*;

use std::ops::Range;

use super::data::{Data, Run};
use super::gram::gram;
use super::structure::extrapolates_tamely;
use crate::data::Start;
use crate::estimate::Stop;
use crate::model::{Block, Lane};
use crate::numeric::least_squares::solve_definite;
use crate::numeric::{Columns, Matrix, dot, from_columns};

/// The search ends after two steps in a row that each gain less than this share of the cost, or after one
/// that gains a thirtieth of that and was hardly damped.
const SMALL_GAIN: f64 = 1e-4;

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

/// The parameters, and then the initial states.
pub struct Unknowns {
    pub parameters: usize,
    /// The run, or `None` for all those from rest, and the entries of its state.
    states: Vec<(Option<usize>, Range<usize>)>,
}

/// The normal equations.
pub struct Linearisation {
    pub curvature: Matrix,
    gradient: Vec<f64>,
    unknowns: Unknowns,
}

impl Solution {
    /// With each run in the steady state of its first input.
    pub fn new(block: Block, data: &Data) -> Self {
        let first_at_rest = data.runs.iter().find(|run| run.at_rest);
        let state = |run: &Run| {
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

    /// Separate solutions, one for each output, as one.
    pub fn stacked(parts: &[&Self]) -> Self {
        let state = |run: usize| parts.iter().flat_map(|part| part.states[run].clone()).collect();
        let block = Block::Stack(parts.iter().map(|part| part.block.clone()).collect());
        let weight = parts.iter().find_map(|part| Some(part.ridge.as_ref()?.0));
        let ridge = weight.map(|weight| (weight, block.parameters()));
        Self { block, states: (0..parts[0].states.len()).map(state).collect(), ridge, ..*parts[0] }
    }

    /// The state in which the runs from rest begin.
    pub fn rest(&self, data: &Data) -> Option<Vec<f64>> {
        Some(self.states[data.runs.iter().position(|run| run.at_rest)?].clone())
    }

    /// With one step on the initial states alone, which have died out long before the end of a run.
    pub fn with_best_states(self, data: &Data) -> Self {
        self.minimised(&data.starts(400), 1, Freedom::States)
    }

    pub fn simulated(&self, data: &Data) -> Vec<Matrix> {
        data.runs
            .iter()
            .zip(&self.states)
            .map(|(run, state)| self.block.run(state, &run.inputs))
            .collect()
    }

    pub fn errors(&self, data: &Data) -> Vec<Matrix> {
        data.errors(&self.simulated(data))
    }

    pub fn evaluated(mut self, data: &Data) -> Self {
        self.cost = f64::INFINITY;
        if self.block.is_sound() {
            let squares: f64 = self
                .simulated(data)
                .iter()
                .zip(&data.runs)
                .map(|(simulated, run)| squares(simulated, run))
                .sum();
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
            self.cost = if squares.is_finite() { squares + pull } else { f64::INFINITY };
        }
        self
    }

    /// With at most `steps` steps, and fewer where each is dear: a search cannot give one candidate seconds.
    pub fn improved(self, data: &Data, steps: usize) -> Self {
        const WORK_OF_A_STEP: usize = 30_000_000;
        let work = data.samples() * data.outputs() * (self.block.parameters().len() + 10).pow(2);
        self.minimised(
            data,
            (steps * WORK_OF_A_STEP / work.max(1)).clamp(steps.min(3), steps),
            Freedom::All,
        )
    }

    pub fn minimised(self, data: &Data, steps: usize, freedom: Freedom) -> Self {
        let mut best = self.evaluated(data);
        let (mut damping, mut small_steps) =
            (if freedom == Freedom::States { 1e-8 } else { 1e-4 }, 0);
        let is_tame = extrapolates_tamely(&best.block);
        let mut was_refused = false;
        let negligible = 1e-24 * data.observations() as f64;
        best.stop = if best.cost.is_finite() { Stop::IterationLimit } else { Stop::Diverged };
        for _ in 0..if best.cost.is_finite() { steps } else { 0 } {
            if data.monitor.step().is_err() {
                break;
            }
            let linearisation = best.linearised(data);
            let better = loop {
                let next = best.stepped(&linearisation, damping, freedom, data);
                let is_allowed = |next: &Self| {
                    next.cost.is_finite() && (!is_tame || extrapolates_tamely(&next.block))
                };
                let is_worse = |next: &Self| next.cost >= best.cost && next.cost.is_finite();
                let next = next.filter(|next| !is_worse(next)).filter(|next| {
                    let is_allowed = is_allowed(next);
                    was_refused |= !is_allowed;
                    is_allowed
                });
                match next {
                    None if damping < 1e5 => damping *= 6.0,
                    outcome => break outcome,
                }
            };
            // At a minimum no step promises much. If one does, but steps are refused, the search is at a wall.
            let ending = |at: &Self| {
                let promised = || {
                    Some(dot(&Self::step(&linearisation, 1e-8, freedom)?, &linearisation.gradient))
                };
                let is_stalled =
                    was_refused && promised().is_some_and(|gain| gain > 0.01 * at.cost);
                if is_stalled { Stop::Stalled } else { Stop::Converged }
            };
            let Some(next) = better else { return Self { stop: ending(&best), ..best } };
            let gain = (best.cost - next.cost) / best.cost;
            small_steps = if gain < SMALL_GAIN { small_steps + 1 } else { 0 };
            let has_arrived = small_steps == 2 || (30.0 * gain < SMALL_GAIN && damping <= 1e-4);
            (best, damping) = (next, (damping / 8.0).max(1e-14));
            if best.cost < negligible {
                return Self { stop: Stop::Converged, ..best };
            }
            if has_arrived {
                return Self { stop: ending(&best), ..best };
            }
        }
        best
    }

    /// What is to be subtracted from the unknowns.
    fn step(at: &Linearisation, damping: f64, freedom: Freedom) -> Option<Vec<f64>> {
        let parameters = at.unknowns.parameters;
        let (first, size) = match freedom {
            Freedom::All => (0, at.gradient.len()),
            Freedom::States => (parameters, at.unknowns.states.len()),
            Freedom::Parameters => (0, parameters),
        };
        let mut system: Matrix = at.curvature.view((first, first), (size, size)).into();
        // Scaling by the diagonal makes units irrelevant; the floor stops what has no effect from leaping.
        let floor = 1e-9 * crate::numeric::stats::median(system.diagonal().as_slice()) + 1e-200;
        (0..size)
            .for_each(|i| system[(i, i)] += damping * system[(i, i)].max(floor) + floor * 1e-3);
        let solved = solve_definite(&system, &from_columns(&[&at.gradient[first..first + size]]))?;
        Some([&vec![0.0; first], solved.as_slice()].concat())
    }

    fn stepped(
        &self,
        at: &Linearisation,
        damping: f64,
        freedom: Freedom,
        data: &Data,
    ) -> Option<Self> {
        let (step, mut parameters) = (Self::step(at, damping, freedom)?, self.block.parameters());
        parameters.iter_mut().zip(&step).for_each(|(parameter, step)| *parameter -= step);
        let mut states = self.states.clone();
        for ((owner, entries), step) in at.unknowns.states.iter().zip(&step[parameters.len()..]) {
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
        let (mut unknowns, mut parts) = (Unknowns::of(&self.block), Vec::new());
        for (index, run) in data.runs.iter().enumerate().filter(|(_, run)| !run.inputs.is_empty()) {
            let (lanes, gram) = gram(&self.block, &self.states[index], run);
            parts.push((unknowns.places(&lanes, index, run), gram));
        }
        let size = unknowns.count();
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
        Linearisation { curvature, gradient, unknowns }
    }
}

/// The weighted errors' sum of squares; not finite if the simulation is not.
fn squares(simulated: &Matrix, run: &Run) -> f64 {
    let of_output = |(i, filter): (usize, &Vec<f64>)| {
        let mut errors: Vec<f64> =
            simulated.col(i).iter().zip(run.outputs.col(i)).map(|(a, b)| a - b).collect();
        match filter[..] {
            [weight] => {
                errors.iter_mut().for_each(|e| *e = if e.is_nan() { 0.0 } else { weight * *e })
            }
            _ => errors = super::data::filtered(&errors, filter).collect(),
        }
        dot(&errors, &errors)
    };
    let overflow = 0.0 * dot(simulated.as_slice(), simulated.as_slice());
    overflow + run.weighting.iter().enumerate().map(of_output).sum::<f64>()
}

/// Takes all the starts some steps, and only the best of them further: one pair of counts for each round.
/// Returns the survivors, the best first.
pub fn race(mut starts: Vec<Solution>, data: &Data, rounds: &[(usize, usize)]) -> Vec<Solution> {
    for (steps, survivors) in rounds {
        starts = starts.into_par_iter().map(|start| start.improved(data, *steps)).collect();
        starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        starts.truncate(*survivors);
    }
    starts
}

impl Unknowns {
    pub fn of(block: &Block) -> Self {
        Self { parameters: block.parameters().len(), states: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.parameters + self.states.len()
    }

    /// Of each lane of a run: 0 for the value, and then the unknowns from 1. Those that are new are added.
    pub fn places(&mut self, lanes: &[Lane], index: usize, run: &Run) -> Vec<usize> {
        let place = |lane: &Lane| match lane {
            Lane::Value => 0,
            Lane::Parameter(i) => 1 + i,
            Lane::States(entries) => {
                let key = ((!run.at_rest).then_some(index), entries.clone());
                let place =
                    self.states.iter().position(|known| *known == key).unwrap_or(self.states.len());
                self.states.extend((place == self.states.len()).then_some(key));
                1 + self.parameters + place
            }
        };
        lanes.iter().map(place).collect()
    }

    /// Those of the state at rest: the place of each from 0, and its entries.
    pub fn at_rest(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let states = self.states.iter().zip(self.parameters..);
        states
            .filter(|((owner, _), _)| owner.is_none())
            .map(|((_, entries), place)| (place, entries.clone()))
    }
}
