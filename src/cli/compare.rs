use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use blockid_bench::analysis::check::TOLERANCE;
use blockid_bench::analysis::summary::Summary;
use blockid_bench::command::{group, process};
use blockid_bench::report::tables;
use blockid_bench::run::{Runner, slurm};
use blockid_bench::study::resources::Request;
use blockid_bench::study::{file, own_files};
use blockid_bench::{Choice, Plan, report};
use blockid_core::data::Seed;
use blockid_read::Columns;

use super::launch::Launch;
use crate::bench::{Comparison, Study};
use crate::commands::compare::failures;
use crate::commands::targets::Replacing;
use crate::commands::{Failure, note, warn};

/// Run every method on every task and replicate, and report paired scores
///
/// The first method named is the baseline. With none named, a task runs its paper's method and the
/// usual baselines; with no task named, all run. What DIR already holds is not run again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid compare --task chen-h --method arx --command 'mine=python3 mine.py' --out study
  blockid compare --task rod --method dmdc --method operator-inference:degree=3 --out study
  blockid compare --task-command 'tank=python3 tank.py' --task tank:noise=0.1 --out study
  blockid compare study.toml --against accepted --out study
  blockid compare --train a.csv --test b.csv --window 20 --method arx --method auto --out study")]
pub struct Compare {
    /// A file that holds the study; the options add to it or override it
    #[arg(value_name = "STUDY.toml")]
    study: Option<PathBuf>,

    /// Where the results go
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    #[arg(long, value_name = "T", help = "A task of `blockid list`, as NAME[:KEY=VALUE]…")]
    task: Vec<String>,

    #[arg(
        long,
        value_name = "M",
        help = "A method of `blockid list`, as [LABEL=]NAME[:KEY=VALUE]…"
    )]
    method: Vec<String>,

    /// An external method, which gets a folder of data as its last argument
    #[arg(long, value_name = "NAME=CMD")]
    command: Vec<String>,

    /// Draws of each task [default: 10, or 1 of logged data]
    #[arg(long, value_name = "N")]
    replicates: Option<usize>,

    /// The root of all random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The limit on one method's fit and predictions [default: 3600]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    timeout: Option<f64>,

    /// Rank the methods by how their models predict K samples ahead from noisy outputs, in place of
    /// a free run
    #[arg(long, value_name = "K", conflicts_with = "report_only")]
    horizon: Option<usize>,

    /// The method that the others are held against [default: the first]
    #[arg(long, value_name = "METHOD", help_heading = REPORT)]
    baseline: Option<String>,

    /// What table.tex and the figures of sweeps show: rmse, nrmse, ratio, fit-seconds, cpu-seconds,
    /// peak-megabytes, coverage, width, static-block or linear-block [default: rmse]
    #[arg(long, value_name = "NAME", help_heading = REPORT)]
    measure: Option<String>,

    /// Exit with 1 if a method got worse than in the study stored in DIR, newly fails, or has gone
    #[arg(long, value_name = "DIR", help_heading = REPORT)]
    against: Option<PathBuf>,

    /// The share by which an error may rise above the stored one [default: 0.05]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = REPORT)]
    tolerance: Option<f64>,

    /// Run nothing, and write the tables and the report again from the results in --out
    #[arg(long, help_heading = REPORT, conflicts_with_all = [
        "study", "task", "task_command", "method", "command", "train", "slurm", "keep", "rerun", "depends"
    ])]
    report_only: bool,

    /// Keep each run's folder under runs/, with its predictions, model and log; a failed run's is
    /// always kept
    #[arg(long, help_heading = CACHE)]
    keep: bool,

    /// Run this method again, and leave the rest
    #[arg(long, value_name = "METHOD", help_heading = CACHE)]
    rerun: Vec<String>,

    /// Run a command again whenever this file or folder changes; the sources beside its script
    /// count anyway
    #[arg(long, value_name = "NAME=PATH", help_heading = CACHE)]
    depends: Vec<String>,

    /// Run everything again
    #[arg(long, help_heading = CACHE)]
    afresh: bool,

    #[command(flatten)]
    replacing: Replacing,

    /// A command that writes a task's records; --task NAME:KEY=VALUE gives it settings
    #[arg(long, value_name = "NAME=CMD", help_heading = OWN)]
    task_command: Vec<String>,

    /// A training file
    #[arg(long, value_name = "FILE", requires = "test", help_heading = OWN)]
    train: Vec<PathBuf>,

    /// A test file
    #[arg(long, value_name = "FILE", requires = "train", help_heading = OWN)]
    test: Vec<PathBuf>,

    /// The first outputs of each test file, which set the initial state and are not scored
    #[arg(long, value_name = "N", requires = "train", help_heading = OWN)]
    window: Option<usize>,

    #[command(flatten, next_help_heading = OWN)]
    columns: Columns,

    /// Submit what is missing as a Slurm job array, and wait; DIR must be shared with the nodes
    #[arg(long, help_heading = CLUSTER)]
    slurm: bool,

    #[command(flatten, next_help_heading = CLUSTER)]
    request: Request,

    #[arg(long = slurm::ELEMENT_OPTION, hide = true)]
    element: Option<String>,
}

