//! PID loops behind the inverse of the static map: Fig. 5 of Jeng and Huang (2008).

use super::inversion::{Inversion, check_inputs};
use super::simc::{Tuning, TwoLags};
use super::{ClosedLoop, ControlError};
use crate::common::settings::settings;
use crate::data::{Signals, Start};
use crate::model::{Block, Hammerstein, Model};
use crate::numeric::{Columns, Matrix};
use crate::plant::Plant;

settings! {
    /// One PID loop from each output of a Hammerstein model to the inner signal with the same
    /// number. The input that is applied is the one within the limits whose inner signal is nearest
    /// to what the loops ask for.
    ///
    /// Each loop is tuned by Skogestad's SIMC rules on its own path of the linear block, so the
    /// others should be weak beside it.
    pub struct Pid {
        /// The closed loops' time constant, in units of time; auto is each loop's dead time.
        response_time: Option<f64> = None => 0.0..=1e30,
    }
}

/// PID loops in operation.
pub struct PidController {
    tunings: Vec<Tuning>,
    map: Inversion,
    input: Vec<f64>,
    /// Each loop's past, from its first measurement on.
    memories: Vec<Memory>,
    dt: f64,
}

struct Memory {
    error: f64,
    output: f64,
    output_change: f64,
}

impl Pid {
    /// A controller that keeps each input within its `(low, high)`, and takes over a plant that is
    /// in the steady state of `input`.
    pub fn controller(
        &self,
        model: &Model,
        limits: &[(f64, f64)],
        input: &[f64],
    ) -> Result<PidController, ControlError> {
        self.check()?;
        check_inputs(model, limits, input)?;
        let Hammerstein { nonlinearity, dynamics } =
            model.block.as_hammerstein().ok_or(ControlError::NotHammerstein)?;
        if dynamics.inputs() != dynamics.outputs() || !dynamics.settles() {
            return Err(ControlError::NoLoops);
        }
        let dt = model.dt();
        let tuning = |path: usize| {
            let step = step_response(&dynamics, path, model.settling_samples());
            let tuning = TwoLags::fitted(&step, dt).simc(self.response_time, dt);
            tuning.gain.is_finite().then_some(tuning).ok_or(ControlError::NoLoops)
        };
        Ok(PidController {
            tunings: (0..dynamics.outputs()).map(tuning).collect::<Result<_, _>>()?,
            map: Inversion::new(&nonlinearity, limits),
            input: input.to_vec(),
            memories: Vec::new(),
            dt,
        })
    }
}

/// The response of one output to a unit step of the inner signal with the same number.
fn step_response(dynamics: &Block, path: usize, samples: usize) -> Vec<f64> {
    let response = |height: f64| {
        let step =
            Matrix::from_fn(samples, dynamics.inputs(), |_, j| height * f64::from(j == path));
        dynamics.respond(&step, Start::Rest)
    };
    (response(1.0) - response(0.0)).col(path).to_vec()
}

impl PidController {
    /// The settings of each loop.
    pub fn tunings(&self) -> &[Tuning] {
        &self.tunings
    }

    /// The input to hold for the next sample, given the outputs just measured.
    pub fn step(&mut self, measured: &[f64], set_point: &[f64]) -> Result<Vec<f64>, ControlError> {
        Signals::of_sample("measured outputs", self.tunings.len(), measured)?;
        Signals::of_sample("set-points", self.tunings.len(), set_point)?;
        if self.memories.is_empty() {
            let at_rest = |y: &f64| Memory { error: 0.0, output: *y, output_change: 0.0 };
            self.memories = measured.iter().map(at_rest).collect();
        }
        // Each move starts from the inner signal that was reached, so a limit winds nothing up. The
        // derivative acts on the output, so a step of the set-point gives no kick.
        let mut wanted = self.map.inner(&self.input);
        for (i, (tuning, last)) in self.tunings.iter().zip(&mut self.memories).enumerate() {
            let error = set_point[i] - measured[i];
            let output_change = measured[i] - last.output;
            let integral = self.dt / tuning.integral_time * error;
            let derivative =
                tuning.derivative_time / self.dt * (last.output_change - output_change);
            wanted[i] += tuning.gain * (error - last.error + integral + derivative);
            *last = Memory { error, output: measured[i], output_change };
        }
        self.input = self.map.input_for(&wanted, &self.input);
        Ok(self.input.clone())
    }

    /// Runs a plant from rest, at the model's sample time.
    pub fn track(
        mut self,
        plant: &dyn Plant,
        set_points: &Signals,
    ) -> Result<ClosedLoop, ControlError> {
        let applied = self.input.clone();
        ClosedLoop::run(plant, self.dt, applied, set_points, |y, r| self.step(y, r))
    }
}
