//! The multi-channel spatio-temporal Hammerstein method.

mod channel;
mod design;
mod settings;
mod split;
#[cfg(test)]
mod tests;

use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Fit, FitError, Training};
use blockid_core::numeric::Matrix;
pub use blockid_core::numeric::karhunen_loeve::KarhunenLoeve;
pub use design::Design;
pub use settings::{ChannelSplit, Multichannel};

impl Estimator for Multichannel {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        let modes = KarhunenLoeve::new(&training.all_outputs(), self.modes)?;
        let rate = self.rate.map_or_else(|| self.best_rate(training, &modes.coefficients), Ok)?;
        let design = Design::new(self, training, rate)?;
        let count = self.channels.unwrap_or(self.basis_functions());
        let channels = design.channels(&modes.coefficients, self.split, count)?;
        let choices = self.rate.is_none().then(|| ("rate".into(), rate)).into_iter().collect();
        Ok(Fit { choices, ..Fit::direct(design.model(&channels, &modes.basis)) })
    }
}

impl Multichannel {
    /// The trials of Remark 2. Every rate has the same number of parameters, so the training error
    /// compares them fairly.
    fn best_rate(&self, training: Training, targets: &Matrix) -> Result<f64, FitError> {
        // The filters remember about 2 × terms / ξ. Beyond half a record they would memorise it.
        let longest = training.records.iter().map(Record::samples).max().unwrap_or(0);
        let slowest = (4 * self.terms) as f64 / longest as f64;
        let per_sample = std::iter::successors(Some(1.0), |rate| Some(rate / 2.0));
        let tried = |rate: f64| -> Result<(f64, f64), FitError> {
            Ok((rate, design::residual(self, training, rate, targets)?))
        };
        let mut best = tried(2.0 / training.dt)?;
        for rate in per_sample.take_while(|rate| *rate >= slowest) {
            let other = tried(rate / training.dt)?;
            if other.1 < best.1 {
                best = other;
            }
        }
        Ok(best.0)
    }
}
