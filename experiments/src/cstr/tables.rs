//! The tables of the declared reading.

use blockid_core::estimator::Stop;
use blockid_core::numeric::stats::{percentage, quantile};
use blockid_report::{ReportError, Rule, Table, row};

use super::trial::{DISCRETE, LINEAR, PUBLISHED, Trial};
use crate::harness::Findings;

const PICTURED_TIME: f64 = 30.0;
const PICTURED_ITERATIONS: usize = 25;

/// A run has succeeded if it converged to a model that is close to the plant.
pub fn has_succeeded(has_converged: bool, fit: f64) -> bool {
    has_converged && Rule::CLOSE.accepts(100.0 - fit)
}

/// The name of a score, at one level of a sweep or outside any.
pub fn measure(name: &str, level: Option<f64>) -> String {
    level.map_or(name.into(), |level| format!("{name} at {level}"))
}

pub fn of(trials: &[Trial], mut findings: Findings) -> Result<Vec<Table>, ReportError> {
    let mut runs = Vec::new();
    let mut estimates = Vec::new();
    let mut cases: Vec<Vec<&Trial>> = Vec::new();
    for trial in trials {
        let Trial { example, case, level, replicate, stop, settled, fit, .. } = *trial;
        if level.is_none() {
            runs.push(row![example, case, replicate, stop.to_string(), settled, fit]);
        }
        let kept = |name: &str| case == PUBLISHED || (case == DISCRETE && name.starts_with('c'));
        let parameters =
            trial.estimates().filter(|(name, _)| kept(name) && stop == Stop::Converged);
        estimates
            .extend(parameters.map(|(name, value)| row![example, case, name, replicate, value]));
        let is_its_case = |seeds: &&mut Vec<&Trial>| {
            (seeds[0].example, seeds[0].case, seeds[0].level) == (example, case, level)
        };
        match cases.iter_mut().find(is_its_case) {
            Some(seeds) => seeds.push(trial),
            None => cases.push(vec![trial]),
        }
    }
    findings.tables.extend([
        Table::new("runs", ["example", "case", "replicate", "stop", "settled", "fit"], runs)
            .keyed(&["example", "case", "replicate"]),
        Table::new("estimates", ["example", "case", "parameter", "replicate", "value"], estimates)
            .keyed(&["example", "case", "parameter", "replicate"]),
        iterates(&cases),
        outputs(trials),
    ]);
    findings.into_tables_with(|scores, summary| {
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
        Ok([scores, convergence(&cases).joined(&summary, &columns)?])
    })
}

/// The rows of the summary, with the key of each one's score. Each case has its seeds.
fn convergence(cases: &[Vec<&Trial>]) -> Table {
    let row = |seeds: &Vec<&Trial>| {
        let Trial { example, case, level, .. } = *seeds[0];
        let converged = percentage(seeds.iter().map(|trial| trial.stop == Stop::Converged));
        let succeeded = percentage(
            seeds.iter().map(|trial| has_succeeded(trial.stop == Stop::Converged, trial.fit)),
        );
        row![example, case, level.unwrap_or(f64::NAN), converged, succeeded, measure("fit", level)]
    };
    let header = ["example", "case", "level", "converged_percent", "succeeded_percent", "measure"];
    Table::new("summary", header, cases.iter().map(row)).keyed(&header[..3])
}

/// The static map's coefficients. A run that has ended keeps its last values.
fn iterates(cases: &[Vec<&Trial>]) -> Table {
    let mut rows = Vec::new();
    for seeds in cases.iter().filter(|seeds| [PUBLISHED, DISCRETE].contains(&seeds[0].case)) {
        let first = seeds[0];
        for (j, (name, _)) in
            first.estimates().enumerate().filter(|(_, (name, _))| name.starts_with('c'))
        {
            for iteration in 1..=PICTURED_ITERATIONS {
                let value =
                    |trial: &&Trial| trial.iterates[iteration.min(trial.iterates.len()) - 1][j].1;
                let values: Vec<f64> = seeds.iter().map(value).collect();
                let [low, median, high] = [0.25, 0.5, 0.75].map(|level| quantile(&values, level));
                rows.push(row![first.example, first.case, name, iteration, median, low, high]);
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
    for Trial { example, case, picture, .. } in
        trials.iter().filter(|trial| ![DISCRETE, LINEAR].contains(&trial.case))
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
