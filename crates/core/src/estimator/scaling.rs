//! The change from the user's signals to those of unit size that a method works on.

use crate::model::{Affine, Block};
use crate::numeric::karhunen_loeve::KarhunenLoeve;
use crate::numeric::stats::{deviation, extent, mean, median, observed};
use crate::numeric::{Columns, Matrix, from_columns};

/// More outputs than this are reduced to a few modes, if they are correlated.
const MANY: usize = 8;

pub struct Scaling {
    pub forward: Affine,
    pub back: Affine,
}

/// Each signal's standard deviation; 1 for one that is constant.
pub fn spreads(samples: &Matrix) -> Vec<f64> {
    let spread = |j| Some(deviation(&observed(samples.col(j)))).filter(|spread| *spread > 0.0);
    (0..samples.ncols()).map(|j| spread(j).unwrap_or(1.0)).collect()
}

impl Scaling {
    pub fn standardising(samples: &Matrix) -> Self {
        Self::dividing(samples, spreads(samples))
    }

    fn dividing(samples: &Matrix, spreads: Vec<f64>) -> Self {
        let means: Vec<f64> =
            (0..samples.ncols()).map(|j| mean(&observed(samples.col(j)))).collect();
        let forward = Affine::normalising(&means, &spreads);
        Self {
            forward,
            back: Affine { weights: Matrix::from_diagonal(&spreads.into()), offset: means },
        }
    }

    /// The outputs' scaling, with at most `most` modes and none weaker than the share `weakest` of
    /// the first.
    pub fn of_outputs(samples: &Matrix, most: usize, weakest: f64) -> Self {
        Some(samples)
            .filter(|samples| samples.ncols() > MANY)
            .and_then(|samples| Self::to_modes(samples, most, weakest))
            .unwrap_or_else(|| Self::standardising(samples))
    }

    /// The Karhunen-Loève modes that stand above the noise. They keep their relative sizes, so that
    /// an error counts as it does in the outputs. `None` if a few modes leave out too much.
    fn to_modes(samples: &Matrix, most: usize, weakest: f64) -> Option<Self> {
        let deviations = spreads(samples);
        // Sensors of one field share a unit, and one that hardly moves should count for little.
        let one_field = extent(&deviations).1 < 10.0 * median(&deviations);
        let centred = Self::dividing(
            samples,
            if one_field { vec![median(&deviations); deviations.len()] } else { deviations },
        );
        let whole: Vec<usize> =
            (0..samples.nrows()).filter(|k| !samples.row(*k).sum().is_nan()).collect();
        let snapshots = Some(centred.apply(samples).select_rows(&whole))
            .filter(|_| 2 * whole.len() > samples.nrows())?;
        let modes = KarhunenLoeve::new(&snapshots, Some(most))
            .ok()
            .filter(|modes| modes.left_out() < 0.2)?;
        let values = &modes.singular_values;
        let floor = (2.0 * median(values)).max(weakest * values[0]);
        let count =
            values.iter().filter(|value| **value > floor).count().clamp(1, modes.basis.ncols());
        let basis = modes.basis.columns(0, count);
        let size = values[0] / (whole.len() as f64).sqrt();
        let across = basis.transpose() / size;
        let offset = (&across * from_columns(&[&centred.forward.offset])).data.into();
        Some(Self {
            forward: Affine { weights: across * &centred.forward.weights, offset },
            back: Affine {
                weights: &centred.back.weights * basis * size,
                offset: centred.back.offset,
            },
        })
    }

    pub fn reduces(&self) -> bool {
        !self.back.weights.is_square()
    }

    /// A missing value spoils only what depends on it.
    pub fn apply(&self, samples: &Matrix) -> Matrix {
        let Affine { weights, offset } = &self.forward;
        if self.reduces() {
            Block::from(self.forward.clone()).apply_to_rows(samples)
        } else {
            samples.map_with_location(|_, j, x| x * weights[(j, j)] + offset[j])
        }
    }
}
