//! An experiment's comparisons on fresh inputs: the paper's method against its rivals, and step by step to
//! our best. A fit that both need is made once.

use std::path::Path;

use super::{Context, rivals, steps, words};
use crate::SettingError;
use crate::bench::compare::scoring::direct;
use crate::bench::compare::{Choice, Entrant, Score};
use crate::bench::task::{TASKS, Task};
use crate::common::registry;
use crate::experiments::ExperimentError;
use crate::report::figure::Figure;
use crate::report::{OURS, ReportError, Results, Table};

/// The figures have the names of the first two.
pub const TABLES: [&str; 3] = ["extra-steps", "extra-rivals", "extra-rivals-measures"];

const MOST_REPLICATES: usize = 10_000;

pub struct Benchmark {
    /// What a reader of the paper would call the task.
    pub title: &'static str,
    pub task: fn() -> Box<Task>,
    /// Each differs from the one before in one thing. There may be none.
    pub steps: Vec<Step>,
    /// What the steps are judged by: `rmse`, or a measure of `compare`. The figure shows the first.
    pub measures: &'static [&'static str],
}

pub struct Step {
    pub change: &'static str,
    /// As `compare --method` takes it.
    pub method: String,
    /// Whose idea it is: [`Self::PAPER`], [`Self::BASELINE`] or [`OURS`].
    pub origin: &'static str,
}

impl Step {
    pub const PAPER: &'static str = "paper";
    pub const BASELINE: &'static str = "baseline";

    /// One that the paper allows.
    pub fn papers(change: &'static str, method: impl Into<String>) -> Self {
        Self { change, method: method.into(), origin: Self::PAPER }
    }

    /// Another published method.
    pub fn baseline(change: &'static str, method: &str) -> Self {
        Self { change, method: method.into(), origin: Self::BASELINE }
    }

    pub fn ours(change: &'static str, method: impl Into<String>) -> Self {
        Self { change, method: method.into(), origin: OURS }
    }

    /// The method of this name, followed by the least output error.
    pub fn refined(method: &str) -> Self {
        Self::ours("Output-error refinement", format!("{method}:refine=true"))
    }

    pub fn auto() -> Self {
        Self::ours(words::AUTO, "auto")
    }
}

impl Benchmark {
    /// With the steps that suit any method: it is refined, and then gives way to `auto`.
    pub fn new(title: &'static str, task: fn() -> Box<Task>) -> Self {
        let method = task().source.paper().first().map_or("auto", |(name, _)| *name);
        let steps =
            vec![Step::papers("The paper's method", method), Step::refined(method), Step::auto()];
        Self { title, task, steps, measures: &["nrmse"] }
    }

    /// On a task of `blockid list`.
    pub fn named(title: &'static str, task: &str) -> Self {
        Self::new(title, registry::find(TASKS, "task", task).expect("the task is registered").make)
    }

    pub fn steps(self, steps: Vec<Step>) -> Self {
        Self { steps, ..self }
    }
}

/// One method's scores on a benchmark's task, replicate by replicate.
pub struct Run {
    pub scores: Vec<Score>,
    /// Whether the method searches among structures from random starts, where rounding can tip its choice.
    pub searches: bool,
}

/// Runs each different method once for each replicate. The scores of a choice bear its label.
fn run(
    task: &Task,
    wanted: &[Choice],
    replicates: usize,
    context: &Context,
) -> Result<Vec<Run>, ExperimentError> {
    // The place of each wanted method among the different ones.
    let (mut methods, mut places) = (Vec::<Entrant>::new(), Vec::new());
    for choice in wanted {
        let entrant = Entrant::ours(choice, Some(task))?;
        let known = methods.iter().position(|other| other.description() == entrant.description());
        places.push(known.unwrap_or(methods.len()));
        methods.extend(known.is_none().then_some(entrant));
    }
    let methods: Vec<&Entrant> = methods.iter().collect();
    let by_replicate = context.each("comparing", replicates, |replicate| {
        Ok(direct::scores(task, context.seed, replicate, &methods)?)
    })?;
    let of = |(choice, place): (&Choice, usize)| {
        let labelled =
            |scores: &Vec<Score>| Score { method: choice.label.clone(), ..scores[place].clone() };
        Run {
            scores: by_replicate.iter().map(labelled).collect(),
            searches: crate::estimate::searches(&choice.name),
        }
    };
    Ok(wanted.iter().zip(places).map(of).collect())
}

pub fn tables(
    benchmarks: &[Benchmark],
    replicates: usize,
    context: &Context,
) -> Result<Vec<Table>, ExperimentError> {
    if replicates > MOST_REPLICATES {
        return Err(SettingError::invalid(
            "rivals",
            &replicates,
            format!("at most {MOST_REPLICATES}"),
        )
        .into());
    }
    let runs = context.each("comparing", benchmarks.len(), |i| {
        let (task, Benchmark { steps, .. }) = ((benchmarks[i].task)(), &benchmarks[i]);
        let mut wanted = rivals::choices(&task)?;
        for step in steps {
            wanted.push(step.method.parse()?);
        }
        let mut runs = run(&task, &wanted, replicates, context)?;
        let of_steps = runs.split_off(wanted.len() - steps.len());
        Ok((runs, (&benchmarks[i], of_steps)))
    })?;
    let (of_rivals, of_steps): (Vec<Vec<Run>>, Vec<_>) = runs.into_iter().unzip();
    let of_rivals: Vec<Run> = of_rivals.into_iter().flatten().collect();
    Ok([steps::table(&of_steps)?].into_iter().chain(rivals::tables(&of_rivals)).collect())
}

pub fn figures(benchmarks: &[Benchmark], results: &Results) -> Result<[Figure; 2], ReportError> {
    let titles: Vec<(String, &str)> =
        benchmarks.iter().map(|b| ((b.task)().name, b.title)).collect();
    Ok([steps::figure(&titles, results)?, rivals::figure(&titles, results)?])
}

pub fn is_its_file(path: &Path) -> bool {
    TABLES.iter().any(|table| path.file_stem() == Some(table.as_ref()))
}
