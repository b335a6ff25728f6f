use blockid_core::estimator::Stop;
use blockid_core::numeric::stats::{percentage, quantile};
use blockid_report::{ReportError, Table, row};

use super::trial::{DISCRETE, PUBLISHED, Trial};
use crate::harness::Findings;

/// A run has succeeded if it converged to a model with at least this fit.
pub const GOOD_FIT: f64 = 90.0;
const PICTURED_TIME: f64 = 30.0;
const PICTURED_ITERATIONS: usize = 25;

/// `seeds` holds the same trials, in the same order, for each seed.
pub fn of(seeds: &[Vec<Trial>], readings: Findings) -> Result<Vec<Table>, ReportError> {
    let mut findings = Findings::default();
    let mut runs = Vec::new();
    let mut estimates = Vec::new();
    for (replicate, trial) in
        seeds.iter().enumerate().flat_map(|(r, trials)| trials.iter().map(move |t| (r, t)))
    {
        let Trial { example, case, .. } = *trial;
        findings.score(example, case, &measure(trial), replicate, trial.fit);
        if trial.level.is_none() {
            runs.push(row![
                example,
                case,
                replicate,
                trial.stop.to_string(),
                trial.settled,
                trial.fit
            ]);
        }
        let kept = |name: &str| case == PUBLISHED || (case == DISCRETE && name.starts_with('c'));
        let parameters = trial
            .estimates()
            .iter()
            .filter(|(name, _)| kept(name) && trial.stop == Stop::Converged);
        estimates.extend(
            parameters.map(|(name, value)| row![example, case, name.as_str(), replicate, *value]),
        );
    }
    findings.tables.extend([
        Table::new("runs", ["example", "case", "replicate", "stop", "settled", "fit"], runs),
        Table::new("estimates", ["example", "case", "parameter", "replicate", "value"], estimates)
            .keyed(&["example", "case", "parameter", "replicate"]),
        iterates(seeds),
        outputs(&seeds[0]),
    ]);
    Findings::from_iter([findings, readings]).into_tables_with(|scores, summary| {
        let kept = [
            "example",
            "case",
            "level",
            "fit",
            "low",
            "high",
            "converged_percent",
            "succeeded_percent",
            "measure",
            "value",
        ];
        let columns = kept.map(|name| (name, if name == "fit" { "value" } else { name }));
        Ok([scores, convergence(seeds).joined(&summary, &columns)?])
    })
}

fn measure(trial: &Trial) -> String {
    trial.level.map_or("fit".into(), |level| format!("fit at {level}"))
}

/// The rows of the summary, with the key of each one's score.
fn convergence(seeds: &[Vec<Trial>]) -> Table {
    let row = |(index, first): (usize, &Trial)| {
        let trials = || seeds.iter().map(|trials| &trials[index]);
        let converged = percentage(trials().map(|trial| trial.stop == Stop::Converged));
        let good =
            percentage(trials().map(|trial| trial.stop == Stop::Converged && trial.fit > GOOD_FIT));
        row![
            first.example,
            first.case,
            first.level.unwrap_or(f64::NAN),
            converged,
            good,
            measure(first)
        ]
    };
    let header = ["example", "case", "level", "converged_percent", "succeeded_percent", "measure"];
    Table::new("summary", header, seeds[0].iter().enumerate().map(row)).keyed(&header[..3])
}

/// The static map's coefficients. A run that has ended keeps its last values.
fn iterates(seeds: &[Vec<Trial>]) -> Table {
    let mut rows = Vec::new();
    for (index, first) in
        seeds[0].iter().enumerate().filter(|(_, trial)| [PUBLISHED, DISCRETE].contains(&trial.case))
    {
        for (j, (name, _)) in
            first.iterates[0].iter().enumerate().filter(|(_, (name, _))| name.starts_with('c'))
        {
            for iteration in 1..=PICTURED_ITERATIONS {
                let value =
                    |trial: &Trial| trial.iterates[iteration.min(trial.iterates.len()) - 1][j].1;
                let values: Vec<f64> = seeds.iter().map(|trials| value(&trials[index])).collect();
                let [low, median, high] = [0.25, 0.5, 0.75].map(|level| quantile(&values, level));
                rows.push(row![
                    first.example,
                    first.case,
                    name.as_str(),
                    iteration,
                    median,
                    low,
                    high
                ]);
            }
        }
    }
    Table::new(
        "iterates",
        ["example", "case", "parameter", "iteration", "median", "lower_quartile", "upper_quartile"],
        rows,
    )
}

fn outputs(trials: &[Trial]) -> Table {
    let mut rows = Vec::new();
    for Trial { example, case, picture, .. } in trials.iter().filter(|trial| trial.case != DISCRETE)
    {
        let Some(picture) = picture else { continue };
        let dt = picture.test.dt();
        let plant = picture.test.outputs().channel(0);
        for (k, plant) in plant.iter().enumerate().take((PICTURED_TIME / dt) as usize + 1) {
            let model = picture.simulated.as_ref().map_or(f64::NAN, |y| y.channel(0)[k]);
            rows.push(row![*example, *case, k as f64 * dt, *plant, model]);
        }
    }
    Table::new("outputs", ["example", "case", "t", "plant", "model"], rows)
        .signals(&["plant", "model"])
}
