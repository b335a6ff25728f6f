//! Prediction for a linear plant that is unstable. Its free run overflows, so a Kalman filter follows its state instead.

use crate::data::Start;
use crate::model::{Model, ModelError, StateSpace};
use crate::numeric::{Matrix, from_columns};

impl Model {
    /// The mean and the deviation of each output, given those up to `horizon` samples before it. All noise is taken to
    /// be the sensor's, and of the size that gives the one-step error of the fit.
    pub(super) fn observed(
        &self,
        inputs: &Matrix,
        outputs: &Matrix,
        horizon: usize,
    ) -> Result<[Matrix; 2], ModelError> {
        let first: Matrix = inputs.rows(0, 1).into();
        let (StateSpace { a, b, c, d }, level) = (
            self.tangent(&first, |slope| slope).system(),
            self.block.respond(&first, Start::Steady),
        );
        let growth: f64 = self.block.poles().iter().map(|pole| pole.norm_sqr().max(1.0)).product();
        let noise =
            |i: usize| Some(self.disturbances.get(i)?.deviation.powi(2).max(1e-200) / growth);
        let noises: Vec<f64> = (0..self.outputs())
            .map(noise)
            .collect::<Option<_>>()
            .ok_or(ModelError::NoNoiseModel)?;

        // All is in deviations from the steady state of the first input.
        let input = |k: usize| Matrix::from(inputs.rows(k, 1) - &first).transpose();
        let mut state = from_columns(&[vec![0.0; a.nrows()]]);
        let mut covariance =
            self.typical_states(inputs).map_or(&a * 0.0, |(_, root)| &root * root.transpose());
        let [mut means, mut deviations] =
            [(); 2].map(|()| Matrix::zeros(inputs.nrows(), self.outputs()));
        let mut report = |k: usize, state: &Matrix, reading: &Matrix, covariance: &Matrix| {
            means.rows_mut(k, 1).copy_from(&((&c * state + &d * input(k)).transpose() + &level));
            let spread = reading * covariance * reading.transpose();
            noises.iter().enumerate().for_each(|(i, noise)| {
                deviations[(k, i)] = (spread[(i, i)].max(0.0) + noise).sqrt()
            });
        };
        let (mut free, mut reading) = (state.clone(), c.clone());
        for k in 0..horizon.min(inputs.nrows()) {
            report(k, &free, &reading, &covariance);
            (free, reading) = (&a * free + &b * input(k), reading * &a);
        }
        for k in 0..inputs.nrows().saturating_sub(horizon) {
            for i in (0..self.outputs()).filter(|i| !outputs[(k, *i)].is_nan()) {
                let shared = &covariance * c.rows(i, 1).transpose();
                let gain = &shared / ((&c * &shared)[i].max(0.0) + noises[i]);
                let error = outputs[(k, i)] - level[i] - (&c * &state + &d * input(k))[i];
                state += &gain * error;
                covariance -= gain * shared.transpose();
            }
            let ahead = (k..k + horizon).fold(state.clone(), |state, k| &a * state + &b * input(k));
            report(k + horizon, &ahead, &reading, &covariance);
            (state, covariance) = (
                &a * state + &b * input(k),
                &a * (&covariance + covariance.transpose()) * a.transpose() / 2.0,
            );
        }
        Ok([means, deviations])
    }
}
