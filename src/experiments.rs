//! The reproductions of the papers. Each goes from settings and a seed to tables, and from those
//! tables alone to claims and figures. [`Reproduction`] runs one and returns its tables as Polars
//! frames.

use std::collections::BTreeMap;

use blockid_core::common::registry;
use blockid_core::data::Seed;
use blockid_core::{Setting, SettingError, Settings, UnknownName};
use blockid_experiments::EXPERIMENTS;
use blockid_experiments::error::ExperimentError;
use blockid_experiments::harness::{Context, Job};
use indicatif::ProgressBar;
pub use polars::frame::DataFrame;

use crate::bench::CATALOGUE;

/// What the harness lends to a job.
#[doc(hidden)]
pub fn context(job: &Job, progress: ProgressBar) -> Context {
    let rivals = include_str!("../benches/papers.toml");
    Context { seed: job.seed, progress, catalogue: CATALOGUE, rivals }
}

/// The names that [`Reproduction::named`] knows.
pub fn names() -> impl Iterator<Item = &'static str> {
    EXPERIMENTS.iter().map(|entry| entry.name)
}

/// One experiment with its settings, as `blockid run` makes it.
///
/// ```
/// use blockid::Settings;
/// use blockid::experiments::Reproduction;
///
/// let mut experiment = Reproduction::named("cstr")?.rivals(0);
/// experiment.set("replicates", "3")?;
/// let frames = experiment.run()?;
/// assert_eq!(frames["claims"].get_column_names()[0], "id");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reproduction(Job);

/// Why an experiment gave no results.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ReproductionError(ExperimentError);

impl Reproduction {
    /// The experiment that `blockid list` shows under this name, with its default settings.
    pub fn named(name: &str) -> Result<Self, UnknownName> {
        Ok(Self(Job::new(registry::find(EXPERIMENTS, "experiment", name)?)))
    }

    /// The default is 1.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self(Job { seed, ..self.0 })
    }

    /// The replicates of the comparisons with other methods. The default is 5, and 0 leaves them
    /// out, which is much quicker.
    #[must_use]
    pub fn rivals(self, rivals: usize) -> Self {
        Self(Job { rivals, ..self.0 })
    }

    /// Each table by its name, with the columns and the digits of its CSV file. Nothing is written.
    pub fn run(&self) -> Result<BTreeMap<String, DataFrame>, ReproductionError> {
        let tables =
            self.0.tables(&context(&self.0, ProgressBar::hidden())).map_err(ReproductionError)?;
        Ok(tables.iter().map(|table| (table.name.clone(), table.frame().into_polars())).collect())
    }
}

impl Settings for Reproduction {
    fn settings(&self) -> Vec<Setting> {
        self.0.experiment.settings()
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        self.0.experiment.set(key, value)
    }
}
