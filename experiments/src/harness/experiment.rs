//! What every experiment can do.

use blockid_core::{SettingError, Settings};
use blockid_report::figure::Figure;
use blockid_report::{Claim, Printed, ReportError, Results, Table};

use super::{Benchmark, Context};
use crate::error::ExperimentError;

pub trait Experiment: Settings + Send + Sync {
    /// The citation, in Markdown.
    fn paper(&self) -> &'static str;

    /// What the gallery says before the figures: what we had to choose, in the paper's own terms.
    fn introduction(&self) -> &'static str;

    /// A short name for the declared reading, which serves all the figures and decides the
    /// verdicts.
    fn reading(&self) -> String;

    /// The tables that a run lacks if the seed or the fit that they show has failed.
    fn pictured(&self) -> &'static [&'static str] {
        &[]
    }

    /// The tasks on which the paper's method meets its rivals.
    fn benchmarks(&self) -> Vec<Benchmark>;

    /// Refuses settings that do not go together.
    fn check_together(&self) -> Result<(), SettingError> {
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError>;

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError>;

    /// Every number that the paper prints as a result, beside ours.
    fn printed(&self, results: &Results) -> Result<Vec<Printed>, ReportError>;

    /// Each is made by [`Figure::drawn`], so that a fit that fails costs only its own figures.
    fn figures(&self, results: &Results) -> Vec<Figure>;
}
