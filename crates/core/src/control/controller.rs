use super::inversion::{Inversion, check_inputs, grid_within};
use super::predictor::Predictor;
use super::{ClosedLoop, ControlError, Mpc, Strategy};
use crate::SettingError;
use crate::data::Signals;
use crate::model::{Affine, Block, Dynamic, Hammerstein, Model, Program};
use crate::numeric::{Columns, Matrix, bounded, from_columns, least_squares, stacked};
use crate::plant::Plant;

/// An MPC in operation: it remembers its model's state and its last input.
pub struct Controller {
    tuning: Mpc,
    map: Inversion,
    predictor: Predictor,
    /// The last that was chosen. It passes through `holdback`, whose state is `waiting`, before it
    /// is applied.
    input: Vec<f64>,
    holdback: Program,
    waiting: Vec<f64>,
    applied: Vec<f64>,
    /// Where the search for the steady input ended last time.
    steady_input: Vec<f64>,
    /// The gain from the errors of the free response to the best first move of the inner signal.
    feedback_gain: Matrix,
    dt: f64,
}

impl Mpc {
    /// A controller that keeps each input within its `(low, high)`, and takes over a plant that is
    /// in the steady state of `input`. The limits also set the scale of its searches, so give real
    /// ones.
    pub fn controller(
        &self,
        model: &Model,
        limits: &[(f64, f64)],
        input: &[f64],
    ) -> Result<Controller, ControlError> {
        self.check()?;
        if self.moves > self.horizon {
            let expected = format!("at most the horizon, {}", self.horizon);
            return Err(SettingError::invalid("moves", &self.moves, expected).into());
        }
        check_inputs(model, limits, input)?;
        let (Hammerstein { mut nonlinearity, dynamics }, holdback) =
            model.block.as_aligned_hammerstein().ok_or(ControlError::NotHammerstein)?;
        let holdback = Block::from(holdback).program();
        let delay = longest_delay(&dynamics);
        let is_too_short = self.horizon == Self::default().horizon && self.horizon <= delay + 2;
        let horizon = self.horizon + if is_too_short { delay } else { 0 };
        if dynamics.spectral_radius() > 1.0 + 1e-9 {
            return Err(ControlError::Unstable);
        }
        if self.strategy == Strategy::Linear {
            nonlinearity = linear_fit(&nonlinearity, &grid_within(limits), input)?;
        }

        let inner = from_columns(&[nonlinearity.apply(input)]);
        let predictor = Predictor::new(dynamics, &inner, horizon, self.moves);
        let (errors, moves) = predictor.dynamic_matrix.shape();
        if predictor.dynamic_matrix.amax() <= 1e-6 * predictor.steady_gain.amax() {
            return Err(SettingError::invalid(
                "horizon",
                &self.horizon,
                "more than the model's delay",
            )
            .into());
        }
        let penalty = Matrix::identity(moves, moves) * self.move_weight.sqrt();
        let problem = stacked(&[predictor.dynamic_matrix.clone(), penalty]);
        let gain = least_squares::solve(problem, &Matrix::identity(errors + moves, errors));
        Ok(Controller {
            feedback_gain: gain.map_err(|_| ControlError::Diverged)?.rows(0, inner.len()).into(),
            tuning: self.clone(),
            waiting: holdback.steady_state(input),
            holdback,
            applied: input.to_vec(),
            map: Inversion::new(&nonlinearity, limits),
            predictor,
            input: input.to_vec(),
            steady_input: input.to_vec(),
            dt: model.dt(),
        })
    }
}

/// The longest delay of any one block, in samples.
fn longest_delay(dynamics: &Block) -> usize {
    let delay = |leaf: &Block| match leaf {
        Block::Dynamic(Dynamic::Delay(delay)) => delay.0.iter().copied().max(),
        Block::Dynamic(Dynamic::Continuous(block)) => Some(block.whole_delay()),
        _ => None,
    };
    dynamics.leaves().into_iter().filter_map(delay).max().unwrap_or(0)
}

/// The affine map that agrees with `map` at `input`, and fits it best on a grid.
fn linear_fit(map: &Block, grid: &Matrix, input: &[f64]) -> Result<Block, ControlError> {
    let values = map.apply_to_rows(grid);
    let inner = map.apply(input);
    let about = |matrix: &Matrix, centre: &[f64]| matrix.map_with_location(|_, j, x| x - centre[j]);
    let jacobian = least_squares::solve(about(grid, input), &about(&values, &inner));
    let weights = jacobian.map_err(|_| ControlError::Diverged)?.transpose();
    let offset = (from_columns(&[inner]) - &weights * from_columns(&[input])).as_slice().to_vec();
    Ok(Affine { weights, offset }.into())
}

