//! A study, from its options to its tables.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use blockid_bench::analysis::summary::Summary;
pub use blockid_bench::command::Function;
pub use blockid_bench::command::process::Called;
use blockid_bench::command::{Script, group};
use blockid_bench::report::{frames, tables};
use blockid_bench::run::Runner;
use blockid_bench::study::file;
use blockid_bench::{Choice, Contender, Definition, Entrant, Plan};
use blockid_core::data::Seed;

use super::call::as_parquet;
use crate::bench::{CATALOGUE, Comparison, Study};
use crate::commands::call::Watch;
use crate::commands::{Failure, warn};

/// A method or a task.
pub enum Entry {
    /// One of ours, as `--method` or `--task` takes it.
    Ours(String),
    /// A command line.
    Command(String),
    /// A function, with a text that changes whenever its results may.
    Function(String, Function),
}

/// The options of `blockid compare`. Methods and tasks come with their labels, where they have any.
#[allow(missing_docs)]
pub struct Wishes {
    pub methods: Vec<(Option<String>, Entry)>,
    pub tasks: Vec<(Option<String>, Entry)>,
    pub replicates: Option<usize>,
    pub seed: u64,
    pub timeout: f64,
    pub horizon: Option<usize>,
    pub baseline: Option<String>,
    pub measure: String,
    pub against: Option<PathBuf>,
    pub tolerance: Option<f64>,
    pub keep: bool,
    pub afresh: bool,
    pub force: bool,
    pub rerun: Vec<String>,
    pub depends: Vec<(String, PathBuf)>,
    /// How the study was asked for, for the report.
    pub recipe: String,
}

impl Entry {
    /// Its label and its settings, and the script if it is not one of ours.
    fn parts(self, label: Option<String>) -> Result<(Choice, Option<Script>), Failure> {
        let script = match self {
            Self::Ours(text) => {
                let choice: Choice = text.parse()?;
                return Ok((Choice { label: label.unwrap_or(choice.label), ..choice }, None));
            }
            Self::Command(line) => Script::new(&line, Path::new("."))?,
            Self::Function(identity, function) => Script::of_function(&identity, function),
        };
        Ok((Choice::named(&label.unwrap_or_default()), Some(script)))
    }
}

impl Wishes {
    fn study(self) -> Result<Definition, Failure> {
        if self.tolerance.is_some() && self.against.is_none() {
            return Err(Failure::usage("--tolerance needs --against DIR"));
        }
        let mut study = Study::new()
            .seed(Seed(self.seed))
            .measure(&self.measure)?
            .timeout(file::timeout(self.timeout)?)
            .0;
        for (label, entry) in self.tasks {
            study = match entry.parts(label)? {
                (choice, None) => {
                    study.events.push(study.event(&choice)?);
                    study
                }
                (Choice { label, .. }, Some(script)) => {
                    study.with_task_command(&label.parse::<Choice>()?.name, script)?.task(&label)?
                }
            };
        }
        for (label, entry) in self.methods {
            study.methods.push(match entry.parts(label)? {
                (choice, None) => Contender::ours(choice, CATALOGUE)?,
                (choice, Some(script)) => Contender::Other(choice.label, Entrant::Command(script)),
            });
        }
        (study.replicates, study.recipe) = (self.replicates, self.recipe);
        let options = &mut study.options;
        (options.horizon, options.baseline) = (self.horizon, self.baseline);
        (options.against, options.tolerance) = (self.against, self.tolerance);
        (options.keep, options.afresh, options.force) = (self.keep, self.afresh, self.force);
        (options.rerun, options.depends) = (self.rerun, self.depends);
        Ok(study)
    }
}

/// What a study found.
pub struct Compared {
    /// The scores, the summary and the measures, as Parquet.
    pub frames: Vec<(String, Vec<u8>)>,
    /// The table that the command prints.
    pub table: String,
    /// The headline of the report.
    pub verdict: String,
    /// Since the stored study.
    pub changes: Vec<String>,
    /// Why it did not hold up against that.
    pub failed_check: Option<String>,
    /// The runs that were made, and those that came from the cache.
    pub runs: (usize, usize),
}

/// Runs a study, as `blockid compare` does. Our methods run in processes that `worker` starts, or
/// without it in threads.
pub fn compare(
    wishes: Wishes,
    out: &Path,
    worker: Option<Vec<String>>,
    watch: &Watch,
) -> Result<Compared, Failure> {
    group::MUST_NOT_FORK.store(true, Ordering::SeqCst);
    let plan = Plan::new(Study(wishes.study()?).monitor(watch.monitor()).0, out)?;
    let mut runner = Runner::new(&plan)?;
    runner.worker = worker;
    plan.forget_draws_if_afresh();
    let (scores, due) = runner.survey();
    let runs = (due.len(), plan.cells_with_data() - due.len());
    let outcome = Comparison(runner.complete(scores, &due)?);
    let comparison = &outcome.0;
    plan.write(comparison)?;

    let summary = Summary::of(comparison);
    failures(&summary).iter().chain(&summary.caveats()).for_each(warn);
    comparison.check.iter().filter_map(|check| check.caveat()).for_each(warn);
    if !summary.has_scores() {
        warn("nothing was scored");
    }
    Ok(Compared {
        frames: as_parquet(&[
            frames::scores(comparison, &summary),
            frames::summary(&summary),
            frames::measures(comparison),
        ])?,
        table: tables::results(&summary).text(),
        verdict: summary.verdict(),
        changes: outcome.changes(),
        failed_check: outcome.passed().err().map(|error| error.to_string()),
        runs,
    })
}

/// The first run of each method on each task that was not scored.
pub fn failures(summary: &Summary) -> Vec<String> {
    let of_entry = |entry: &blockid_bench::analysis::entry::Entry| {
        let score = entry.scores.iter().find(|score| score.rmse.is_none())?;
        let (cause, command) = score.cause_and_command();
        let first = cause.lines().next().unwrap_or_default();
        let last = cause.lines().skip(1).last();
        let last = last.map_or(String::new(), |last| format!(": {last:.200}"));
        let again = command.map_or(String::new(), |line| format!("\n  To repeat it: {line}"));
        Some(format!("{} on {}: {}: {first}{last}{again}", entry.method, entry.task, score.status))
    };
    summary.entries.iter().filter_map(of_entry).collect()
}
