use super::trial::{DISCRETE, PUBLISHED, Trial};
use crate::estimate::Stop;
use crate::numeric::stats::percentage;
use crate::report::{Spread, Table, row};

/// A run has succeeded if it converged to a model with at least this fit.
pub const GOOD_FIT: f64 = 90.0;
/// The part of the test run that is pictured, in units of time.
const PICTURED: f64 = 50.0;

/// `seeds` holds the same trials, in the same order, for each seed.
pub fn of(seeds: &[Vec<Trial>]) -> Vec<Table> {
    let (mut runs, mut estimates) = (Vec::new(), Vec::new());
    for (replicate, trial) in
        seeds.iter().enumerate().flat_map(|(r, trials)| trials.iter().map(move |t| (r, t)))
    {
        let Trial { example, case, .. } = *trial;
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
        let parameters =
            trial.parameters.iter().filter(|(name, _)| kept(name) && trial.stop == Stop::Converged);
        estimates.extend(
            parameters.map(|(name, value)| row![example, case, name.as_str(), replicate, *value]),
        );
    }
    let [iterates, outputs] = pictures(&seeds[0]);
    vec![
        summary(seeds),
        Table::new("runs", ["example", "case", "replicate", "stop", "settled", "fit"], runs),
        Table::new("estimates", ["example", "case", "parameter", "replicate", "value"], estimates),
        iterates,
        outputs,
    ]
}

fn summary(seeds: &[Vec<Trial>]) -> Table {
    let row = |(index, first): (usize, &Trial)| {
        let trials = || seeds.iter().map(|trials| &trials[index]);
        let fit = Spread::of(&trials().map(|trial| trial.fit).collect::<Vec<_>>());
        let converged = percentage(trials().map(|trial| trial.stop == Stop::Converged));
        let good =
            percentage(trials().map(|trial| trial.stop == Stop::Converged && trial.fit > GOOD_FIT));
        row![
            first.example,
            first.case,
            first.level.unwrap_or(f64::NAN),
            fit.median,
            fit.low,
            fit.high,
            converged,
            good
        ]
    };
    let header = [
        "example",
        "case",
        "level",
        "fit",
        "low",
        "high",
        "converged_percent",
        "succeeded_percent",
    ];
    Table::new("summary", header, seeds[0].iter().enumerate().map(row))
}

fn pictures(trials: &[Trial]) -> [Table; 2] {
    let (mut iterates, mut outputs) = (Vec::new(), Vec::new());
    for Trial { example, case, picture, .. } in trials {
        let Some(picture) = picture else { continue };
        for (curve, iteration) in picture.curves.iter().zip(1..).take(30) {
            let curve = curve.iter().filter(|(name, _)| name.starts_with('c'));
            iterates.extend(
                curve.map(|(name, value)| row![*example, *case, name.as_str(), iteration, *value]),
            );
        }
        let (dt, plant) = (picture.test.dt(), picture.test.outputs().channel(0));
        for k in (0..=(PICTURED / dt) as usize)
            .step_by((0.1 / dt).max(1.0) as usize)
            .filter(|_| *case != DISCRETE)
        {
            let model = picture.simulated.as_ref().map_or(f64::NAN, |y| y.channel(0)[k]);
            outputs.push(row![*example, *case, k as f64 * dt, plant[k], model]);
        }
    }
    [
        Table::new("iterates", ["example", "case", "parameter", "iteration", "value"], iterates),
        Table::new("outputs", ["example", "case", "t", "plant", "model"], outputs)
            .signals(&["plant", "model"]),
    ]
}
