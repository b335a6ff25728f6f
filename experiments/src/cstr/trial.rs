//! Every fit of one seed, each scored on a fresh input.

use blockid_core::data::{Noise, Record, Seed, Signals, Start};
use blockid_core::estimator::{Estimator, Fit, Stop};
use blockid_core::score::fit_percent;
use blockid_methods::WienerUpdate;
use blockid_methods::iterative::relative_change;

use super::examples::{self, BASELINE_RATE, Example};
use super::settings::Study;
use crate::error::ExperimentError;

pub const HORIZONS: [f64; 7] = [2.5, 5.0, 7.5, 10.0, 15.0, 20.0, 30.0];
/// The amplitudes, as multiples of Example 2's own amplitude.
const AMPLITUDES: [f64; 7] = [0.5, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0];

pub const PUBLISHED: &str = "as published";
pub const DISCRETE: &str = "discrete";
/// See [`Example::simplified`].
pub const SIMPLIFIED: &str = "simplified";
pub const HORIZON: &str = "horizon";

pub struct Trial {
    pub example: &'static str,
    pub case: &'static str,
    /// The horizon or the amplitude, in a sweep.
    pub level: Option<f64>,
    pub stop: Stop,
    /// −∞ for a divergence, so that it ranks last.
    pub fit: f64,
    /// The iteration from which the estimate stays within 1e-3 of its last value; ∞ if it did not
    /// converge.
    pub settled: f64,
    /// The parameters after each iteration. Of a sweep, only the last are kept.
    pub iterates: Vec<Vec<(String, f64)>>,
    /// The test run, kept for the first seed.
    pub picture: Option<Picture>,
}

impl Trial {
    /// The last estimate of each parameter, by name.
    pub fn estimates(&self) -> &[(String, f64)] {
        &self.iterates[self.iterates.len() - 1]
    }
}

pub struct Picture {
    pub test: Record,
    pub simulated: Option<Signals>,
}

/// A noisy training record and a noise-free test record.
pub struct Draw<'a> {
    example: &'a Example,
    pub training: Record,
    pub test: Record,
    pictured: bool,
}

/// What the paper does not say of a record, as multiples of what we take.
#[derive(Clone, Copy)]
pub struct Recording {
    pub amplitude: f64,
    pub duration: usize,
    pub rate: usize,
}

impl Recording {
    pub const USUAL: Self = Self { amplitude: 1.0, duration: 1, rate: 1 };
}

pub fn all(study: &Study, seed: Seed, replicate: usize) -> Result<Vec<Trial>, ExperimentError> {
    let mut trials = Vec::new();
    for example in &examples::all() {
        let draw = |amplitude| {
            Draw::new(study, example, Recording { amplitude, ..Recording::USUAL }, seed, replicate)
        };
        let method = example.method().iterations(study.iterations);
        let usual = draw(1.0)?;
        trials.push(usual.trial(PUBLISHED, None, &method)?);
        trials.push(usual.trial(SIMPLIFIED, None, &example.simplified(method.clone()))?);
        trials.push(usual.decimated()?.trial(
            DISCRETE,
            None,
            &example.baseline.clone().iterations(study.iterations),
        )?);
        for horizon in HORIZONS.into_iter().filter(|_| example.curve().is_some()) {
            trials.push(usual.trial(
                HORIZON,
                Some(horizon),
                &method.clone().horizon(Some(horizon)),
            )?);
        }
        for gain in AMPLITUDES.into_iter().filter(|_| example.is_wiener()) {
            let harder = draw(gain)?;
            for update in [WienerUpdate::Substitution, WienerUpdate::Damped, WienerUpdate::Solved] {
                trials.push(harder.trial(
                    update.name(),
                    Some(gain),
                    &method.clone().update(update),
                )?);
            }
        }
    }
    Ok(trials)
}

impl<'a> Draw<'a> {
    pub fn new(
        study: &Study,
        example: &'a Example,
        recording: Recording,
        seed: Seed,
        replicate: usize,
    ) -> Result<Self, ExperimentError> {
        let stream = |purpose| seed.stream(&format!("{} {purpose}", example.name), replicate);
        let rate = example.setup.rate * recording.rate;
        let gain = recording.amplitude * study.amplitude_factor;
        let run = |purpose, duration: usize| {
            example.setup.run_at(rate, duration * rate + 1, gain, &mut stream(purpose))
        };
        let clean = run("input", study.duration * recording.duration)?;
        let noise = Noise::Gaussian(study.noise_factor * example.setup.noise);
        let training = noise.add_to_outputs(&clean, &mut stream("noise"))?;
        Ok(Self {
            example,
            training,
            test: run("test input", study.duration)?,
            pictured: replicate == 0,
        })
    }

    pub fn decimated(&self) -> Result<Self, ExperimentError> {
        let every = self.example.setup.rate / BASELINE_RATE;
        let thin = |signals: &Signals| {
            Signals::from(signals.channel(0).iter().step_by(every).copied().collect::<Vec<_>>())
        };
        let record = |run: &Record| {
            Record::new(thin(run.inputs()), thin(run.outputs()), run.dt() * every as f64)
        };
        Ok(Self { training: record(&self.training)?, test: record(&self.test)?, ..*self })
    }

    pub fn trial(
        &self,
        case: &'static str,
        level: Option<f64>,
        method: &impl Estimator,
    ) -> Result<Trial, ExperimentError> {
        let fit = method.fit(std::slice::from_ref(&self.training), Seed::default())?;
        let simulation = fit.model.simulate(self.test.inputs(), Start::Rest).ok();
        let simulated =
            simulation.map(|simulation| simulation.outputs).filter(|_| fit.stop != Stop::Diverged);
        let last = &fit.iterates[fit.iterates.len() - 1];
        let unsettled =
            |theta: &Vec<f64>| relative_change(theta, last, &vec![1.0; last.len()]) > 1e-3;
        let named =
            |theta: &[f64]| comparable(&fit, theta, case == DISCRETE && !self.example.is_wiener());
        Ok(Trial {
            example: self.example.name,
            case,
            level,
            stop: fit.stop,
            fit: simulated
                .as_ref()
                .map_or(f64::NEG_INFINITY, |y| fit_percent(self.test.outputs(), y)),
            settled: match fit.stop {
                Stop::Converged => {
                    fit.iterates.iter().rposition(unsettled).map_or(1.0, |index| index as f64 + 2.0)
                }
                _ => f64::INFINITY,
            },
            iterates: fit
                .iterates
                .iter()
                .skip(level.map_or(0, |_| fit.iterates.len() - 1))
                .map(|theta| named(theta))
                .collect(),
            picture: (self.pictured && level.is_none())
                .then(|| Picture { test: self.test.clone(), simulated }),
        })
    }
}

/// Names the parameters. The continuous linear block has unit gain, so for comparison a discrete
/// Hammerstein model's gain is moved into its c.
fn comparable(fit: &Fit, theta: &[f64], discrete_hammerstein: bool) -> Vec<(String, f64)> {
    let named = || fit.parameters.iter().map(|(name, _)| name).zip(theta);
    let sum = |letter| {
        1.0 + named().filter(|(name, _)| name.starts_with(letter)).map(|x| x.1).sum::<f64>()
    };
    let gain = if discrete_hammerstein { sum('b') / sum('a') } else { 1.0 };
    named()
        .map(|(name, value)| {
            (name.clone(), if name.starts_with('c') { gain * value } else { *value })
        })
        .collect()
}
