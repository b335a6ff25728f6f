//! Which fits are made of each example under each reading and control, and their scores.

use blockid_core::data::Seed;
use blockid_core::estimator::{Estimator, Stop};
use blockid_methods::WienerUpdate;
use blockid_report::Table;

use super::examples::{self, Example, HORIZONS};
use super::readings::{DECLARED, Variation};
use super::settings::Study;
use super::tables;
use super::trial::{DISCRETE, Draw, HORIZON, LINEAR, PUBLISHED, SIMPLIFIED, Trial};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings, SET_UP};

/// The other readings and the controls multiply the fits, so they get at most this many seeds.
const FEW_SEEDS: usize = 20;
/// As multiples of Example 2's own.
const AMPLITUDES: [f64; 7] = [0.5, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0];
pub const UPDATES: [WienerUpdate; 3] =
    [WienerUpdate::Substitution, WienerUpdate::Solved, WienerUpdate::Damped];

pub fn all(study: &Study, context: &Context) -> Result<Vec<Table>, ExperimentError> {
    let seeds = context.each("seeds", study.replicates, |replicate| {
        let mut fits = Fits { study, seed: context.seed, replicate, findings: Findings::default() };
        let mut declared = Vec::new();
        for example in &examples::all() {
            declared.extend(fits.of_example(example, &DECLARED, &HORIZONS));
            if example.is_wiener() {
                declared.extend(
                    AMPLITUDES.into_iter().flat_map(|gain| fits.at_amplitude(example, gain)),
                );
            }
            if replicate < FEW_SEEDS {
                for variation in example.other_readings().iter().chain(example.controls()) {
                    fits.of_example(example, variation, &example.horizons());
                }
            }
        }
        Ok((fits.findings, declared))
    })?;
    let (findings, trials): (Vec<Findings>, Vec<Vec<Trial>>) = seeds.into_iter().unzip();
    let trials: Vec<Trial> = trials.into_iter().flatten().collect();
    Ok(tables::of(&trials, findings.into_iter().collect())?)
}

/// The fits of one seed.
struct Fits<'a> {
    study: &'a Study,
    seed: Seed,
    replicate: usize,
    findings: Findings,
}

impl Fits<'_> {
    fn draw<'a>(&mut self, example: &'a Example, variation: &Variation) -> Option<Draw<'a>> {
        self.findings.attempt([&example.under(variation), SET_UP], self.replicate, |_| {
            Draw::new(self.study, example, variation, self.seed, self.replicate)
        })
    }

    fn of_example(
        &mut self,
        example: &Example,
        variation: &Variation,
        horizons: &[f64],
    ) -> Vec<Trial> {
        let Some(draw) = self.draw(example, variation) else { return Vec::new() };
        let iterations = self.study.iterations;
        let method = example.method().iterations(iterations).update(variation.update);
        let simplified = example.simplified(method.clone());
        let mut fits: Vec<(&str, Option<f64>, Box<dyn Estimator>)> = Vec::new();
        if !variation.is_faster {
            let baseline = example.baseline.clone().iterations(iterations).update(variation.update);
            fits.push((PUBLISHED, None, Box::new(method.clone())));
            fits.push((SIMPLIFIED, None, Box::new(simplified.clone())));
            fits.push((DISCRETE, None, Box::new(baseline)));
        }
        if example.setup.truth.is_some() {
            if variation.name == DECLARED.name {
                fits.push((LINEAR, None, Box::new(simplified.degree(1))));
            }
            for horizon in horizons {
                let stretched = Some(horizon * example.stretch(variation));
                fits.push((HORIZON, Some(*horizon), Box::new(method.clone().horizon(stretched))));
            }
        }
        let scored = |(case, level, method): (_, _, Box<dyn Estimator>)| {
            self.scored(example, variation, case, || match case {
                DISCRETE => draw.decimated()?.trial(case, level, &*method),
                _ => draw.trial(case, level, &*method),
            })
        };
        fits.into_iter().filter_map(scored).collect()
    }

    fn at_amplitude(&mut self, example: &Example, amplitude: f64) -> Vec<Trial> {
        let Some(draw) = self.draw(example, &Variation { amplitude, ..DECLARED }) else {
            return Vec::new();
        };
        let method = example.method().iterations(self.study.iterations);
        let scored = |update: WienerUpdate| {
            let trial =
                || draw.trial(update.name(), Some(amplitude), &method.clone().update(update));
            self.scored(example, &DECLARED, update.name(), trial)
        };
        UPDATES.into_iter().filter_map(scored).collect()
    }

    fn scored(
        &mut self,
        example: &Example,
        variation: &Variation,
        case: &str,
        trial: impl FnOnce() -> Result<Trial, ExperimentError>,
    ) -> Option<Trial> {
        self.findings.attempt([&example.under(variation), case], self.replicate, |sheet| {
            let trial = trial()?;
            sheet.note(&tables::measure("fit", trial.level), trial.fit);
            sheet.note(&tables::measure("converged", trial.level), trial.stop == Stop::Converged);
            match (case, example.setup.truth) {
                (PUBLISHED | DISCRETE, Some(_)) => {
                    // The discrete model shares only its polynomial with the plant.
                    let shared =
                        trial.estimates().filter(|x| case == PUBLISHED || x.0.starts_with('c'));
                    sheet.note("largest parameter error", example.parameter_error(shared));
                    sheet.note("settled", trial.settled);
                }
                (PUBLISHED, None) => {
                    trial.estimates().for_each(|(name, value)| sheet.note(name, value))
                }
                _ => {}
            }
            Ok(trial)
        })
    }
}
