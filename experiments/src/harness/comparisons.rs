//! Runs an experiment's benchmarks. A fit that both its rivals and its steps need is made once.

use blockid_bench::scoring::direct;
use blockid_bench::task::Task;
use blockid_bench::{Choice, Entrant, Score};
use blockid_core::SettingError;
use blockid_report::figure::Figure;
use blockid_report::{ReportError, Results, Table};

use super::benchmark::{Benchmark, Run};
use super::{Context, rivals, steps};
use crate::error::ExperimentError;

/// The methods that search among structures, orders or delays, where rounding can tip the choice.
const SEARCHES: [&str; 10] = [
    "auto",
    "arx",
    "linear",
    "narx",
    "hammerstein",
    "wiener",
    "hammerstein-wiener",
    "wiener-hammerstein",
    "feedback",
    "hysteresis",
];

const MOST_REPLICATES: usize = 10_000;

/// Runs each different method once for each replicate. The scores of a choice bear its label.
pub fn run(
    task: &Task,
    wanted: &[Choice],
    replicates: usize,
    context: &Context,
) -> Result<Vec<Run>, ExperimentError> {
    // The place of each wanted method among the different ones.
    let mut methods = Vec::<Entrant>::new();
    let mut places = Vec::new();
    for choice in wanted {
        let entrant = Entrant::ours(choice, Some(task), context.catalogue)?;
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
            searches: SEARCHES.contains(&&*choice.name),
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
        let task = (benchmarks[i].task)();
        let Benchmark { steps, .. } = &benchmarks[i];
        let mut wanted = rivals::choices(&task, context)?;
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
