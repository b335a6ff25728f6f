//! Scores. Methods never score themselves: the harness applies these to free-run simulations.

mod score;

pub use score::{fit_percent, nrmse, rmse};
