//! Prediction from the measured past.
//!
//! What the free run leaves of an output is its disturbance, plus the response to an error in the
//! initial state. A Kalman filter follows both, so a missing output is only a skipped update.

use nalgebra::Dyn;

use crate::data::{DataError, Record, Signals, Start};
use crate::model::{Disturbance, InitialState, Model, ModelError, Simulation};
use crate::numeric::kalman::{Forecast, Kalman};
use crate::numeric::least_squares::Svd;
use crate::numeric::stats::{deviation, normal_half_width};
use crate::numeric::{Columns, Matrix, dot, from_columns};

/// By then a wrong initial state has died out, or else has become an offset.
const LONGEST_TRANSIENT: usize = 5000;
const MOST_TRANSIENTS: usize = 20;

/// The filter of one output. Its state is the last values of the autoregression, the newest first,
/// and then the weight of each transient.
struct Filter {
    /// The weights of the autoregression.
    weights: Vec<f64>,
    /// The weight of each of its last values in the disturbance.
    moving_average: Vec<f64>,
    innovation: f64,
    state: Kalman<Dyn>,
}

impl Filter {
    fn new(disturbance: &Disturbance, transients: usize) -> Self {
        let (mut weights, innovation) = disturbance.autoregression();
        let mut moving_average = [&[1.0], &disturbance.moving_average[..]].concat();
        weights.resize(weights.len().max(moving_average.len()), 0.0);
        moving_average.resize(weights.len(), 0.0);
        let lags = weights.len();
        let size = weights.len() + transients;
        let prior = disturbance.autocovariances(weights.len());
        let entry = |i: usize, j: usize| {
            if i.max(j) < lags { prior[i.abs_diff(j)] } else { f64::from(i == j) }
        };
        Self {
            weights,
            moving_average,
            innovation,
            state: Kalman::new(Matrix::from_fn(size, size, entry)),
        }
    }

    /// What is known of `reading` · state.
    fn forecast(&self, reading: &[f64]) -> Forecast<Dyn> {
        self.state.forecast(|state| dot(state, reading))
    }

    fn update(&mut self, reading: &[f64], error: f64) {
        let forecast = self.forecast(reading);
        let variance = forecast.variance.max(self.innovation.powi(2));
        self.state.update(&forecast, error - forecast.mean, variance);
    }

    fn advance(&mut self) {
        let shift = |state: &mut [f64]| {
            let next = dot(&self.weights, state);
            state.copy_within(..self.weights.len() - 1, 1);
            state[0] = next;
        };
        self.state.advance(shift);
        self.state.covariance[0] += self.innovation.powi(2);
    }

    /// The weights that give the disturbance so many samples later from the present ones, and the
    /// variance that the innovations in between add to it.
    fn ahead(&self, samples: usize) -> (Vec<f64>, f64) {
        let mut reading = self.moving_average.clone();
        let mut variance = 0.0;
        for _ in 0..samples {
            let newest = std::mem::take(&mut reading[0]);
            variance += (newest * self.innovation).powi(2);
            reading.rotate_left(1);
            reading
                .iter_mut()
                .zip(&self.weights)
                .for_each(|(entry, weight)| *entry += newest * weight);
        }
        (reading, variance)
    }
}

/// The weights of the filter's state in sample `k`, given those of the disturbances.
fn reading(output_row: &[f64], transients: &Matrix, k: usize) -> Vec<f64> {
    [output_row, &transients.row_vec(k.min(transients.nrows() - 1))].concat()
}

/// The mean and the deviation of each error, given those up to `horizon` samples before it.
fn forecasts(
    errors: &[f64],
    disturbance: &Disturbance,
    transients: &Matrix,
    horizon: usize,
) -> Vec<(f64, f64)> {
    let mut filter = Filter::new(disturbance, transients.ncols());
    let reading = |output_row: &[f64], k: usize| reading(output_row, transients, k);
    let (now, _) = filter.ahead(0);
    let (later, added) = filter.ahead(horizon.min(errors.len()));
    let mut predictions: Vec<(f64, f64)> = (0..horizon.min(errors.len()))
        .map(|k| (0.0, filter.forecast(&reading(&now, k)).variance.sqrt()))
        .collect();
    for (k, error) in errors.iter().enumerate().take(errors.len() - predictions.len()) {
        if !error.is_nan() {
            filter.update(&reading(&now, k), *error);
        }
        let Forecast { mean, variance, .. } = filter.forecast(&reading(&later, k + horizon));
        predictions.push((mean, (variance + added).sqrt()));
        filter.advance();
    }
    predictions
}

