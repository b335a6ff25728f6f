//! An experiment's comparisons on fresh inputs: the paper's method against its rivals, and step by step to
//! our best. A fit that both need is made once.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::{Context, rivals, steps};
use crate::bench::StudyError;
use crate::bench::compare::{Choice, Contender, Entrant, Event, Plan, Runner, Score, Study};
use crate::bench::task::{TASKS, Task};
use crate::experiments::ExperimentError;
use crate::registry;
use crate::report::figure::Figure;
use crate::report::{ReportError, Results, Table};

/// The figures have the names of the first two.
pub const TABLES: [&str; 3] = ["extra-steps", "extra-rivals", "extra-rivals-measures"];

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
    /// Whether the paper allows it.
    pub is_papers: bool,
}

impl Step {
    pub fn papers(change: &'static str, method: impl Into<String>) -> Self {
        Self { change, method: method.into(), is_papers: true }
    }

    pub fn ours(change: &'static str, method: impl Into<String>) -> Self {
        Self { change, method: method.into(), is_papers: false }
    }
}

impl Benchmark {
    /// With the steps that suit any method: it is refined, and then gives way to `auto`.
    pub fn new(title: &'static str, task: fn() -> Box<Task>) -> Self {
        let method = task().source.paper().first().map_or("auto", |(name, _)| *name);
        let steps = vec![
            Step::papers("The paper's method", method),
            Step::ours("Output-error refinement", format!("{method}:refine=true")),
            Step::ours(rivals::AUTO, "auto"),
        ];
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
    benchmark: &Benchmark,
    wanted: &[(Choice, usize)],
    context: &Context,
) -> Result<Vec<Run>, StudyError> {
    let task = (benchmark.task)();
    let spelt_out =
        |(choice, _): &(Choice, usize)| Ok(Entrant::ours(choice, Some(&task))?.description());
    let descriptions: Vec<String> =
        wanted.iter().map(spelt_out).collect::<Result<_, StudyError>>()?;
    // A method goes by the place of its first mention, and gets the most replicates that any asks for.
    let first =
        |i: usize| descriptions.iter().position(|other| *other == descriptions[i]).unwrap_or(i);
    let mut by_replicates: BTreeMap<usize, Vec<Contender>> = BTreeMap::new();
    for i in (0..wanted.len()).filter(|i| first(*i) == *i) {
        let most = (i..wanted.len()).filter(|j| first(*j) == i).map(|j| wanted[j].1).max();
        let choice = Choice { label: i.to_string(), ..wanted[i].0.clone() };
        by_replicates.entry(most.unwrap_or(0)).or_default().push(Contender::Ours(choice));
    }
    let mut study = Study::new().seed(context.seed);
    for (replicates, methods) in by_replicates {
        let label = format!("{}, {replicates} replicates", task.name);
        study.events.push(Event {
            label,
            task: *(benchmark.task)(),
            methods,
            replicates: Some(replicates),
        });
    }
    context.progress.reset();
    context.progress.set_message(format!("comparing on {}", task.name));
    let comparison =
        Runner { progress: context.progress.clone(), ..Runner::new(&Plan::new(study)?) }.run()?;

    let by_method = comparison.scores().chunk_by(|a, b| a.method == b.method);
    let by_method: HashMap<&str, &[Score]> =
        by_method.map(|scores| (&*scores[0].method, scores)).collect();
    let of = |(i, (choice, replicates)): (usize, &(Choice, usize))| {
        let labelled = |score: &Score| Score {
            task: task.name.clone(),
            method: choice.label.clone(),
            ..score.clone()
        };
        Run {
            scores: by_method[&*first(i).to_string()][..*replicates].iter().map(labelled).collect(),
            searches: crate::estimate::searches(&choice.name),
        }
    };
    Ok(wanted.iter().enumerate().map(of).collect())
}

pub fn tables(
    benchmarks: &[Benchmark],
    replicates: usize,
    context: &Context,
) -> Result<Vec<Table>, ExperimentError> {
    let (mut of_rivals, mut of_steps) = (Vec::new(), Vec::new());
    for benchmark in benchmarks {
        let rivals = rivals::choices(&(benchmark.task)())?;
        let mut wanted: Vec<_> = rivals.iter().map(|choice| (choice.clone(), replicates)).collect();
        for step in &benchmark.steps {
            wanted.push((step.method.parse()?, replicates.saturating_mul(benchmark.multiple)));
        }
        let mut runs = run(benchmark, &wanted, context)?;
        of_steps.push((benchmark, runs.split_off(rivals.len())));
        of_rivals.extend(runs);
    }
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
