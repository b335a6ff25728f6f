//! The median of a score over the seeds, and the range that holds most of them.

use blockid_core::numeric::stats::{observed, quantile};

/// A median with the range that holds 95% of the seeds. The range is NaN for a single value.
#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Spread {
    /// Values that are NaN are left out.
    pub fn of(values: &[f64]) -> Self {
        let values = observed(values);
        match &values[..] {
            [only] => Self { median: *only, low: f64::NAN, high: f64::NAN },
            _ => {
                let [low, median, high] = [0.025, 0.5, 0.975].map(|level| quantile(&values, level));
                Self { median, low, high }
            }
        }
    }
}
