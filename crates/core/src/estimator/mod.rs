//! What every method takes and gives.

mod error;
mod finding;
mod monitor;
pub mod scaling;
mod training;

pub use error::FitError;
pub use finding::{Approach, Fault, Finding, Masked, Route, Verdict};
pub use monitor::{Monitor, Progress};
pub use training::Training;

use crate::Settings;
use crate::data::{Record, Seed};
use crate::model::Model;

/// An estimator whose settings can be listed and changed as text.
pub trait Method: Estimator + Settings {}

impl<T: Estimator + Settings> Method for T {}

/// A way to get a model from data.
pub trait Estimator: Send + Sync {
    /// Fits one model to all the records, which are separate runs of one system at one sample time.
    ///
    /// A request that cannot be served is an error. How a valid but hard fit ended is
    /// [`Fit::stop`].
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError>;

    /// Fits as [`Self::fit`] does, but reports its progress, and ends with [`FitError::Cancelled`]
    /// if the monitor says so.
    ///
    /// `OutputError` and `Process` report each step of their searches. By default a method reports
    /// only before and after its fit.
    fn fit_monitored(
        &self,
        records: &[Record],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        monitor.step()?;
        let fit = self.fit(records, seed)?;
        monitor.step().map(|()| fit)
    }
}

/// A fitted model and how the fit ended.
#[derive(Debug, Clone)]
pub struct Fit {
    /// The model.
    pub model: Model,
    /// Why the method stopped.
    pub stop: Stop,
    /// The estimates that the method's paper reports, by name. If it reports none, they are the
    /// numbers of [`Model::blocks`] that are not zero, under names such as `curves2.curves[0].low`.
    pub parameters: Vec<(String, f64)>,
    /// Their values after each iteration. Empty if the method does not iterate.
    #[doc(hidden)]
    pub iterates: Vec<Vec<f64>>,
    /// What else the method took from the data, by name.
    #[doc(hidden)]
    pub choices: Vec<(String, f64)>,
    /// The candidates of a method that searches.
    pub trials: Vec<Trial>,
    /// What else the user should know.
    pub findings: Vec<Finding>,
}

/// One candidate of a search.
#[derive(Debug, Clone)]
pub struct Trial {
    /// The method that fits its family.
    pub method: String,
    /// Its orders and curves.
    pub description: String,
    /// The unknowns that the data determine, initial states included.
    pub parameters: usize,
    /// The RMSE to expect of a free run on data that it has not seen, in % of the outputs' standard
    /// deviation. For `arx` it is measured on held-out samples. It is infinite for a model that
    /// cannot be run freely, or that was ruled out.
    pub expected_percent: f64,
    /// Schwarz's criterion, of which only differences mean anything; the lower, the likelier. None
    /// for `arx`, and for a model that was ruled out.
    pub schwarz: Option<f64>,
    /// Whether it leaves only white noise, and the data determine it.
    pub explains: bool,
    /// The one output that it is of, counted from 0, if it is not of all.
    pub output: Option<usize>,
    /// Whether it is the model, or part of it.
    pub chosen: bool,
}

impl Fit {
    /// The result of a method that does not iterate.
    pub fn direct(model: Model) -> Self {
        Self {
            parameters: model.named_parameters(),
            model,
            stop: Stop::Converged,
            iterates: Vec::new(),
            choices: Vec::new(),
            trials: Vec::new(),
            findings: Vec::new(),
        }
    }
}

/// How a fit ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The estimate stopped changing, or the method does not iterate.
    Converged,
    /// The estimate was still changing. The model is the last iterate.
    IterationLimit,
    /// The iteration ran away. The model is its last iterate, and should not be used.
    Diverged,
    /// The error could still fall, but no step that keeps the model sound lowers it. The model is
    /// the last iterate.
    Stalled,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration limit",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
        })
    }
}