impl Model {
    /// Predicts each sample from all the inputs and from the outputs up to `horizon` samples before
    /// it, through the noise model. The band holds each measured output with the probability `level`.
    ///
    /// `outputs` has NaN where a value is missing. It may be shorter than `inputs`, and the samples
    /// after its end are then a forecast. The first `horizon` samples are those of
    /// [`Self::simulate`].
    pub fn predict(
        &self,
        inputs: &Signals,
        outputs: &Signals,
        start: Start,
        horizon: usize,
        level: f64,
    ) -> Result<Simulation, ModelError> {
        let width = normal_half_width(crate::model::checked_level(level)?);
        let samples = inputs.samples();
        if horizon == 0 {
            return Err(DataError::OutOfRange {
                what: "the horizon",
                expected: "at least 1",
                value: 0.0,
            }
            .into());
        }
        DataError::check_size("outputs", self.outputs(), outputs.channels())?;
        DataError::check_size(
            "output samples at the most",
            outputs.samples().min(samples),
            outputs.samples(),
        )?;
        Signals(outputs.0.map(|y| if y.is_nan() { 0.0 } else { y })).check_finite("output")?;
        if self.block.is_unstable() && self.is_linear() && samples > 0 {
            DataError::check_size("inputs", self.inputs(), inputs.channels())?;
            inputs.check_finite("input")?;
            let [means, spreads] = self.observed(
                &inputs.0,
                &outputs.0.clone().resize_vertically(samples, f64::NAN),
                horizon,
            )?;
            return match Signals(&means + &spreads).first_not_finite() {
                Some((sample, _)) => Err(crate::model::SimulationError::Diverged { sample }.into()),
                None => Ok(Simulation::within(means, &(spreads * width))),
            };
        }
        let mut predicted = self.simulate(inputs, start)?.outputs.0;
        let errors = outputs.0.clone().resize_vertically(samples, f64::NAN) - &predicted;
        let mut reach = Matrix::zeros(samples, self.outputs());
        let responses = self.transients(&inputs.0, start);
        for i in 0..self.outputs() {
            let (disturbance, transients) = self.unexplained(i, predicted.col(i), &responses)?;
            for (k, (mean, spread)) in
                forecasts(errors.col(i), &disturbance, &transients, horizon).into_iter().enumerate()
            {
                predicted[(k, i)] += mean;
                reach[(k, i)] = width * spread;
            }
        }
        Ok(Simulation::within(predicted, &reach))
    }

    /// One output's disturbance, and its share of these transients. `outputs` are its free run.
    fn unexplained(
        &self,
        i: usize,
        outputs: &[f64],
        transients: &[Matrix],
    ) -> Result<(Disturbance, Matrix), ModelError> {
        let white = || Some(Disturbance::white(*self.origin.rmse.get(i)?));
        let mut disturbance =
            self.disturbances.get(i).cloned().or_else(white).ok_or(ModelError::NoNoiseModel)?;
        // An exact fit is not trusted beyond what the filter's own rounding allows.
        disturbance.deviation = disturbance.deviation.max(1e-6 * deviation(outputs)).max(1e-100);
        let of_output =
            from_columns(&transients.iter().map(|response| response.col(i)).collect::<Vec<_>>());
        let least = 0.05 * disturbance.autoregression().1;
        Ok((disturbance, leading(&of_output, least)))
    }

    /// The deviation of each of these outputs that comes of taking the initial state from `window`.
    pub(crate) fn start_errors(
        &self,
        inputs: &Matrix,
        window: &Matrix,
        outputs: &Matrix,
    ) -> Result<Matrix, ModelError> {
        let responses = self.transients(inputs, Start::Steady);
        let mut errors = outputs * 0.0;
        for i in 0..self.outputs() {
            let (disturbance, transients) = self.unexplained(i, outputs.col(i), &responses)?;
            let mut filter = Filter::new(&disturbance, transients.ncols());
            let now = filter.ahead(0).0;
            let none = vec![0.0; filter.weights.len()];
            for (k, measured) in window.col(i).iter().enumerate() {
                if !measured.is_nan() {
                    filter.update(&reading(&now, &transients, k), 0.0);
                }
                filter.advance();
            }
            for (k, error) in errors.col_mut(i).iter_mut().enumerate() {
                *error = filter.forecast(&reading(&none, &transients, k)).variance.sqrt();
            }
        }
        Ok(errors)
    }

    /// How the outputs change with the initial state, for each of the ways in which typical states
    /// differ.
    fn transients(&self, inputs: &Matrix, start: Start) -> Vec<Matrix> {
        let is_known = start == Start::Rest || inputs.is_empty();
        let Some((_, directions)) = (!is_known).then(|| self.typical_states(inputs)).flatten()
        else {
            return Vec::new();
        };
        let head: Matrix = inputs.rows(0, inputs.nrows().min(LONGEST_TRANSIENT)).into();
        let program = self.block.program();
        let guess = self.first_state(&program, inputs, start);
        let unknown = InitialState {
            program: &program,
            inputs: &head,
            guess: &guess,
            directions: &directions,
        };
        // Each direction is two standard deviations long.
        let mut transients = unknown.transients(0.5);
        transients.retain(|change| change.norm_squared().is_finite());
        transients
    }

    /// The same model, with a noise model of what its free run leaves of these records. Our own
    /// estimator fits one by itself; the papers' methods do not.
    pub fn with_noise_model(mut self, records: &[Record]) -> Result<Self, ModelError> {
        records.iter().try_for_each(|record| self.check_record(record))?;
        let errors: Vec<Matrix> =
            records.iter().map(|record| self.settled_errors(record)).collect();
        let fit = |i| Disturbance::fit(errors.iter().map(|run| run.col(i)));
        self.disturbances = (0..self.outputs()).map(fit).collect();
        Ok(self)
    }
}

/// The few columns that have the same outer product as these, but for what is smaller than `least`.
/// There is at least one row.
fn leading(columns: &Matrix, least: f64) -> Matrix {
    let Some(svd) = (!columns.is_empty()).then(|| Svd::new(columns).ok()).flatten() else {
        return Matrix::zeros(1, 0);
    };
    let count = svd.values.iter().take(MOST_TRANSIENTS).filter(|value| **value > least).count();
    Matrix::from_fn(columns.nrows(), count, |k, j| svd.u[(k, j)] * svd.values[j])
}
