//! An experiment's comparisons on fresh inputs: the paper's method against its rivals, and step by step to
//! our best. A fit that both need is made once.

use std::collections::HashMap;
use std::path::Path;

use super::{Context, rivals, steps, words};
use crate::SettingError;
use crate::bench::compare::{Choice, Entrant, Score, direct};
use crate::bench::task::{TASKS, Task};
use crate::experiments::ExperimentError;
use crate::registry;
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
    /// The steps get this many times the replicates of the rivals.
    pub multiple: usize,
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
        Self { title, task, steps, measures: &["nrmse"], multiple: 1 }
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

/// Runs each method for so many replicates. Its scores bear its label.
fn run(
    task: &Task,
    wanted: &[(Choice, usize)],
    context: &Context,
) -> Result<Vec<Run>, ExperimentError> {
    // Each different method, with the most replicates that are asked of it; and the place of each wanted one there.
    let (mut methods, mut places) = (Vec::<(Entrant, usize)>::new(), Vec::new());
    for (choice, replicates) in wanted {
        let entrant = Entrant::ours(choice, Some(task))?;
        let known =
            methods.iter().position(|(other, _)| other.description() == entrant.description());
        places.push(known.unwrap_or(methods.len()));
        match known {
            Some(place) => methods[place].1 = methods[place].1.max(*replicates),
            None => methods.push((entrant, *replicates)),
        }
    }
    let most = methods.iter().map(|method| method.1).max().unwrap_or(0);
    let by_replicate = context.each("comparing", most, |replicate| {
        let (places, due): (Vec<usize>, Vec<&Entrant>) = methods
            .iter()
            .enumerate()
            .filter(|(_, method)| replicate < method.1)
            .map(|(place, method)| (place, &method.0))
            .unzip();
        Ok(places
            .into_iter()
            .zip(direct::scores(task, context.seed, replicate, &due)?)
            .collect::<HashMap<_, _>>())
    })?;
    let of = |((choice, replicates), place): (&(Choice, usize), usize)| {
        let labelled = |scores: &HashMap<usize, Score>| Score {
            method: choice.label.clone(),
            ..scores[&place].clone()
        };
        Run {
            scores: by_replicate[..*replicates].iter().map(labelled).collect(),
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
        let (task, Benchmark { steps, multiple, .. }) = ((benchmarks[i].task)(), &benchmarks[i]);
        let mut wanted: Vec<_> =
            rivals::choices(&task)?.into_iter().map(|choice| (choice, replicates)).collect();
        for step in steps {
            wanted.push((step.method.parse()?, replicates * multiple));
        }
        let mut runs = run(&task, &wanted, context)?;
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
