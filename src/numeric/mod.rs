//! Numerical building blocks that know nothing of models or data.

mod banded;
pub mod least_squares;
mod matrix;
pub mod rosenbrock;
pub mod spline;
pub mod stats;

pub use matrix::{Columns, Matrix, dot, from_columns, linspace, side_by_side, stacked};
