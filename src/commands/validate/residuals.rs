//! What is left of one output after a free run, and whether it looks like noise.

use blockid_core::data::Record;
use blockid_core::model::{Disturbance, Simulation, whitened};
use blockid_core::numeric::stats::{
    correlation, deviation, normal_half_width, observed, percentage, rms,
};

const LAGS: usize = 25;
/// The probability that noise keeps within the bound at all the lags together.
const LEVEL: f64 = 0.99;

/// Correlations at successive lags, with their bound.
pub struct Test {
    pub first_lag: usize,
    pub values: Vec<f64>,
    pub bound: f64,
}

impl Test {
    pub fn largest(&self) -> f64 {
        self.values.iter().fold(0.0, |largest, value| value.abs().max(largest))
    }

    pub fn passes(&self) -> bool {
        self.largest() <= self.bound
    }
}

pub struct Residuals {
    pub scored: usize,
    pub rmse: f64,
    pub fit_percent: f64,
    /// The coverage of the band, if there is one.
    pub coverage: Option<f64>,
    /// Whether the tests are of the errors through the inverse of a noise model.
    pub is_whitened: bool,
    pub whiteness: Test,
    /// The tests of independence from each input's past.
    pub independence: Vec<Test>,
}

/// Each stands where its error does. `None` if the noise is white already.
fn innovations(errors: &[f64], noise: &Disturbance) -> Option<Vec<f64>> {
    let Some(whitener) = noise.whitener() else {
        let weights = noise.autoregression().0;
        let foreseen = |k: usize| {
            weights
                .iter()
                .zip(1..)
                .map(|(weight, lag)| {
                    k.checked_sub(lag).map_or(f64::NAN, |past| weight * errors[past])
                })
                .sum::<f64>()
        };
        return (!weights.is_empty())
            .then(|| (0..errors.len()).map(|k| errors[k] - foreseen(k)).collect());
    };
    let mut whitened =
        whitened(vec![whitener], Default::default(), errors).0.into_iter().map(|lanes| lanes.0[0]);
    Some(
        errors
            .iter()
            .map(|error| if error.is_nan() { *error } else { whitened.next().unwrap_or(f64::NAN) })
            .collect(),
    )
}

impl Residuals {
    /// Missing values, and the first `window` samples, do not count.
    pub fn new(
        record: &Record,
        simulation: &Simulation,
        output: usize,
        window: usize,
        noise: Option<&Disturbance>,
    ) -> Self {
        let measured = &record.outputs().channel(output)[window..];
        let errors: Vec<f64> = measured
            .iter()
            .zip(&simulation.outputs.channel(output)[window..])
            .map(|(a, b)| a - b)
            .collect();
        let known = observed(&errors);
        // Sparse readings may leave no innovations at all.
        let whitened = noise
            .and_then(|noise| innovations(&errors, noise))
            .filter(|values| 2 * observed(values).len() > known.len());
        let is_whitened = whitened.is_some();
        let errors = whitened.unwrap_or(errors);
        let lags = LAGS.min(errors.len() / 2);
        // Bonferroni's bound.
        let bound = normal_half_width(1.0 - (1.0 - LEVEL) / (lags + 1) as f64)
            / (known.len() as f64).sqrt();
        let whiteness = Test {
            first_lag: 1,
            values: (1..=lags).map(|lag| correlation(&errors, &errors, lag)).collect(),
            bound,
        };
        let independence = |j: usize| {
            // Two signals that are each smooth correlate more by chance (Bartlett's formula).
            let input = &record.inputs().channel(j)[window..];
            let shared: f64 = whiteness
                .values
                .iter()
                .zip(1..)
                .map(|(autocorrelation, lag)| autocorrelation * correlation(input, input, lag))
                .sum();
            let values = (0..=lags).map(|lag| correlation(&errors, input, lag)).collect();
            Test { first_lag: 0, values, bound: bound * (1.0 + 2.0 * shared).max(1.0).sqrt() }
        };
        let coverage = simulation.band.as_ref().map(|band| {
            let edges = band.low.channel(output).iter().zip(band.high.channel(output)).skip(window);
            percentage(
                measured
                    .iter()
                    .zip(edges)
                    .filter(|(y, _)| !y.is_nan())
                    .map(|(y, (low, high))| low <= y && y <= high),
            )
        });
        Self {
            scored: known.len(),
            rmse: rms(&known),
            fit_percent: 100.0 * (1.0 - rms(&known) / deviation(&observed(measured))),
            coverage,
            is_whitened,
            independence: (0..record.inputs().channels()).map(independence).collect(),
            whiteness,
        }
    }
}
