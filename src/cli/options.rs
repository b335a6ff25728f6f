//! Arguments that several commands share.

use std::path::PathBuf;

use blockid_core::common::registry;
use blockid_core::common::registry::Entry;
use blockid_experiments::harness::store::Store;
use blockid_experiments::{EXPERIMENTS, Experiment};
use blockid_read::{Columns, Gaps, Reader, Stretch};

use crate::commands::Failure;

#[derive(clap::Args)]
pub struct ReadOptions {
    #[command(flatten)]
    columns: Columns,

    #[command(flatten)]
    stretch: Stretch,

    /// What to do where time is uneven
    #[arg(long, value_enum, default_value_t = Gaps::Auto)]
    gaps: Gaps,
}

impl ReadOptions {
    pub fn reader(&self) -> Reader {
        Reader::with(&self.columns, &self.stretch).gaps(self.gaps)
    }
}

#[derive(clap::Args)]
pub struct Selection {
    /// Experiments, as `blockid list` names them [default: all]
    #[arg(value_name = "EXPERIMENT")]
    pub names: Vec<String>,

    /// The folder that holds results/ and figures/
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub out: PathBuf,
}

impl Selection {
    pub fn store(&self) -> Store<'_> {
        Store { root: &self.out, experiments: EXPERIMENTS }
    }

    pub fn entries(&self) -> Result<Vec<&'static Entry<dyn Experiment>>, Failure> {
        let find = |name: &String| Ok(registry::find(EXPERIMENTS, "experiment", name)?.name);
        let named = self.names.iter().map(find).collect::<Result<Vec<_>, Failure>>()?;
        Ok(EXPERIMENTS
            .iter()
            .filter(|entry| named.is_empty() || named.contains(&entry.name))
            .collect())
    }
}

/// The value of a `--level`.
pub fn level(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|level| *level > 0.0 && *level < 1.0)
        .ok_or("expected a level between 0 and 1, such as 0.95")
}