const REPORT: &str = "The report and the check";
const CACHE: &str = "What is run and kept";
const OWN: &str = "A task of your own";
const CLUSTER: &str = "On a cluster";

/// The two sides of an option's `NAME=…`.
fn named<'a>(option: &str, text: &'a str, value: &str) -> Result<(&'a str, &'a str), Failure> {
    let refusal =
        || Failure::usage(format!("expected NAME={value}")).about(format!("--{option} {text}"));
    text.split_once('=').map(|(name, value)| (name.trim(), value)).ok_or_else(refusal)
}

impl Compare {
    /// `matches` tell the order of the methods and the commands among each other.
    pub fn execute(
        self,
        matches: &clap::ArgMatches,
        launch: &Launch,
        out: &mut impl Write,
    ) -> Result<(), Failure> {
        let comparison = if self.report_only {
            Some(self.report_again()?)
        } else {
            self.run(self.study(matches, launch)?, launch)?
        };
        let Some(comparison) = comparison else { return Ok(()) };
        // A check that is only being reported again has had its exit status.
        let is_checked = !self.report_only || self.against.is_some();
        let summary = Summary::of(&comparison.0);
        failures(&summary).iter().for_each(note);
        summary.caveats().iter().for_each(warn);
        writeln!(out, "{}\n{}", tables::results(&summary).text(), summary.verdict())?;
        if comparison.0.horizon.is_some() {
            writeln!(out, "The errors are those of {}.", comparison.0.what_is_scored())?;
        }
        if let Some(check) = &comparison.0.check {
            check.caveat().into_iter().for_each(warn);
            writeln!(out, "{}.", check.headline())?;
            // The error repeats those that fail, and a terminal need not show them twice.
            let is_shared = std::io::stdout().is_terminal() && std::io::stderr().is_terminal();
            for (_, line) in check.lines().filter(|(fails, _)| !(*fails && is_shared && is_checked))
            {
                writeln!(out, "  {line}")?;
            }
        }
        if let Some(name) = report::other_name_for_table(&self.out) {
            warn(format!(
                "table.tex is not blockid's and is left as it is; the table is in {name}"
            ));
        }
        writeln!(out, "The report is {}.", self.out.join("report.html").display())?;
        if is_checked {
            comparison.passed()?;
        }
        if summary.has_scores() { Ok(()) } else { Err(Failure::job("nothing was scored")) }
    }

    fn refuse_idle_tolerance(&self, against: Option<&PathBuf>) -> Result<(), Failure> {
        let is_idle = self.tolerance.is_some() && against.is_none();
        if is_idle { Err(Failure::usage("--tolerance needs --against DIR")) } else { Ok(()) }
    }

    fn report_again(&self) -> Result<Comparison, Failure> {
        self.refuse_idle_tolerance(self.against.as_ref())?;
        let mut comparison = Comparison::open(&self.out)?;
        comparison = self
            .baseline
            .iter()
            .try_fold(comparison, |comparison, method| comparison.baseline(method))?;
        comparison = self
            .measure
            .iter()
            .try_fold(comparison, |comparison, name| comparison.measure(name))?;
        if let Some(stored) = &self.against {
            if blockid_bench::Comparison::is_one_study(stored, &self.out) {
                return Err(Failure::usage(
                    "--against and --out hold one study, which cannot be checked against itself",
                ));
            }
            comparison = comparison.against(stored, self.tolerance.unwrap_or(TOLERANCE))?;
        }
        comparison.report(&self.out)?;
        Ok(comparison)
    }

