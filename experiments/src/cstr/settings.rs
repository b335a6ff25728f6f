//! The experiment's settings.

use blockid_core::common::settings::settings;

settings! {
    pub struct Study {
        /// Seeds, each with its own input, noise and test input.
        replicates: usize = 100 => 1..=2000,
        /// Length of each record, in units of time.
        duration: usize = 100 => 70..=2000,
        /// Multiplies the noise of Examples 1 and 2.
        noise_factor: f64 = 1.0 => 0.0..=100.0,
        /// Multiplies the input amplitudes, which the paper does not give.
        amplitude_factor: f64 = 1.0 => 0.01..=10.0,
        /// The most solves of each fit.
        iterations: usize = 100 => 2..=1000,
    }
}
