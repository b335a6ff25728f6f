//! Prediction for a linear plant that is unstable. Its free run overflows, so a Kalman filter
//! follows its state instead.

use nalgebra::DVector;

use crate::data::Start;
use crate::model::{Model, ModelError, StateSpace};
use crate::numeric::kalman::Kalman;
use crate::numeric::{Columns, Matrix, dot};

impl Model {
    /// The mean and the deviation of each output, given those up to `horizon` samples before it.
    /// All noise is taken to be the sensor's, and of the size that gives the one-step error of the
    /// fit.
    pub(super) fn observed(
        &self,
        inputs: &Matrix,
        outputs: &Matrix,
        horizon: usize,
    ) -> Result<[Matrix; 2], ModelError> {
        let first: Matrix = inputs.rows(0, 1).into();
        let StateSpace { a, b, c, d } = self.tangent(&first, |slope| slope).system();
        let level = self.block.respond(&first, Start::Steady);
        let growth: f64 = self.block.poles().iter().map(|pole| pole.norm_sqr().max(1.0)).product();
        let noise =
            |i: usize| Some(self.disturbances.get(i)?.deviation.powi(2).max(1e-200) / growth);
        let noises: Vec<f64> = (0..self.outputs())
            .map(noise)
            .collect::<Option<_>>()
            .ok_or(ModelError::NoNoiseModel)?;

        // All is in deviations from the steady state of the first input.
        let input = |k: usize| DVector::from((inputs.rows(k, 1) - &first).as_slice().to_vec());
        let prior =
            self.typical_states(inputs).map_or(&a * 0.0, |(_, root)| &root * root.transpose());
        let mut filter = Kalman::new(prior);
        let [mut means, mut deviations] =
            [(); 2].map(|()| Matrix::zeros(inputs.nrows(), self.outputs()));
        // `reading` takes the filter's state to sample k, but for the inputs in between. `state`
        // allows for those.
        let mut report = |k: usize, state: &DVector<f64>, reading: &Matrix, filter: &Kalman<_>| {
            means.rows_mut(k, 1).copy_from(&((&c * state + &d * input(k)).transpose() + &level));
            for (i, noise) in noises.iter().enumerate() {
                let row = reading.row_vec(i);
                deviations[(k, i)] =
                    (filter.forecast(|state| dot(state, &row)).variance + noise).sqrt();
            }
        };
        let mut free = filter.mean.clone();
        let mut reading = c.clone();
        for k in 0..horizon.min(inputs.nrows()) {
            report(k, &free, &reading, &filter);
            free = &a * free + &b * input(k);
            reading *= &a;
        }
        for k in 0..inputs.nrows().saturating_sub(horizon) {
            let direct = &d * input(k);
            for i in (0..self.outputs()).filter(|i| !outputs[(k, *i)].is_nan()) {
                let row = c.row_vec(i);
                let forecast = filter.forecast(|state| dot(state, &row));
                let innovation = outputs[(k, i)] - level[i] - direct[i] - forecast.mean;
                filter.update(&forecast, innovation, forecast.variance + noises[i]);
            }
            let ahead =
                (k..k + horizon).fold(filter.mean.clone(), |state, k| &a * state + &b * input(k));
            report(k + horizon, &ahead, &reading, &filter);
            filter.advance(|state| {
                state.copy_from_slice((&a * DVector::from_column_slice(state)).as_slice())
            });
            filter.mean += &b * input(k);
        }
        Ok([means, deviations])
    }
}