impl Controller {
    /// The input to hold for the next sample, given the outputs just measured.
    pub fn step(&mut self, measured: &[f64], set_point: &[f64]) -> Result<Vec<f64>, ControlError> {
        let outputs = self.predictor.steady_offset.len();
        Signals::of_sample("measured outputs", outputs, measured)?;
        Signals::of_sample("set-points", outputs, set_point)?;
        let inner = self.map.inner(&self.input);
        let free = self.predictor.free_response(&inner);
        let gap =
            |i: usize| if self.tuning.offset_correction { measured[i] - free[(i, 0)] } else { 0.0 };
        let target = self.reachable(Matrix::from_fn(outputs, 1, |i, _| set_point[i] - gap(i)));
        let errors = Matrix::from_fn(free.len() - outputs, 1, |row, _| {
            target[row % outputs] - free[row + outputs]
        });
        if !errors.norm_squared().is_finite() {
            return Err(ControlError::Diverged);
        }

        self.input = match self.tuning.strategy {
            Strategy::Inversion => {
                self.map.input_for(&(inner + &self.feedback_gain * errors), &self.input)
            }
            Strategy::Direct | Strategy::Linear => self.optimise_inputs(&inner, &errors),
        };
        self.predictor.advance(&self.map.inner(&self.input));
        self.applied = self.holdback.apply(&mut self.waiting, &self.input);
        Ok(self.applied.clone())
    }

    /// The steady output nearest to `wanted`. Without this step a controller would stop at the
    /// nearest inner signal, or at the best that its short horizon can see, and those are other
    /// points.
    fn reachable(&mut self, wanted: Matrix) -> Matrix {
        // An integrator can be brought to any level.
        if !self.predictor.settles {
            return wanted;
        }
        let Predictor { steady_gain, steady_offset, .. } = &self.predictor;
        self.steady_input =
            self.map.nearest(&self.steady_input, steady_gain, &(wanted - steady_offset));
        steady_gain * self.map.inner(&self.steady_input) + steady_offset
    }

    fn optimise_inputs(&self, inner: &Matrix, errors: &Matrix) -> Vec<f64> {
        let size = self.input.len();
        let weight = self.tuning.move_weight.sqrt();
        let residual = |plan: &[f64]| {
            let mut residual = errors.as_slice().to_vec();
            let mut last_input = &self.input[..];
            let mut last_inner = inner.as_slice().to_vec();
            for (step, input) in plan.chunks(size).enumerate() {
                let inner = self.map.program.apply(&mut [], input);
                for (j, (now, before)) in inner.iter().zip(&last_inner).enumerate() {
                    let effect = self.predictor.dynamic_matrix.col(step * inner.len() + j);
                    residual
                        .iter_mut()
                        .zip(effect)
                        .for_each(|(error, effect)| *error -= effect * (now - before));
                }
                residual.extend(
                    input.iter().zip(last_input).map(|(now, before)| weight * (now - before)),
                );
                (last_input, last_inner) = (input, inner);
            }
            residual
        };
        let held = |input: &[f64]| input.repeat(self.tuning.moves);
        let limits = self.map.limits.repeat(self.tuning.moves);
        let mut plan =
            bounded::minimise(residual, [held(&self.input), held(&self.steady_input)], &limits);
        // A search that ends on a limit may have been led there by a fold of the map, and one in a
        // dead zone is blind.
        let is_stuck = self.map.is_flat_at(&plan[..size]);
        if is_stuck || plan.iter().zip(&limits).any(|(x, (low, high))| x <= low || x >= high) {
            let corners = bounded::near_corners(&self.map.limits).map(|corner| held(&corner));
            plan = bounded::minimise(residual, [plan].into_iter().chain(corners), &limits);
        }
        plan[..size].to_vec()
    }

    /// Runs a plant from rest, at the model's sample time. The controller sees each set-point only
    /// when its sample comes.
    pub fn track(
        mut self,
        plant: &dyn Plant,
        set_points: &Signals,
    ) -> Result<ClosedLoop, ControlError> {
        let applied = self.applied.clone();
        ClosedLoop::run(plant, self.dt, applied, set_points, |y, r| self.step(y, r))
    }
}
