//! The likelihood of the innovations, as a problem for Levenberg-Marquardt.

use std::ops::Range;

use blockid_core::estimator::Stop;
use blockid_core::model::{Block, Lane, Program, Sensitivities};
use blockid_core::numeric::levenberg_marquardt::{
    Ending, Limits, NormalEquations, Problem, minimise,
};
use blockid_core::numeric::simd::WIDTH;
use blockid_core::numeric::{Columns, Matrix, dot, math};
use rayon::prelude::*;

use super::data::{Data, Run};
use super::gram::{Weighting, gram};
use super::noise::{Arma, Innovations, ROUNDING, WHITENING_WORK};
use super::prior;
use super::solution::{Beginning, Solution, steady_state};

/// A search has converged when a step lowers the errors' variance by less than this share.
const SMALL_GAIN: f64 = 1e-4;
/// A short run says little of its own level of noise, so that of all runs counts as so many more
/// samples.
const SHARED_SAMPLES: f64 = 10.0;

/// The unknowns are the plant's parameters, then the initial states, then the parameters of the
/// noise models.
pub struct Objective<'a> {
    pub data: &'a Data,
    pub parameters: usize,
    /// The run, or `None` for all those from rest, and the entries of its state.
    pub states: Vec<(Option<usize>, Range<usize>)>,
    pub count: usize,
    observations: f64,
    /// Whether all but the initial states stands still.
    only_states: bool,
}

/// A solution with what it leaves of each run.
pub struct Point {
    pub solution: Solution,
    pub errors: Vec<Matrix>,
    /// The innovations for each run and output.
    pub innovations: Vec<Vec<Innovations>>,
    pub variances: Vec<Vec<f64>>,
}

impl<'a> Objective<'a> {
    pub fn new(solution: &Solution, data: &'a Data) -> Self {
        let parameters = solution.block.parameters().len();
        let mut states = Vec::new();
        for (index, run) in
            data.runs.iter().enumerate().filter(|_| solution.beginning == Beginning::Free)
        {
            for lane in &solution.block.lowered(sensitivities(run)).lanes {
                let Lane::States(entries) = lane else { continue };
                let key = ((!run.at_rest).then_some(index), entries.clone());
                states.extend((!run.at_rest || !states.contains(&key)).then_some(key));
            }
        }
        let noise: usize = solution.noise.iter().map(|arma| arma.parameters.len()).sum();
        Self {
            data,
            parameters,
            count: parameters + states.len() + noise,
            states,
            observations: data.observations() as f64,
            only_states: false,
        }
    }

    pub fn at(&self, mut solution: Solution) -> Point {
        let data = self.data;
        let white = Arma::default();
        if solution.beginning == Beginning::Steady {
            solution.states =
                data.runs.iter().map(|run| steady_state(&solution.block, run)).collect();
        }
        let errors = solution.errors(data);
        let whiten = |errors: &Matrix| {
            let arma = |i: usize| solution.noise.get(i).unwrap_or(&white);
            (0..errors.ncols()).map(|i| arma(i).innovations(errors.col(i))).collect()
        };
        let innovations: Vec<Vec<Innovations>> = errors.iter().map(whiten).collect();
        data.charge(
            (data.samples() * data.outputs()) as f64
                * WHITENING_WORK
                * if solution.has_noise_model() { 1.5 } else { 0.5 },
        );

        // The count and the sum of squares, of each run and output, and then of each output.
        let sums = |of_output: &Innovations| {
            (of_output.values.len() as f64, dot(&of_output.values, &of_output.values))
        };
        let sums: Vec<Vec<(f64, f64)>> =
            innovations.iter().map(|run| run.iter().map(sums).collect()).collect();
        let total = |i: usize| {
            sums.iter().fold((0.0, 0.0), |all, run| (all.0 + run[i].0, all.1 + run[i].1))
        };
        let totals: Vec<(f64, f64)> = (0..data.outputs()).map(total).collect();
        let weighted = totals
            .iter()
            .zip(&data.weights)
            .map(|((_, squares), weight)| squares * weight * weight);
        let pooled =
            weighted.sum::<f64>() / totals.iter().map(|(count, _)| count).sum::<f64>().max(1.0);
        let variance = |(i, (count, squares)): (usize, &(f64, f64))| {
            let shared = totals[i].1 / totals[i].0.max(1.0);
            match solution.noise.is_empty() {
                true => (pooled + ROUNDING) / data.weights[i].powi(2),
                false => (squares + SHARED_SAMPLES * shared) / (count + SHARED_SAMPLES) + ROUNDING,
            }
        };
        let variances: Vec<Vec<f64>> =
            sums.iter().map(|run| run.iter().enumerate().map(variance).collect()).collect();
        let terms = sums.iter().flatten().zip(variances.iter().flatten());
        let cost: f64 = terms
            .map(|((count, squares), variance)| {
                count * (math::ln(*variance) - 1.0) + (squares + count * ROUNDING) / variance
            })
            .sum();
        solution.cost = Some(cost + prior::cost(&solution, data))
            .filter(|cost| cost.is_finite())
            .unwrap_or(f64::INFINITY);
        Point { solution, errors, innovations, variances }
    }

