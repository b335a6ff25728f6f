use std::io::Write;
use std::path::PathBuf;

use super::{Failure, note};
use crate::bench::compare::report::{self, tables};
use crate::bench::compare::summary::Summary;
use crate::bench::compare::{Choice, Plan, Runner, Store, process, slurm, study_file};
use crate::bench::{Comparison, Study};
use crate::data::Seed;
use crate::data::read::Columns;

/// Run every method on every task and replicate, and report paired scores
///
/// The first method named is the baseline. With none named, a task runs its paper's method and the usual
/// baselines; with no task named, all run. What DIR already holds is not run again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid compare --task chen-h --method arx --command 'mine=python3 mine.py' --out study
  blockid compare --task rod --method dmdc --method operator-inference:degree=3 --out study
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

    /// Run everything again, as is needed after a change to a module that a command imports
    #[arg(long)]
    afresh: bool,

    /// Run nothing, and write the tables and the report again from the results in DIR
    #[arg(long, conflicts_with_all = ["study", "task", "method", "command", "train", "slurm"])]
    report_only: bool,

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

    /// The partition
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = CLUSTER)]
    partition: Option<String>,

    /// The time limit of each job, as sbatch takes it
    #[arg(long, value_name = "TIME", requires = "slurm", help_heading = CLUSTER)]
    time: Option<String>,

    /// The memory of each job, as sbatch takes it
    #[arg(long, alias = "memory", value_name = "SIZE", requires = "slurm", help_heading = CLUSTER)]
    mem: Option<String>,

    #[arg(long = slurm::ELEMENT_OPTION, hide = true)]
    element: Option<String>,
}

const OWN: &str = "A task of your own";
const CLUSTER: &str = "On a cluster";

impl Compare {
    /// `matches` tell the order of the methods and the commands among each other.
    pub fn execute(self, matches: &clap::ArgMatches, out: &mut impl Write) -> Result<(), Failure> {
        let comparison = if self.report_only {
            let comparison = Comparison::open(&self.out)?;
            report::write(&comparison, &self.out)?;
            comparison
        } else {
            let Some(comparison) = self.run(self.study(matches)?)? else { return Ok(()) };
            comparison.write(&self.out)?;
            comparison
        };
        let summary = Summary::of(&comparison);
        for entry in &summary.entries {
            if let Some(score) = entry.scores.iter().find(|score| score.rmse.is_none()) {
                let (first, last) = (
                    score.message.lines().next().unwrap_or_default(),
                    score.message.lines().skip(1).last(),
                );
                note(format!(
                    "{} on {}: {}: {first}{}",
                    entry.method,
                    entry.task,
                    score.status,
                    last.map_or(String::new(), |last| format!(": {last:.200}"))
                ));
            }
        }
        writeln!(out, "{}\n{}", tables::results(&summary).plain(), summary.verdict())?;
        writeln!(out, "The report is {}.", self.out.join("report.html").display())?;
        if summary.has_scores() { Ok(()) } else { Err(Failure::job("nothing was scored")) }
    }

    fn study(&self, matches: &clap::ArgMatches) -> Result<Study, Failure> {
        let mut study = self.study.as_deref().map_or_else(|| Ok(Study::new()), study_file::read)?;
        study = self.task.iter().try_fold(study, |study, task| study.task(task))?;
        if let Some(first) = self.train.first() {
            let choice = Choice::plain(&first.file_stem().unwrap_or_default().to_string_lossy());
            study.events.push(study_file::own_files(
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
        let mut named: Vec<(usize, bool, &String)> =
            places("method").zip(&self.method).map(|(place, text)| (place, true, text)).collect();
        named
            .extend(places("command").zip(&self.command).map(|(place, text)| (place, false, text)));
        named.sort();
        let known = study.methods.len();
        for (_, is_ours, text) in named {
            study = match text.split_once('=') {
                _ if is_ours => study.method(text)?,
                Some((label, line)) => study.command(label.trim(), line)?,
                None => {
                    return Err(
                        Failure::usage("expected NAME=CMD").about(format!("--command {text}"))
                    );
                }
            };
        }
        for event in &mut study.events {
            event.replicates = self.replicates.or(event.replicates);
            if !event.methods.is_empty() {
                event.methods.extend_from_slice(&study.methods[known..]);
            }
        }
        study.replicates = self.replicates.or(study.replicates);
        study.seed = self.seed.map(Seed).or(study.seed);
        study.timeout = self.timeout.map(study_file::timeout).transpose()?.or(study.timeout);
        study.recipe = format!("{}\n\n{}", process::quoted(&command_line("blockid")), study.recipe);
        Ok(study)
    }

    /// `None` from an element of a job array, which only stores its cell.
    fn run(&self, study: Study) -> Result<Option<Comparison>, Failure> {
        let (plan, program) = (Plan::new(study)?, std::env::current_exe()?);
        let store = Store::open(&self.out)?;
        let runner = Runner {
            plan: &plan,
            store: Some(&store),
            worker: Some(program.clone()),
            progress: super::progress_bar("compare"),
            afresh: self.afresh,
        };
        process::stop_children_on_interrupt();
        if let Some(element) = &self.element {
            return Ok(slurm::run_element(&runner, element).map(|()| None)?);
        }
        let (scores, due) = runner.survey();
        let absent =
            plan.cells.iter().filter(|cell| plan.heats[cell.heat].absent.is_some()).count();
        note(format!("{} to run, {} cached", due.len(), scores.len() - due.len() - absent));
        runner.reasons(&due).iter().for_each(|reason| note(format!("  {reason}")));
        if !self.slurm {
            return Ok(Some(runner.complete(scores, &due)?));
        }
        let options = [("partition", &self.partition), ("time", &self.time), ("mem", &self.mem)];
        let options: Vec<String> = options
            .iter()
            .filter_map(|(key, value)| Some(format!("--{key}={}", value.as_ref()?)))
            .collect();
        Ok(Some(slurm::complete(
            &runner,
            scores,
            &due,
            &self.out,
            &command_line(&program.to_string_lossy()),
            &options,
        )?))
    }
}

fn command_line(program: &str) -> Vec<String> {
    [program.to_owned()]
        .into_iter()
        .chain(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()))
        .collect()
}
