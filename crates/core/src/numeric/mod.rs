//! Numerical building blocks that know nothing of models or data.

mod banded;
pub mod bounded;
mod factors;
pub mod kalman;
pub mod karhunen_loeve;
pub mod least_squares;
pub mod levenberg_marquardt;
pub mod math;
mod matrix;
pub mod normal_equations;
pub mod recursion;
pub mod roots;
pub mod rosenbrock;
pub mod simd;
pub mod spline;
pub mod stats;

pub use matrix::{
    Columns, Matrix, difference, dot, from_columns, grid_points, linspace, rows, side_by_side,
    stacked,
};