    /// Adds Σ r rᵀ over the error and the unknowns, for run `index` under these inputs and outputs.
    pub fn gather(
        &self,
        whole: &mut Matrix,
        solution: &Solution,
        index: usize,
        signals: [&Matrix; 2],
        weightings: Vec<Weighting>,
    ) {
        let run = &self.data.runs[index];
        let state = &solution.states[index];
        let program = solution.block.lowered(sensitivities(run));
        let lanes = &program.lanes;
        let mut of_run = gram(&program, state, signals, weightings);
        self.data.charge(
            signals[0].nrows() as f64
                * work_of_a_sample(&program, of_run.nrows(), signals[1].ncols()),
        );
        if solution.beginning == Beginning::Steady {
            let chain = through_steady_state(&solution.block, run, state, lanes, of_run.nrows());
            of_run = chain.tr_mul(&of_run) * chain;
        }
        let place = |lane: &Lane| match lane {
            Lane::Value => Some(0),
            Lane::Parameter(i) => Some(1 + i),
            Lane::States(entries) => {
                let key = ((!run.at_rest).then_some(index), entries.clone());
                Some(1 + self.parameters + self.states.iter().position(|known| *known == key)?)
            }
        };
        let noise = (1 + self.parameters + self.states.len()..).map(Some);
        let places = lanes.iter().map(place).chain(noise).take(of_run.nrows()).enumerate();
        let places: Vec<(usize, usize)> =
            places.filter_map(|(lane, place)| Some((lane, place?))).collect();
        for (j, column) in &places {
            places.iter().for_each(|(i, row)| whole[(*row, *column)] += of_run[(*i, *j)]);
        }
    }

