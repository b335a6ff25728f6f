//! What is left of one output after a free run, and whether it looks like noise.

use blockid_core::data::Record;
use blockid_core::model::Simulation;
use blockid_core::numeric::stats::{correlation, deviation, observed, percentage, rms};

const LAGS: usize = 25;
/// The normal quantile that leaves 1% in the two tails.
const QUANTILE: f64 = 2.576;

/// Correlations at successive lags, with the bound that each would keep to 99 times in 100.
pub struct Test {
    pub first_lag: usize,
    pub values: Vec<f64>,
    pub bound: f64,
}

impl Test {
    pub fn largest(&self) -> f64 {
        self.values.iter().fold(0.0, |largest, value| value.abs().max(largest))
    }

    pub fn beyond(&self) -> usize {
        self.values.iter().filter(|value| value.abs() > self.bound).count()
    }

    /// Among so many lags, one or two a little beyond the bound are to be expected.
    pub fn passes(&self) -> bool {
        self.largest() <= 1.35 * self.bound
    }
}

pub struct Residuals {
    pub scored: usize,
    pub rmse: f64,
    pub fit_percent: f64,
    /// The coverage of the band, if there is one.
    pub coverage: Option<f64>,
    pub whiteness: Test,
    /// The tests of independence from each input's past.
    pub independence: Vec<Test>,
}

impl Residuals {
    /// Missing values, and the first `window` samples, do not count.
    pub fn new(record: &Record, simulation: &Simulation, output: usize, window: usize) -> Self {
        let measured = &record.outputs().channel(output)[window..];
        let errors: Vec<f64> = measured
            .iter()
            .zip(&simulation.outputs.channel(output)[window..])
            .map(|(a, b)| a - b)
            .collect();
        let known = observed(&errors);
        let lags = LAGS.min(errors.len() / 2);
        let bound = QUANTILE / (known.len() as f64).sqrt();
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
            independence: (0..record.inputs().channels()).map(independence).collect(),
            whiteness,
        }
    }
}