    fn with_options(&self, mut study: Study) -> Result<Study, Failure> {
        for text in &self.depends {
            let (name, path) = named("depends", text, "PATH")?;
            study = study.depends(name, path);
        }
        study = self.measure.iter().try_fold(study, |study, name| study.measure(name))?;
        let options = &mut study.0.options;
        options.force = self.replacing.force;
        (options.afresh, options.keep) = (self.afresh, self.keep || options.keep);
        options.rerun.extend_from_slice(&self.rerun);
        options.baseline = self.baseline.clone().or(options.baseline.take());
        options.against = self.against.clone().or(options.against.take());
        options.horizon = self.horizon.or(options.horizon);
        options.tolerance = self.tolerance.or(options.tolerance);
        self.refuse_idle_tolerance(options.against.as_ref()).map(|()| study)
    }

    fn study(&self, matches: &clap::ArgMatches, launch: &Launch) -> Result<Study, Failure> {
        let mut study = self.study.as_deref().map_or_else(|| Ok(Study::new()), Study::from_file)?;
        for text in &self.task_command {
            let (name, line) = named("task-command", text, "CMD")?;
            study = study.task_command(name, line)?;
        }
        study = self.task.iter().try_fold(study, |study, task| study.task(task))?;
        if let Some(first) = self.train.first() {
            let choice = Choice::named(&first.file_stem().unwrap_or_default().to_string_lossy());
            study.0.events.push(own_files::event(
                study.0.catalogue,
                &choice,
                [&self.train, &self.test],
                &self.columns,
                self.window.unwrap_or(0),
            )?);
        } else if self.columns != Columns::default() {
            return Err(Failure::usage(
                "options that pick columns are only for --train and --test",
            ));
        }

        let places = |option| matches.indices_of(option).into_iter().flatten();
        let mut given: Vec<(usize, bool, &String)> =
            places("method").zip(&self.method).map(|(place, text)| (place, true, text)).collect();
        given
            .extend(places("command").zip(&self.command).map(|(place, text)| (place, false, text)));
        given.sort();
        let known = study.0.methods.len();
        for (_, is_ours, text) in given {
            study = if is_ours {
                study.method(text)?
            } else {
                let (label, line) = named("command", text, "CMD")?;
                study.command(label, line)?
            };
        }
        for event in &mut study.0.events {
            event.notes.iter().for_each(warn);
            event.replicates = self.replicates.or(event.replicates);
            if !event.methods.is_empty() {
                event.methods.extend_from_slice(&study.0.methods[known..]);
            }
        }
        study.0.replicates = self.replicates.or(study.0.replicates);
        study.0.seed = self.seed.map(Seed).or(study.0.seed);
        study.0.timeout = self.timeout.map(file::timeout).transpose()?.or(study.0.timeout);
        study.0.recipe = format!(
            "{}\n\n{}",
            process::quoted(&command_line(&["blockid".into()], launch)),
            study.0.recipe
        );
        self.with_options(study)
    }

    /// `None` from an element of a job array, which only stores its cell.
    fn run(&self, study: Study, launch: &Launch) -> Result<Option<Comparison>, Failure> {
        let plan = Plan::new(study.0, &self.out)?;
        let mut runner = Runner::new(&plan)?;
        (runner.worker, runner.progress) =
            (Some(launch.program.clone()), super::progress::progress_bar("compare"));
        group::stop_children_on_interrupt();
        if let Some(element) = &self.element {
            return Ok(slurm::run_element(&runner, element).map(|()| None)?);
        }
        plan.forget_draws_if_afresh();
        let (scores, due) = runner.survey();
        note(format!("{} to run, {} cached", due.len(), plan.cells_with_data() - due.len()));
        runner.reasons(&due).iter().for_each(|reason| note(format!("  {reason}")));
        let comparison = if self.slurm {
            let command = command_line(&launch.program, launch);
            let requests = [&plan.options.slurm, &self.request];
            let tell = &|message| runner.progress.suspend(|| note(message));
            slurm::Slurm { runner: &runner, command, requests, tell }.complete(scores, &due)?
        } else {
            runner.complete(scores, &due)?
        };
        plan.write(&comparison)?;
        if plan.is_against_itself() {
            note("The stored study is the one in --out, so its comparison.json is left as it was.");
        }
        Ok(Some(Comparison(comparison)))
    }
}

fn command_line(program: &[String], launch: &Launch) -> Vec<String> {
    let arguments = launch.arguments.iter().map(|word| word.to_string_lossy().into_owned());
    program.iter().cloned().chain(arguments).collect()
}
