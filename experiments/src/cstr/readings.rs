//! The examples again, under each reading of what the paper leaves open.

use blockid_bench::Refine;
use blockid_core::data::{Seed, Start};
use blockid_core::estimator::{Estimator, Stop};
use blockid_core::numeric::dot;
use blockid_core::plant::ChenSystem;
use blockid_core::score::{fit_percent, nrmse};
use blockid_methods::{Integral, WienerUpdate};

use super::examples::{self, Example};
use super::settings::Study;
use super::trial::{DISCRETE, Draw, HORIZON, HORIZONS, PUBLISHED, Recording, SIMPLIFIED, Trial};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings};

/// The readings multiply the fits, so they get at most this many seeds.
const SEEDS: usize = 20;

const RECORDINGS: [(&str, Recording); 5] = [
    ("our record", Recording::USUAL),
    ("half the amplitude", Recording { amplitude: 0.5, ..Recording::USUAL }),
    ("twice the amplitude", Recording { amplitude: 2.0, ..Recording::USUAL }),
    ("a record three times as long", Recording { duration: 3, ..Recording::USUAL }),
    ("five times the sampling rate", Recording { rate: 5, ..Recording::USUAL }),
];

pub fn in_words(update: WienerUpdate) -> &'static str {
    match update {
        WienerUpdate::Substitution => "one substitution in eq. (6)",
        WienerUpdate::Solved => "eq. (6) solved for x",
        _ => "our damped update",
    }
}

impl Example {
    /// Each is a case of this example's scores.
    pub fn readings(&self) -> Vec<(String, Recording, WienerUpdate)> {
        // Twice the amplitude puts the reaction out, and only Example 1 is sampled coarsely.
        let is_sensible = |recording: &Recording| {
            (recording.amplitude <= 1.0 || self.setup.truth.is_some())
                && (recording.rate == 1 || self.setup.rate < 20)
        };
        let recordings = RECORDINGS.into_iter().filter(|(_, recording)| is_sensible(recording));
        let with_updates = |(name, recording): (&'static str, Recording)| {
            self.updates().iter().map(move |update| {
                let update_name = if self.is_wiener() {
                    format!(", with {}", in_words(*update))
                } else {
                    String::new()
                };
                (format!("{name}{update_name}"), recording, *update)
            })
        };
        recordings.flat_map(with_updates).collect()
    }

    /// The shortest horizon that is tried, the paper's, and the longest.
    pub fn horizons(&self) -> [f64; 3] {
        [HORIZONS[0], self.setup.form.horizon, HORIZONS[HORIZONS.len() - 1]]
    }

    /// Those on our record, under which the slower fits are made too.
    pub fn main_readings(&self) -> Vec<(String, Recording, WienerUpdate)> {
        self.readings().into_iter().take(self.updates().len()).collect()
    }

    /// `system`, with these estimates in the places of the true values.
    fn with_estimates<'a>(
        system: ChenSystem,
        estimates: impl Iterator<Item = (&'a str, f64)>,
    ) -> ChenSystem {
        let mut changed = system;
        let unknowns = system.unknowns();
        for (name, value) in estimates {
            unknowns
                .iter()
                .filter(|x| x.0 == name)
                .for_each(|(_, place)| changed.coefficients[*place] = value);
        }
        changed
    }

    /// ‖θ̂ − θ‖ / ‖θ‖ in %, over the parameters that the paper estimates.
    fn parameter_error<'a>(
        truth: ChenSystem,
        estimates: impl Iterator<Item = (&'a str, f64)>,
    ) -> f64 {
        let estimated = Self::with_estimates(truth, estimates).coefficients;
        let of_unknown = |(_, j): &(&str, usize)| {
            (estimated[*j] - truth.coefficients[*j], truth.coefficients[*j])
        };
        let (errors, values): (Vec<f64>, Vec<f64>) =
            truth.unknowns().iter().map(of_unknown).unzip();
        100.0 * (dot(&errors, &errors) / dot(&values, &values)).sqrt()
    }
}

pub fn error_at(horizon: f64) -> String {
    format!("error at horizon {horizon}")
}

pub fn converged_at(horizon: f64) -> String {
    format!("converged at horizon {horizon}")
}

