//! Scores and comparisons. Methods never score themselves: the harness owns the data, the seeds, the clock
//! and the metrics.

#[cfg(feature = "cli")]
pub(crate) mod compare;
#[cfg(feature = "cli")]
mod digest;
#[cfg(feature = "cli")]
mod error;
pub(crate) mod residuals;
mod score;
#[cfg(feature = "cli")]
pub(crate) mod task;

#[cfg(feature = "cli")]
pub use compare::{Comparison, Predictor, Problem, Score, Status, Study, Test};
#[cfg(feature = "cli")]
pub use error::StudyError;
pub use score::{coverage, fit_percent, mean_width, nrmse, rmse};
#[cfg(feature = "cli")]
pub use task::Hints;
