//! The instants of a file's rows, and the evenly sampled runs that they make.

mod base;
mod clock;
mod dial;
pub mod join;
mod names;
pub mod run;
pub mod sampling;
mod stamp;
mod stretch;
mod uneven;
mod unit;
mod zone;

pub use base::TimeBase;
pub use clock::{Asked, Clock, Origin, Standing};
pub use dial::Dial;
pub use names::{is_time, pair_with_own_times};
pub use sampling::Gaps;
pub use stamp::Stamp;
pub use stretch::Bounds;
pub use unit::TimeUnit;
pub use zone::Zone;

/// How far a step may be from the usual one, as a share of it. Rounded time stamps and a logger's
/// jitter stay within this; a lost sample does not.
const JITTER: f64 = 0.35;

/// Drops the rounding error of binary arithmetic: 0.3 for 3 × 0.1.
pub fn tidy(value: f64) -> f64 {
    blockid_core::common::text::rounded(value, 12)
}

fn steps(instants: &[f64]) -> Vec<f64> {
    instants.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn nearest_to_zero(values: impl Iterator<Item = f64>) -> f64 {
    values.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}
