//! One Hammerstein branch of the model.

use blockid_core::numeric::{Matrix, stacked};

pub struct Channel {
    /// β: the coefficient of each basis function.
    pub(super) nonlinearity: Vec<f64>,
    /// α: one row for each filter, one column for each mode.
    pub(super) weights: Matrix,
}

impl Channel {
    /// This channel's part of Θ.
    pub(super) fn parameters(&self) -> Matrix {
        stacked(&self.nonlinearity.iter().map(|beta| &self.weights * *beta).collect::<Vec<_>>())
    }
}