pub fn run(study: &Study, context: &Context) -> Result<Findings, ExperimentError> {
    let mut parts = context.each("readings", study.replicates.min(SEEDS), |replicate| {
        let mut findings = Findings::default();
        for example in &examples::all() {
            for (i, (reading, recording, update)) in example.readings().into_iter().enumerate() {
                let draw = Draw::new(study, example, recording, context.seed, replicate)?;
                let method = example.method().iterations(study.iterations).update(update);
                let mut scores = as_published(example, &draw, &method)?;
                if i < example.updates().len() {
                    scores.extend(variations(example, &draw, &method, context.catalogue.refine)?);
                }
                scores.iter().for_each(|(measure, value)| {
                    findings.score(example.name, &reading, measure, replicate, *value)
                });
            }
        }
        Ok(findings)
    })?;
    let mut printed = Findings::default();
    for Example { name, setup, printed: estimates, .. } in examples::all() {
        if let Some(truth) = setup.truth {
            let error = Example::parameter_error(truth, estimates.iter().copied());
            printed.score(name, "printed estimates", "parameter error", 0, error);
        }
    }
    parts.push(printed);
    Ok(parts.into_iter().collect())
}

type Measured = Result<Vec<(String, f64)>, ExperimentError>;

fn as_published(example: &Example, draw: &Draw, method: &Integral) -> Measured {
    let trial = draw.trial(PUBLISHED, None, method)?;
    let estimates = || trial.estimates().iter().map(|(name, value)| (name.as_str(), *value));
    let accuracy = match example.setup.truth {
        Some(_) if trial.stop != Stop::Converged => ("parameter error", f64::INFINITY),
        Some(truth) => ("parameter error", Example::parameter_error(truth, estimates())),
        None => {
            // The reactor has no true parameters, so the two models are compared by their
            // responses.
            let form = ChenSystem {
                coefficients: [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0],
                delay: 0.0,
                is_wiener: false,
            };
            let systems = [
                Example::with_estimates(form, estimates()),
                Example::with_estimates(form, example.printed.iter().copied()),
            ];
            let [ours, printed] = systems.map(|system| {
                blockid_core::Signals(
                    system.block(draw.test.dt()).respond(&draw.test.inputs().0, Start::Rest),
                )
            });
            ("gap to printed model", nrmse(&ours, &printed))
        }
    };
    Ok([accuracy, ("settled", trial.settled), ("error", error(&trial))]
        .map(|(name, value)| (name.into(), value))
        .into())
}

fn error(trial: &Trial) -> f64 {
    100.0 - trial.fit
}

/// The fits with which the paper compares its own, and the best that a wrong structure allows.
fn variations(example: &Example, draw: &Draw, method: &Integral, refine: Refine) -> Measured {
    let simplified = example.simplified(method.clone());
    let baseline = example.baseline.clone().iterations(method.iterations).update(method.update);
    let discrete = draw.decimated()?.trial(DISCRETE, None, &baseline)?;
    let mut scores = vec![
        ("simplified error".to_owned(), error(&draw.trial(SIMPLIFIED, None, &simplified)?)),
        ("discrete error".to_owned(), error(&discrete)),
        ("discrete settled".to_owned(), discrete.settled),
    ];

    // The reactor's own model has the wrong structure already.
    let mismatched = if example.setup.truth.is_some() { &simplified } else { method };
    let training = std::slice::from_ref(&draw.training);
    let start =
        mismatched.clone().update(WienerUpdate::Damped).fit(training, Seed::default())?.model;
    let simulated = refine(&start, training)?.model.simulate(draw.test.inputs(), Start::Rest);
    let fit =
        simulated.map_or(f64::NEG_INFINITY, |run| fit_percent(draw.test.outputs(), &run.outputs));
    scores.push(("least error of the wrong structure".into(), 100.0 - fit));

    for horizon in example.horizons().into_iter().filter(|_| example.setup.truth.is_some()) {
        let trial = draw.trial(HORIZON, Some(horizon), &method.clone().horizon(Some(horizon)))?;
        scores.extend([
            (error_at(horizon), error(&trial)),
            (converged_at(horizon), f64::from(trial.stop == Stop::Converged)),
        ]);
    }
    Ok(scores)
}
