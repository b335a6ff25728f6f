//! The reproductions of the papers. Each goes from settings and a seed to tables, and from those tables
//! alone to claims and figures. [`Reproduction`] runs one and returns its tables as Polars frames.

mod catalytic_rod;
mod cstr;
mod distillation_mpc;
pub(crate) mod harness;
mod interval_bounds;
mod library;
mod packed_bed;
mod qi;
#[cfg(test)]
mod tests;

pub use library::{Reproduction, ReproductionError, names};
pub use polars::frame::DataFrame;

use harness::{Benchmark, Context};

use crate::common::registry::Entry;
use crate::control::ControlError;
use crate::data::DataError;
use crate::estimate::FitError;
use crate::model::SimulationError;
use crate::numeric::least_squares::NotFinite;
use crate::plant::PlantError;
use crate::report::figure::Figure;
use crate::report::{Claim, ReportError, Results, Table};
use crate::{SettingError, Settings};

pub(crate) const EXPERIMENTS: &[Entry<dyn Experiment>] = &[
    Entry { name: "catalytic-rod", summary: "Catalytic rod", make: catalytic_rod::experiment },
    Entry { name: "packed-bed", summary: "Packed-bed reactor", make: packed_bed::experiment },
    Entry {
        name: "distillation-mpc",
        summary: "Distillation column and MPC",
        make: distillation_mpc::experiment,
    },
    Entry { name: "cstr", summary: "Continuous models and the CSTR", make: cstr::experiment },
    Entry {
        name: "interval-bounds",
        summary: "Interval bounds on column A",
        make: interval_bounds::experiment,
    },
];

pub(crate) trait Experiment: Settings + Send + Sync {
    /// The citation, in Markdown.
    fn paper(&self) -> &'static str;

    /// What the gallery says before the figures: what we had to choose, in the paper's own terms.
    fn introduction(&self) -> &'static str;

    /// The tasks on which the paper's method meets its rivals.
    fn benchmarks(&self) -> Vec<Benchmark>;

    /// Refuses settings that do not go together.
    fn check_together(&self) -> Result<(), SettingError> {
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError>;

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError>;

    fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError>;
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExperimentError {
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error(transparent)]
    Data(#[from] DataError),
    #[error(transparent)]
    Plant(#[from] PlantError),
    #[error(transparent)]
    Fit(#[from] FitError),
    #[error(transparent)]
    Simulation(#[from] SimulationError),
    #[error(transparent)]
    Control(#[from] ControlError),
    #[error(transparent)]
    Overflow(#[from] NotFinite),
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error(transparent)]
    Study(#[from] crate::bench::StudyError),
}
