//! The initial state that explains a record's first outputs.
//!
//! The state is the most probable one, given that it is of a kind that inputs in the training range
//! bring about, and that outputs are as noisy as in training. So whatever the window cannot
//! determine stays where it would be without one.

use crate::data::Seed;
use crate::data::excitation::staircase;
use crate::model::{Affine, Block, Disturbance, InitialState, Model, Static};
use crate::numeric::least_squares::Svd;
use crate::numeric::stats::{deviation, extent, mean, observed};
use crate::numeric::{Columns, Matrix, from_columns, math};

/// An initial state has no effect worth fitting after this many samples.
const LONGEST: usize = 2000;
const MOST_DIRECTIONS: usize = 80;

static WHITE: Disturbance = Disturbance::white(1.0);

impl Model {
    /// Adds, from the end of the window on, what is expected to remain of the disturbances seen in
    /// it.
    pub(crate) fn with_forecast(&self, mut outputs: Matrix, measured: &Matrix) -> Matrix {
        for (i, disturbance) in self.disturbances.iter().enumerate() {
            let mut errors: Vec<f64> =
                measured.col(i).iter().zip(outputs.col(i)).map(|(a, b)| a - b).collect();
            errors.resize(outputs.nrows().min(measured.nrows() + 10 * LONGEST), f64::NAN);
            disturbance.complete(&mut errors);
            outputs
                .col_mut(i)
                .iter_mut()
                .zip(errors)
                .skip(measured.nrows())
                .for_each(|(y, error)| *y += error);
        }
        outputs
    }

    /// `measured` holds the first outputs, NaN where one is missing. `state` is the guess without
    /// them.
    pub(crate) fn fit_state(&self, state: &[f64], inputs: &Matrix, measured: &Matrix) -> Vec<f64> {
        // Fitted together, one member of a mean could make up for another's wrong state, but only
        // for a while.
        if let Some(members) = self.block.members() {
            let mut rest = state;
            let fitted = |block: Block| {
                let member = rest.split_off(..block.states()).unwrap_or_default();
                Self { block, ..self.clone() }.fit_state(member, inputs, measured)
            };
            return members.into_iter().flat_map(fitted).collect();
        }
        if let Some(outputs) = self.output_by_output() {
            let mut rest = state;
            let fitted = |(i, member): (usize, Self)| {
                member.fit_state(
                    rest.split_off(..member.block.states()).unwrap_or_default(),
                    inputs,
                    &measured.columns(i, 1).into(),
                )
            };
            return outputs.into_iter().enumerate().flat_map(fitted).collect();
        }
        let samples = measured.nrows().min(LONGEST);
        let Some((snapshots, directions)) = self.typical_states(inputs).filter(|_| samples > 0)
        else {
            return state.to_vec();
        };
        let window: Matrix = inputs.rows(0, samples).into();
        let program = self.block.program();
        let unaided = program.run(state, inputs);
        let noise = |i: usize| {
            let rmse = self.origin.rmse.get(i).copied().unwrap_or(0.0);
            self.disturbances
                .get(i)
                .map_or(rmse, |disturbance| disturbance.unit(rmse))
                .max(1e-6 * deviation(unaided.col(i)))
                .max(1e-300)
        };
        let noises: Vec<f64> = (0..self.outputs()).map(noise).collect();
        let innovations = |simulated: &Matrix| {
            let news = |i: usize| {
                let miss = |(y, measured): (&f64, &f64)| {
                    if measured.is_nan() {
                        f64::NAN
                    } else if y.is_nan() {
                        f64::MAX
                    } else {
                        (y - measured) / noises[i]
                    }
                };
                let mut misses: Vec<f64> =
                    simulated.col(i).iter().zip(measured.col(i)).map(miss).collect();
                let disturbance = self.disturbances.get(i).unwrap_or(&WHITE);
                // A drift could be at any level, and a slow mode make up for that. It is more
                // likely near where it was.
                let level = self
                    .origin
                    .rmse
                    .get(i)
                    .filter(|_| disturbance.drifts() && !disturbance.moving_average.is_empty());
                let level = level
                    .map(|rmse| mean(&observed(&misses)) * noises[i] / (2.0 * rmse))
                    .filter(|level| level.is_finite());
                disturbance.complete(&mut misses).into_iter().chain(level)
            };
            (0..self.outputs()).flat_map(news).collect()
        };
        let unknown = InitialState {
            program: &program,
            inputs: &window,
            guess: state,
            directions: &directions,
        };
        unknown.fit(innovations, (0..snapshots.ncols()).step_by(3).map(|j| snapshots.col(j)))
    }

