//! Scores. Methods never score themselves: the harness applies these to free-run simulations.

pub(crate) mod residuals;
mod score;

pub use score::{coverage, fit_percent, mean_width, nrmse, rmse};
