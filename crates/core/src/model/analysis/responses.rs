//! Steady, step and frequency responses, each with a confidence band if the model has a covariance.

use crate::data::{DataError, Signals, Start};
use crate::model::{Model, ModelError, Simulation};
use crate::numeric::roots::Complex;
use crate::numeric::{Columns, Matrix, math, side_by_side, stacked};

/// A step response is followed for eight time constants of at most this pole.
const SLOWEST: f64 = 0.9996;

/// The response of every output to one input, with a row for each frequency.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrequencyResponse {
    /// The gain, in the output's unit for each of the input's.
    pub gain: Simulation,
    /// The phase, in degrees, and without jumps of 360 from one frequency to the next.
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

    /// The response to a step of one input, counted from 0, for each unit of the step. It is the
    /// mean of a step up and a step down, by one standard deviation from the mean training input,
    /// so that a dead zone does not hide it.
    pub fn step_response(
        &self,
        input: usize,
        samples: usize,
        level: f64,
    ) -> Result<Simulation, ModelError> {
        self.check_input(input)?;
        self.with_confidence(level, |model| model.step_of(input, samples))
    }

    /// The Fourier transform of the changes in [`Self::step_response`], at rising frequencies in
    /// cycles per unit of time. Where that response takes over 20,000 samples to settle, or never
    /// does, it is that of the linear model at the mean input.
    pub fn frequency_response(
        &self,
        input: usize,
        frequencies: &[f64],
        level: f64,
    ) -> Result<FrequencyResponse, ModelError> {
        self.check_input(input)?;
        let samples = self.settling_samples();
        let outputs = self.outputs();
        let angles: Vec<f64> = frequencies
            .iter()
            .map(|frequency| std::f64::consts::TAU * frequency * self.dt)
            .collect();
        let is_slow = self.block.spectral_radius() > SLOWEST;
        let point = Matrix::from_row_slice(1, self.inputs(), &self.mean_inputs());
        let both = self.with_confidence(level, |model| {
            let rows: Vec<Vec<Complex>> = if is_slow {
                let tangent = model.tangent(&point, |slope| slope);
                angles.iter().map(|angle| tangent.frequency_response(input, *angle)).collect()
            } else {
                let step = model.step_of(input, samples);
                angles
                    .iter()
                    .map(|angle| (0..outputs).map(|i| transform(step.col(i), *angle)).collect())
                    .collect()
            };
            let values = nalgebra::DMatrix::from_fn(frequencies.len(), outputs, |k, i| rows[k][i]);
            let mut phases = values.map(|value| math::argument(value).to_degrees());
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
        let what = "the number of the input";
        let expected = "less than the number of inputs";
        if input < self.inputs() {
            Ok(())
        } else {
            Err(DataError::OutOfRange { what, expected, value: input as f64 })
        }
    }

    /// False of a model that integrates or is unstable.
    #[doc(hidden)]
    pub fn settles(&self) -> bool {
        self.block.settles()
    }

    /// Eight of the slowest time constants, after whatever waits in delays.
    #[doc(hidden)]
    pub fn settling_samples(&self) -> usize {
        let decaying = self.block.poles().into_iter().map(|pole| pole.norm_sqr().sqrt());
        let slowest = decaying
            .filter(|radius| (radius - 1.0).abs() > crate::model::ON_THE_CIRCLE)
            .fold(0.5, f64::max);
        (-8.0 / math::ln(slowest.min(SLOWEST))) as usize + self.block.states().min(2000)
    }
}

/// The frequency response that a step response implies, at so many radians a sample.
fn transform(step: &[f64], angle: f64) -> Complex {
    let delay = math::phasor(-angle);
    let change = |k: usize| step[k] - k.checked_sub(1).map_or(0.0, |k| step[k]);
    (0..step.len()).rev().fold(Complex::default(), |sum, k| sum * delay + change(k))
}
