//! What the screen needs of its one fit.

use blockid_core::numeric::Matrix;

/// What a rough linear model makes of some records.
pub(crate) struct Pilot {
    /// At every sample of each.
    pub responses: Vec<Matrix>,
    /// Its longest dead time, in samples.
    pub delay: usize,
}
