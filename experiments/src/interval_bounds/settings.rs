//! The experiment's signals and settings.

use blockid_bench::task::column_a;
use blockid_core::common::settings::settings;

pub const OUTPUTS: [&str; 2] = ["xD", "xB"];

settings! {
    pub struct Study {
        /// Seeds, each with its own training input and fresh input.
        replicates: usize = 20 => 1..=1000,
        /// Samples in the training record.
        samples: usize = 500 => 200..=100000,
        /// Samples in the fresh record.
        fresh_samples: usize = 2000 => 200..=100000,
        /// Sample time, in minutes.
        dt: f64 = column_a::MILD.dt => 0.01..=1e4,
        /// Samples for which each random level is held.
        hold: usize = column_a::MILD.hold => 1..=50,
        /// Each flow varies by ± this share of itself.
        span: f64 = 0.003 => 1e-5..=0.05,
        /// Under the other readings, the same for the mild input.
        mild_span: f64 = column_a::MILD.span => 1e-5..=0.05,
        /// The same for the strong input.
        strong_span: f64 = column_a::STRONG.span => 1e-5..=0.05,
        /// The two Laguerre poles.
        poles: Vec<f64> = column_a::POLES.into() => -0.999..=0.999,
        /// Weight α of Theorems 1 and 3.
        alpha: f64 = 0.6 => 0.001..=0.999,
        /// The largest magnitude of p, which Theorem 3 leaves free.
        largest_p: f64 = 1000.0 => 1e-6..=1e6,
    }
}