    /// The normal equations of the innovations over their deviations, without the prior. With
    /// `colours`, each output's then pass through one more filter, which is given by its
    /// denominator and its gain.
    pub fn equations(&self, point: &Point, colours: &[(Vec<f64>, f64)]) -> NormalEquations {
        let solution = &point.solution;
        let mut whole = Matrix::zeros(1 + self.count, 1 + self.count);
        for (index, run) in self.data.runs.iter().enumerate() {
            let weighting = |(i, innovations): (usize, &Innovations)| {
                let (colour, gain) = colours.get(i).cloned().unwrap_or((Vec::new(), 1.0));
                let arma = solution.noise.get(i);
                let weight = gain / point.variances[index][i].sqrt();
                let jacobian =
                    |arma: &Arma| arma.jacobian(point.errors[index].col(i), &innovations.values);
                let mut noise_jacobian = arma.map(jacobian).unwrap_or_default();
                noise_jacobian.iter_mut().flatten().for_each(|slope| *slope *= weight);
                let passes =
                    (noise_jacobian.len() as f64).min(0.5 * noise_jacobian.len() as f64 + 4.0);
                self.data.charge(run.samples() as f64 * passes * WHITENING_WORK);
                Weighting {
                    whitener: arma.and_then(Arma::whitener),
                    scale: innovations.scale * weight,
                    noise_jacobian,
                    colour,
                }
            };
            let weightings = point.innovations[index].iter().enumerate().map(weighting).collect();
            // What is whitened is the error less its ramp.
            let levelled = solution.noise.iter().any(|arma| arma.ramps).then(|| {
                run.outputs
                    .map_with_location(|k, i, y| y + solution.noise[i].ramp(k, run.samples()))
            });
            self.gather(
                &mut whole,
                solution,
                index,
                [&run.drive(&solution.block)[1], levelled.as_ref().unwrap_or(&run.outputs)],
                weightings,
            );
        }
        let gradient = whole.col(0)[1..].to_vec();
        NormalEquations { gram: whole.remove_row(0).remove_column(0), gradient }
    }
}

/// A run from rest may have another level waiting in its delays than that of its first input.
fn sensitivities(run: &Run) -> Sensitivities {
    if run.at_rest { Sensitivities::WithQueues } else { Sensitivities::Usual }
}

/// The cost of one sample's sensitivities and of their products.
fn work_of_a_sample(program: &Program, lanes: usize, outputs: usize) -> f64 {
    let batches = lanes.div_ceil(WIDTH) as f64;
    program.work(true) + outputs as f64 * batches * (4.0 + 1.7 * batches)
}

/// The chain rule for a state that follows the parameters: it adds the state's lanes to theirs.
fn through_steady_state(
    block: &Block,
    run: &Run,
    state: &[f64],
    lanes: &[Lane],
    size: usize,
) -> Matrix {
    const STEP: f64 = 1e-8;
    let mut chain = Matrix::identity(size, size);
    let parameters = block.parameters();
    for (column, lane) in lanes.iter().enumerate() {
        let Lane::Parameter(i) = lane else { continue };
        let mut moved = parameters.clone();
        moved[*i] += STEP;
        let moved = steady_state(&block.with_parameters(&moved), run);
        for (row, lane) in lanes.iter().enumerate() {
            let Lane::States(entries) = lane else { continue };
            chain[(row, column)] = (moved[entries.start] - state[entries.start]) / STEP;
        }
    }
    chain
}

impl Problem for Objective<'_> {
    type Point = Point;

    fn cost(&self, point: &Point) -> f64 {
        point.solution.cost
    }

    /// The cost is the logarithm of a sum of squares.
    fn gain_of(&self, squares: f64) -> f64 {
        let count = self.observations / self.data.outputs() as f64;
        -count * math::ln((1.0 - squares / count).max(f64::MIN_POSITIVE))
    }

    fn linearised(&self, point: &Point) -> Option<NormalEquations> {
        self.data.monitor.step().ok()?;
        let all = prior::added(self.equations(point, &[]), &point.solution, self.data);
        let first = self.parameters;
        let size = self.states.len();
        Some(match self.only_states {
            true => NormalEquations {
                gram: all.gram.view((first, first), (size, size)).into(),
                gradient: all.gradient[first..first + size].into(),
            },
            false => all,
        })
    }

    fn moved(&self, point: &Point, mut step: &[f64]) -> Option<Point> {
        /// The cost of making a block and its program anew.
        const SETTING_UP: f64 = 30_000.0;
        self.data.charge(SETTING_UP + (step.len() as f64).powi(3) / 20.0);
        let mut next = point.solution.clone();
        if !self.only_states {
            let of_plant = step.split_off(..self.parameters)?;
            let parameters: Vec<f64> =
                next.block.parameters().iter().zip(of_plant).map(|(x, step)| x - step).collect();
            next.block = Some(next.block.with_parameters(&parameters)).filter(Block::is_sound)?;
            if !next.block.extrapolates_tamely() && point.solution.block.extrapolates_tamely() {
                return None;
            }
        }
        for ((owner, entries), step) in self.states.iter().zip(step.split_off(..self.states.len())?)
        {
            for (index, state) in next.states.iter_mut().enumerate() {
                if owner.map_or(self.data.runs[index].at_rest, |owner| owner == index) {
                    state[entries.clone()].iter_mut().for_each(|x| *x -= step);
                }
            }
        }
        for arma in next.noise.iter_mut().filter(|_| !self.only_states) {
            *arma = arma.moved(step.split_off(..arma.parameters.len())?);
        }
        Some(self.at(next)).filter(|next| next.solution.cost.is_finite())
    }
}

