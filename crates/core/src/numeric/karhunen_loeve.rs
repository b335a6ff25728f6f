//! The few spatial shapes that carry a field of many correlated outputs.

use crate::numeric::least_squares::{NotFinite, Svd, orient};
use crate::numeric::{Matrix, dot};

/// With no count given, a mode is kept if its singular value exceeds this share of the first.
const WEAKEST_MODE: f64 = 1e-4;

pub struct KarhunenLoeve {
    /// One orthonormal column for each mode kept.
    pub basis: Matrix,
    /// One row for each snapshot: snapshots ≈ coefficients × basisᵀ.
    pub coefficients: Matrix,
    /// The singular values of all the modes, kept or not.
    pub singular_values: Vec<f64>,
}

impl KarhunenLoeve {
    /// Keeps at most `modes` modes of the snapshots (rows). Their mean is not removed.
    pub fn new(snapshots: &Matrix, modes: Option<usize>) -> Result<Self, NotFinite> {
        let svd = Svd::portable(snapshots)?;
        let modes = modes.unwrap_or(svd.rank(WEAKEST_MODE)).clamp(1, svd.values.len());
        let basis: Matrix = svd.v.columns(0, modes).into();
        Ok(Self { coefficients: snapshots * &basis, basis, singular_values: svd.values })
    }

    /// The norm of what the kept modes miss, as a share of the snapshots' norm.
    pub fn left_out(&self) -> f64 {
        let norm = |values: &[f64]| dot(values, values).sqrt();
        norm(&self.singular_values[self.basis.ncols()..]) / norm(&self.singular_values)
    }

    /// Restores the sign convention of [`Svd`] after the basis has changed coordinates.
    pub fn orient(&mut self) {
        orient(&mut self.basis, &mut self.coefficients);
    }
}
