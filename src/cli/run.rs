use std::io::Write;

use blockid_core::common::text::counted;
use blockid_core::data::Seed;
use blockid_experiments::harness::store::Output;
use blockid_experiments::harness::{Job, PICTURE_FORMS};
use blockid_report::Results;
use blockid_report::gallery::{Standing, tally};

use super::progress::for_each_job;
use crate::cli::options::Selection;
use crate::commands::options::Assignment;
use crate::commands::run::assign;
use crate::commands::targets::Replacing;
use crate::commands::{Failure, warn};

/// Run experiments, and write their tables, claims and figures
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid run
  blockid run catalytic-rod --set clock=time --seed 2 --rivals 0 --out trial")]
pub struct Run {
    #[command(flatten)]
    selection: Selection,

    /// The root of all random numbers
    #[arg(long, value_name = "N", default_value_t = Job::DEFAULT_SEED)]
    seed: u64,

    /// Replicates of each paper's comparisons with other methods; 0 leaves them out, which is much
    /// quicker
    #[arg(long, value_name = "N", default_value_t = Job::DEFAULT_RIVALS)]
    rivals: usize,

    /// Change a setting in each experiment that has it; EXPERIMENT.KEY changes it in one
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,

    /// Print what moves in the stored results, and remove an experiment's other tables and figures
    #[arg(long)]
    replace: bool,

    #[command(flatten)]
    replacing: Replacing,
}

impl Run {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let job = |entry| Job { seed: Seed(self.seed), rivals: self.rivals, ..Job::new(entry) };
        let mut jobs: Vec<Job> = self.selection.entries()?.into_iter().map(job).collect();
        for assignment in &self.set {
            assign(&mut jobs, assignment)?;
        }
        let store = self.selection.store();
        for job in &jobs {
            job.experiment
                .check_together()
                .map_err(|error| Failure::from(error).about(job.entry.name))?;
            store.check(job.entry.name, self.replacing.force)?;
        }
        // All is made before any is written, so an experiment that fails leaves its earlier results
        // as they were.
        let mut outcome = Ok(());
        let mut written = false;
        let outputs = for_each_job(&jobs, Output::of);
        for output in outputs {
            let output = match output {
                Ok(output) => output,
                Err(failure) => {
                    outcome = outcome.and(Err(failure));
                    continue;
                }
            };
            let name = output.name;
            let moved = if self.replace { store.what_moves(&output)? } else { Vec::new() };
            let removed = store.write(&output, self.replace)?;
            moved.iter().chain(&removed).try_for_each(|line| writeln!(out, "{line}"))?;
            written = true;
            writeln!(out, "{name}: {}", summary(&output)?)?;
        }
        if written {
            store.write_gallery()?.into_iter().for_each(warn);
            if store.owns_gallery() {
                writeln!(out, "Gallery: {}", store.gallery().display())?;
            }
        }
        outcome
    }
}

/// Counts the figures, the paper's findings by their standing, and the runs that failed.
fn summary(output: &Output) -> Result<String, Failure> {
    let results = Results::of(&output.tables);
    let counts = tally(&results)?.into_iter().zip(Standing::ALL).filter(|(count, _)| *count > 0);
    let counts: Vec<String> =
        counts.map(|(count, standing)| format!("{count} {}", standing.name())).collect();
    let failed = match results.table("failures")?.rows() {
        0 => String::new(),
        count => format!("; {} failed, see failures.csv", counted(count, "run")),
    };
    let figures = output.pictures.len() / PICTURE_FORMS.len();
    Ok(format!("{figures} figures; findings: {}{failed}", counts.join(", ")))
}
