//! An instant as the file would have it.

use super::{Stamp, tidy};

/// What is left of a clock once its rows have become samples.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dial {
    /// For stamps: the local time of instant 0 in seconds, and whether that counts from 1970.
    pub(super) zero: Option<(f64, bool)>,
}

impl Dial {
    /// As `--exclude` takes it.
    pub fn shown(self, instant: f64) -> String {
        match self.zero {
            Some((zero, true)) => {
                Stamp::since_1970(1_000_000 * ((zero + instant) * 1e3).round() as i128, false)
                    .to_string()
            }
            Some((zero, false)) => Stamp::elapsed(tidy(zero + instant)).to_string(),
            // An epoch time has more digits than are tidied.
            None => if instant.abs() < 1e8 { tidy(instant) } else { instant }.to_string(),
        }
    }
}
