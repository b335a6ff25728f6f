//! Comparisons, their tasks and folders, and the experiments.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::{Assignment, Failure, Function, Watch};
use crate::bench::compare::analysis::summary::Summary;
use crate::bench::compare::command::{Script, folder, process};
use crate::bench::compare::report::{frames, tables};
use crate::bench::compare::run::Runner;
use crate::bench::compare::study::{definition::Subject, file};
use crate::bench::compare::{Answer, Choice, Contender, Entrant, Plan, Refusal};
use crate::bench::task::Lack;
use crate::bench::{Problem, Study};
use crate::cli::{compare::failures, run::assign, warn};
use crate::common::registry;
use crate::data::{Record, Seed, Signals};
use crate::experiments::EXPERIMENTS;
use crate::experiments::harness::Job;
use crate::experiments::harness::store::{Output, Store};
use crate::model::{Model, Simulation};
use crate::report::Table;

/// A method or a task.
pub enum Entry {
    /// As `--method` or `--task` takes it.
    Ours(String),
    /// A command line.
    Command(String),
    /// With a text that changes whenever its results may.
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
    pub rerun: Vec<String>,
    pub depends: Vec<(String, PathBuf)>,
    /// For the report.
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
        Ok((Choice::plain(&label.unwrap_or_default()), Some(script)))
    }
}

impl Wishes {
    fn study(self) -> Result<Study, Failure> {
        if self.tolerance.is_some() && self.against.is_none() {
            return Err(Failure::usage("--tolerance needs --against DIR"));
        }
        let mut study = Study::new().seed(Seed(self.seed)).measure(&self.measure)?;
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
                (choice, None) => Contender::ours(choice)?,
                (choice, Some(script)) => Contender::Other(choice.label, Entrant::Command(script)),
            });
        }
        (study.replicates, study.recipe) = (self.replicates, self.recipe);
        let options = &mut study.options;
        (options.horizon, options.baseline) = (self.horizon, self.baseline);
        (options.against, options.tolerance) = (self.against, self.tolerance);
        (options.keep, options.afresh) = (self.keep, self.afresh);
        (options.rerun, options.depends) = (self.rerun, self.depends);
        Ok(study.timeout(file::timeout(self.timeout)?))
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

fn as_parquet(tables: &[Table]) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    tables.iter().map(|table| Ok((table.name.clone(), table.parquet()?))).collect()
}

/// As `blockid compare`. Our methods run in processes that `worker` starts, or without it in threads.
pub fn compare(
    wishes: Wishes,
    out: &Path,
    worker: Option<Vec<String>>,
    watch: &Watch,
) -> Result<Compared, Failure> {
    process::MUST_NOT_FORK.store(true, Ordering::SeqCst);
    let plan = Plan::new(wishes.study()?.monitor(watch.monitor()), out)?;
    let mut runner = Runner::new(&plan)?;
    runner.worker = worker;
    plan.forget_draws_if_afresh();
    let (scores, due) = runner.survey();
    let runs = (due.len(), plan.cells_with_data() - due.len());
    let comparison = runner.complete(scores, &due)?;
    plan.write(&comparison)?;

    let summary = Summary::of(&comparison);
    failures(&summary).iter().chain(&summary.caveats()).for_each(warn);
    comparison.check.iter().filter_map(|check| check.caveat()).for_each(warn);
    if !summary.has_scores() {
        warn("nothing was scored");
    }
    Ok(Compared {
        frames: as_parquet(&[
            frames::scores(&comparison, &summary),
            frames::summary(&summary),
            frames::measures(&comparison),
        ])?,
        table: tables::results(&summary).plain(),
        verdict: summary.verdict(),
        changes: comparison.changes(),
        failed_check: comparison.passed().err().map(|error| error.to_string()),
        runs,
    })
}

/// What a method is given of one replicate, and the tests with all their outputs.
pub type Drawn = (Problem, Vec<Record>);

/// The data that a study with this seed gives to its methods.
pub fn draw(task: &str, seed: Seed, replicate: usize) -> Result<Drawn, Failure> {
    let Subject::Task(mut task) = Study::new().event(&task.parse()?)?.subject else {
        unreachable!("a new study has no commands")
    };
    task.source
        .load()
        .map_err(|(Lack::Absent(cause) | Lack::Damaged(cause))| Failure::usage(cause))?;
    let sampler = task.sampler(seed, replicate);
    let draw = task.source.draw(&sampler)?;
    Ok((Problem::new(&draw, &sampler), draw.tests))
}

/// From a method's folder.
pub fn read_problem(place: &Path) -> Result<Problem, Failure> {
    folder::read_problem(place).map_err(Failure::usage)
}

/// Into a method's folder.
pub fn write_simulations(
    place: &Path,
    problem: &Problem,
    simulations: Vec<Simulation>,
) -> Result<(), Failure> {
    Ok(folder::write_answer(place, problem, &Answer::new(simulations))?)
}

/// The model, and its simulations as our own methods make them.
pub fn write_model_answer(place: &Path, problem: &Problem, model: Model) -> Result<(), Failure> {
    let of_model = |cause: String| Failure::usage(cause).about("its model does not suit the task");
    model.check_record(&problem.training[0]).map_err(|error| of_model(error.to_string()))?;
    let answer = Answer::of_model(model, problem).map_err(|Refusal(_, cause)| of_model(cause))?;
    Ok(folder::write_answer(place, problem, &answer)?)
}

/// What a task's command writes. `description` is its `task.json`, and the records are the inputs and
/// the outputs of the training runs, and of the tests.
pub fn write_task(
    place: &Path,
    description: &str,
    records: &[Vec<[Signals; 2]>; 2],
    truth: Option<&Model>,
) -> Result<(), Failure> {
    let description = serde_json::from_str(description).map_err(Failure::usage)?;
    let records = records.each_ref().map(|all| all.iter().map(|pair| pair.each_ref()).collect());
    folder::write_records(place, &description, records)?;
    truth.map_or(Ok(()), |model| super::save_model(model, &place.join("model.json")))
}

/// As `blockid run` for one experiment, whose tables it gives as Parquet. Files are written only if there is a folder.
pub fn reproduce(
    name: &str,
    (seed, rivals): (Seed, usize),
    settings: &[Assignment],
    out: Option<&Path>,
    watch: &Watch,
) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    let mut jobs =
        [Job { seed, rivals, ..Job::new(registry::find(EXPERIMENTS, "experiment", name)?) }];
    settings.iter().try_for_each(|setting| assign(&mut jobs, setting))?;
    let [job] = &jobs;
    let Some(root) = out else { return as_parquet(&job.tables(&job.context(watch.0.clone()))?) };
    let (store, output) =
        (Store { root, experiments: EXPERIMENTS }, Output::of(job, watch.0.clone())?);
    if !watch.0.is_finished() {
        store.write(&output, false)?;
        store.write_gallery()?.into_iter().for_each(warn);
    }
    as_parquet(&output.tables)
}
