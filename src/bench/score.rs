use crate::data::Signals;
use crate::numeric::stats;

/// The root of the mean squared error over all samples and channels. Panics if the shapes differ.
pub fn rmse(truth: &Signals, simulated: &Signals) -> f64 {
    stats::rms((&truth.0 - &simulated.0).as_slice())
}
