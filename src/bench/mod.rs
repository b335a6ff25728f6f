//! Scores and comparisons. Methods never score themselves: the harness owns the data, the seeds,
//! the clock and the metrics.

#[cfg(feature = "cli")]
mod comparison;
#[cfg(feature = "cli")]
mod study;

#[cfg(feature = "cli")]
pub use blockid_bench::{Hints, Predictor, Problem, Score, Status, StudyError, Test};
pub use blockid_core::score::{coverage, fit_percent, mean_width, nrmse, rmse};
#[cfg(feature = "cli")]
pub use comparison::Comparison;
#[cfg(feature = "cli")]
pub(crate) use study::CATALOGUE;
#[cfg(feature = "cli")]
pub use study::Study;
