//! Steady, step and frequency responses, each with a confidence band if the model has a covariance.

use super::{Model, ModelError, Simulation};
use crate::data::{DataError, Signals, Start};
use crate::numeric::roots::Complex;
use crate::numeric::{Columns, side_by_side, stacked};

/// The response of every output to one input, with a row for each frequency.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrequencyResponse {
    /// In the output's unit for each of the input's.
    pub gain: Simulation,
    /// In degrees, and without jumps of 360 from one frequency to the next.
    pub phase: Simulation,
}

impl Model {
    /// The steady outputs for each row of `inputs`: the static characteristic of the whole model.
    pub fn steady_response(&self, inputs: &Signals, level: f64) -> Result<Simulation, ModelError> {
        DataError::check_size("inputs", self.inputs(), inputs.channels())?;
        inputs.check_finite("input")?;
        if inputs.samples() == 0 {
            return Err(DataError::Empty.into());
        }
        if !self.settles() {
            return Err(ModelError::NoSteadyState);
        }
        self.with_confidence(level, |model| {
            let steady = |k| model.block.respond(&inputs.0.rows(k, 1).into(), Start::Steady);
            stacked(&(0..inputs.samples()).map(steady).collect::<Vec<_>>())
        })
    }

    /// The response to a step of one input, counted from 0, for each unit of the step. It is the mean of a step up and a
    /// step down, by one standard deviation from the mean training input, so that a dead zone does not hide it.
    pub fn step_response(
        &self,
        input: usize,
        samples: usize,
        level: f64,
    ) -> Result<Simulation, ModelError> {
        self.check_input(input)?;
        self.with_confidence(level, |model| model.step_of(input, samples))
    }

    /// The Fourier transform of the changes in [`Self::step_response`], at rising frequencies in cycles per unit of time.
    pub fn frequency_response(
        &self,
        input: usize,
        frequencies: &[f64],
        level: f64,
    ) -> Result<FrequencyResponse, ModelError> {
        self.check_input(input)?;
        let (samples, outputs) = (self.settling_samples(), self.outputs());
        let both = self.with_confidence(level, |model| {
            let step = model.step_of(input, samples);
            let at = |k: usize, i: usize| transform(step.col(i), frequencies[k] * self.dt);
            let values = nalgebra::DMatrix::from_fn(frequencies.len(), outputs, at);
            let mut phases = values.map(|value| value.arg().to_degrees());
            for (i, k) in (0..outputs).flat_map(|i| (1..frequencies.len()).map(move |k| (i, k))) {
                phases[(k, i)] += 360.0 * ((phases[(k - 1, i)] - phases[(k, i)]) / 360.0).round();
            }
            side_by_side(&[values.map(|value| value.norm_sqr().sqrt()), phases])
        })?;
        Ok(FrequencyResponse {
            gain: both.columns(0, outputs),
            phase: both.columns(outputs, outputs),
        })
    }

    fn check_input(&self, input: usize) -> Result<(), DataError> {
        let (what, expected) = ("the number of the input", "less than the number of inputs");
        if input < self.inputs() {
            Ok(())
        } else {
            Err(DataError::OutOfRange { what, expected, value: input as f64 })
        }
    }

    /// False of a model that integrates or is unstable.
    pub(crate) fn settles(&self) -> bool {
        self.block.settles()
    }

    /// Eight of the slowest time constants, after whatever waits in delays.
    pub(crate) fn settling_samples(&self) -> usize {
        let decaying = self.block.poles().into_iter().map(|pole| pole.norm_sqr().sqrt());
        let slowest = decaying
            .filter(|radius| (radius - 1.0).abs() > super::ON_THE_CIRCLE)
            .fold(0.5, f64::max);
        (-8.0 / slowest.min(0.9996).ln()) as usize + self.block.states().min(2000)
    }
}

/// At so many cycles a sample. The last change goes on for ever, as an integrator's does.
fn transform(step: &[f64], cycles: f64) -> Complex {
    let delay = Complex::from_polar(1.0, -std::f64::consts::TAU * cycles);
    let change = |k: usize| step[k] - k.checked_sub(1).map_or(0.0, |k| step[k]);
    let last = step.len() - 1;
    let tail = if cycles == 0.0 { Complex::default() } else { change(last) / (1.0 - delay) };
    (0..last).rev().fold(tail, |sum, k| sum * delay + change(k))
}
