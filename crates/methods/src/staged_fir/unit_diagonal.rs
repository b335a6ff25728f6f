//! The matrix P, whose diagonal is one.

use blockid_core::estimator::FitError;
use blockid_core::numeric::Matrix;

/// Row by row.
pub fn off_diagonal(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size * size).map(move |index| (index / size, index % size)).filter(|(i, j)| i != j)
}

pub fn from_off_diagonal(size: usize, entries: &[f64]) -> Matrix {
    let mut p = Matrix::identity(size, size);
    off_diagonal(size).zip(entries).for_each(|(at, entry)| p[at] = *entry);
    p
}

pub fn with_unit_diagonal(matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] / matrix[(i, i)])
}

pub fn inverse(p: &Matrix) -> Result<Matrix, FitError> {
    // Beyond this condition number H would be mostly amplified noise and rounding.
    let sound = |inverse: &Matrix| p.norm() * inverse.norm() < 1e8;
    p.clone().try_inverse().filter(sound).ok_or(FitError::SingularMixing)
}
