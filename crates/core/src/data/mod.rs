//! Records of inputs and outputs, and the signals that excite a plant.

pub mod excitation;
#[doc(hidden)]
pub mod gaps;
mod noise;
mod record;
pub mod richness;
mod seed;
mod signals;

pub use noise::Noise;
pub use record::{Record, Start};
pub use seed::{Seed, Stream};
pub use signals::Signals;

/// Why signals, a record or a test signal could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DataError {
    /// Two things that must have the same size do not.
    #[error("expected {expected} {what}, found {found}")]
    Size {
        /// What was counted.
        what: &'static str,
        /// The size required.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// A record needs at least one sample, one input and one output.
    #[error("a record needs at least one sample, one input and one output")]
    Empty,
    /// A sample is NaN or infinite.
    #[error("{signal} is not a finite number at sample {sample}")]
    NotFinite {
        /// The signal's name.
        signal: String,
        /// The sample, counted from 0.
        sample: usize,
    },
    /// An argument is outside its range.
    #[error("{what} must be {expected}, not {value}")]
    OutOfRange {
        /// The argument.
        what: &'static str,
        /// Its range.
        expected: &'static str,
        /// The value given.
        value: f64,
    },
}

impl DataError {
    #[doc(hidden)]
    pub fn check_size(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Size { what, expected, found }) }
    }

    #[doc(hidden)]
    pub fn check_sample_time(value: f64) -> Result<(), Self> {
        if value > 0.0 && value.is_finite() {
            return Ok(());
        }
        Err(Self::OutOfRange { what: "the sample time", expected: "positive and finite", value })
    }
}

/// Sample times that are read from files carry the rounding of their time stamps, so near is
/// enough.
pub fn same_sample_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= 0.01 * a.max(b)
}

/// `u1`, `u2`, … or `y1`, `y2`, …
pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}