impl Solution {
    /// With initial states for these data, if it has none.
    pub fn with_initial_states(self, data: &Data) -> Self {
        self.with_states(data, 1)
    }

    /// A plant from a regression, of which only the initial states are to be fitted.
    pub fn regressed(block: Block, data: &Data) -> Self {
        /// The states of a high order are nearly dependent, so the damping must fall far.
        const STEPS: usize = 6;
        Self { stop: Stop::Converged, ..Self::new(block).with_states(data, STEPS) }
    }

    fn with_states(mut self, data: &Data, steps: usize) -> Self {
        if !self.states.is_empty() {
            return self;
        }
        let at_rest = data.runs.iter().find(|run| run.at_rest);
        let state =
            |run: &Run| steady_state(&self.block, at_rest.filter(|_| run.at_rest).unwrap_or(run));
        self.states = data.runs.iter().map(state).collect();
        if self.beginning != Beginning::Free {
            return self;
        }
        // A wrong state would mislead the first step of the parameters. It shows most in the first
        // samples.
        let head = data.starts(400.max(data.longest() / 8));
        let objective = Objective { only_states: true, ..Objective::new(&self, &head) };
        let limits = Limits {
            steps,
            small_gain: SMALL_GAIN * head.observations() as f64,
            goal: f64::INFINITY,
        };
        minimise(&objective, objective.at(self), limits).0.solution
    }

    pub fn fitted(self, data: &Data, steps: usize) -> Self {
        self.fitted_towards(data, steps, f64::INFINITY)
    }

    /// It gives up once it is clear that the cost will stay above `goal`.
    pub fn fitted_towards(self, data: &Data, steps: usize, goal: f64) -> Self {
        if !self.block.is_sound() {
            return Self { cost: f64::INFINITY, stop: Stop::Diverged, ..self };
        }
        /// The damping needs about so many steps to fall.
        const FEW_STEPS: usize = 5;
        let objective = Objective::new(&self, data);
        let work = data.samples() as f64
            * work_of_a_sample(
                &self.block.lowered(Sensitivities::Usual),
                objective.count,
                data.outputs(),
            );
        let steps = steps.min(FEW_STEPS.max((data.longest_fit / work) as usize));
        let limits = Limits { steps, small_gain: SMALL_GAIN * data.observations() as f64, goal };
        let (point, ending) =
            minimise(&objective, objective.at(self.with_initial_states(data)), limits);
        let stop = match ending {
            Ending::Converged => Stop::Converged,
            Ending::OutOfSteps => Stop::IterationLimit,
            Ending::Stalled => Stop::Stalled,
            Ending::Diverged => Stop::Diverged,
        };
        Self { stop, ..point.solution }
    }
}

/// Takes all the starts some steps, and only the best of them further: one pair of counts for each
/// round. Returns the survivors, the best first.
pub fn race(mut starts: Vec<Solution>, data: &Data, rounds: &[(usize, usize)]) -> Vec<Solution> {
    for (steps, survivors) in rounds {
        starts = starts.into_par_iter().map(|start| start.fitted(data, *steps)).collect();
        starts.retain(|start| start.cost.is_finite());
        starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        starts.truncate(*survivors);
    }
    starts
}
