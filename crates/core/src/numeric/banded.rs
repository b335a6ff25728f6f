//! Square matrices with at most two diagonals on each side of the main one.

/// The diagonals on each side. Two serve a chain of stages with two states each.
pub const HALF_WIDTH: usize = 2;

/// Row i holds the entries of columns i − 2 to i + 2.
#[derive(Clone)]
pub struct Banded(pub Vec<[f64; 2 * HALF_WIDTH + 1]>);

impl Banded {
    pub fn zeros(size: usize) -> Self {
        Self(vec![[0.0; 2 * HALF_WIDTH + 1]; size])
    }

    /// Becomes the LU factors of `shift` I − `matrix`, with the pivots stored inverted.
    ///
    /// There is no pivoting: a large enough shift makes the matrix diagonally dominant, and the
    /// integrator raises the shift (shortens its step) whenever a step turns out badly.
    pub fn factor_shifted(&mut self, shift: f64, matrix: &Self) {
        let mut above = [0.0; 5];
        let mut two_above = [0.0; 5];
        for (factors, entries) in self.0.iter_mut().zip(&matrix.0) {
            let mut row = entries.map(|entry| -entry);
            row[0] *= two_above[2];
            row[1] = (row[1] - row[0] * two_above[3]) * above[2];
            row[2] = 1.0 / (shift + row[2] - row[0] * two_above[4] - row[1] * above[3]);
            row[3] -= row[1] * above[4];
            *factors = row;
            (two_above, above) = (above, row);
        }
    }

    /// Solves in place with the factors from [`Self::factor_shifted`].
    pub fn solve(&self, values: &mut [f64]) {
        let mut near = 0.0;
        let mut far = 0.0;
        for (value, row) in values.iter_mut().zip(&self.0) {
            *value = *value - row[0] * far - row[1] * near;
            (far, near) = (near, *value);
        }
        (near, far) = (0.0, 0.0);
        for (value, row) in values.iter_mut().zip(&self.0).rev() {
            *value = (*value - row[4] * far) * row[2] - (row[3] * row[2]) * near;
            (far, near) = (near, *value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Matrix, math};

    #[test]
    fn solves_what_the_dense_matrix_multiplies() {
        let entry = |i: usize, j: usize| math::sin((3 * i + 7 * j) as f64);
        let mut band = Banded::zeros(9);
        let mut dense = Matrix::identity(9, 9) * 5.0;
        for (i, j) in (0..9).flat_map(|i| (0..9).map(move |j| (i, j))) {
            if usize::abs_diff(i, j) <= HALF_WIDTH {
                band.0[i][j + HALF_WIDTH - i] = entry(i, j);
                dense[(i, j)] -= entry(i, j);
            }
        }
        let truth = Matrix::from_fn(9, 1, entry);
        let mut values = dense * &truth;
        let mut factors = Banded::zeros(9);
        factors.factor_shifted(5.0, &band);
        factors.solve(values.as_mut_slice());
        assert!((values - truth).amax() < 1e-14);
    }
}