    /// If each output has a model of its own, and one of those is a mean: each of them.
    fn output_by_output(&self) -> Option<Vec<Self>> {
        let [before, Block::Stack(parts), after @ Block::Static(Static::Affine(scale))] =
            self.block.parts()
        else {
            return None;
        };
        let single = |(i, part): (usize, &Block)| {
            let scale = Affine {
                weights: scale.weights.view((i, i), (1, 1)).into(),
                offset: vec![scale.offset[i]],
            };
            let mut single =
                Self { block: before.clone().then(part.clone()).then(scale), ..self.clone() };
            single.disturbances = self.disturbances.get(i).cloned().into_iter().collect();
            single.origin.rmse = self.origin.rmse.get(i).copied().into_iter().collect();
            single
        };
        let is_apart = before.states() == 0
            && parts.iter().all(|part| part.outputs() == 1)
            && after.outputs() == parts.len()
            && scale.weights == Matrix::from_diagonal(&scale.weights.diagonal());
        let all: Vec<Self> = parts.iter().enumerate().filter(|_| is_apart).map(single).collect();
        all.iter().any(|single| single.block.members().is_some()).then_some(all)
    }

    /// The states that slow and quick random inputs lead to, and a square root of their covariance.
    pub(crate) fn typical_states(&self, inputs: &Matrix) -> Option<(Matrix, Matrix)> {
        let range = |j: usize| {
            self.origin.input_ranges.get(j).copied().unwrap_or_else(|| extent(inputs.col(j)))
        };
        let ranges: Vec<(f64, f64)> = (0..self.inputs()).map(range).collect();
        let program = self.block.program();
        let mut stream = Seed::default().stream("typical states", 0);
        let mut state = vec![0.0; self.block.states()];
        let mut snapshots = Vec::new();
        // An unstable plant is held by a controller, so it is never long away from a steady state.
        let is_held = self.block.is_unstable() && self.has_covariance();
        let longest = if is_held {
            (1.0 / math::ln(self.block.spectral_radius())).ceil() as usize
        } else {
            usize::MAX
        };
        for hold in [1, 3, 10, 30, 100].repeat(40) {
            let mut next = state.clone();
            if is_held {
                next = program.steady_state(&staircase(1, 1, &ranges, &mut stream).sample(0));
            }
            program.advance(
                &mut next,
                &staircase((2 * hold + hold / 2 + 20).min(longest), hold, &ranges, &mut stream).0,
            );
            // A loop may run away on an input that it never met.
            let scale = 1e6
                * (1.0
                    + ranges
                        .iter()
                        .map(|(low, high)| low.abs().max(high.abs()))
                        .fold(0.0, f64::max));
            if next.iter().all(|x| x.abs() < scale * scale) {
                snapshots.push(next.clone());
                state = next;
            }
        }
        // The guess is a steady state, which a very slow mode can put far from all of those.
        for _ in 0..10 {
            state = program.steady_state(&staircase(1, 1, &ranges, &mut stream).sample(0));
            snapshots.extend(state.iter().all(|x| x.is_finite()).then(|| state.clone()));
        }
        let mut snapshots =
            Some(from_columns(&snapshots)).filter(|snapshots| !snapshots.is_empty())?;
        let typical = snapshots.clone();
        let mean = snapshots.column_mean();
        let count = snapshots.ncols() as f64;
        snapshots.column_iter_mut().for_each(|mut snapshot| snapshot -= &mean);
        let svd = Svd::new(&snapshots).ok()?;
        // Wider than they are, since the guess is itself a typical state and not their mean.
        let rank = svd.rank(1e-9).min(MOST_DIRECTIONS);
        (rank > 0).then(|| {
            (
                typical,
                Matrix::from_fn(state.len(), rank, |i, j| {
                    2.0 * svd.u[(i, j)] * svd.values[j] / count.sqrt()
                }),
            )
        })
    }
}
