//! One seed's records of an example, and a fit to them that is scored on a fresh input.

use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Seed, Signals, Start};
use blockid_core::estimator::{Estimator, Fit, Stop};
use blockid_core::plant::{Cstr, Plant, deviation};
use blockid_core::score::fit_percent;
use blockid_methods::iterative::relative_change;

use super::examples::{BASELINE_RATE, Example};
use super::readings::Variation;
use super::settings::Study;
use crate::error::ExperimentError;

pub const PUBLISHED: &str = "as published";
pub const DISCRETE: &str = "discrete";
/// See [`Example::simplified`].
pub const SIMPLIFIED: &str = "simplified";
/// The same without a nonlinearity.
pub const LINEAR: &str = "simplified and linear";
pub const HORIZON: &str = "horizon";

pub struct Trial {
    pub example: &'static str,
    pub case: &'static str,
    /// The horizon or the amplitude, in a sweep.
    pub level: Option<f64>,
    pub replicate: usize,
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
    pub fn estimates(&self) -> impl Iterator<Item = (&str, f64)> {
        self.iterates[self.iterates.len() - 1].iter().map(|(name, value)| (name.as_str(), *value))
    }
}

pub struct Picture {
    pub test: Record,
    pub simulated: Option<Signals>,
}

/// A noisy training record and a noise-free test record.
pub struct Draw<'a> {
    example: &'a Example,
    replicate: usize,
    training: Record,
    test: Record,
}

impl<'a> Draw<'a> {
    pub fn new(
        study: &Study,
        example: &'a Example,
        variation: &Variation,
        seed: Seed,
        replicate: usize,
    ) -> Result<Self, ExperimentError> {
        let setup = &example.setup;
        let stream = |purpose| seed.stream(&format!("{} {purpose}", example.name), replicate);
        let reactor = variation.activation.map(|activation| Cstr::default().activation(activation));
        let plant: &dyn Plant = reactor.as_ref().map_or(&*setup.plant, |reactor| reactor);
        let rate = setup.rate * variation.rate;
        let amplitude = variation.amplitude * study.amplitude_factor * setup.amplitude;
        let run = |purpose, duration: usize| {
            let inputs = staircase(
                duration * rate + 1,
                rate,
                &[(-amplitude, amplitude)],
                &mut stream(purpose),
            );
            deviation::simulate(plant, &[setup.nominal], &inputs, 1.0 / rate as f64)
        };
        let duration = study.duration * variation.duration * example.stretch(variation) as usize;
        let noise = Noise::Gaussian(variation.noise.unwrap_or(study.noise_factor * setup.noise));
        let training = noise.add_to_outputs(&run("input", duration)?, &mut stream("noise"))?;
        Ok(Self { example, replicate, training, test: run("test input", study.duration)? })
    }

    /// The records as the discrete method gets them.
    pub fn decimated(&self) -> Result<Self, ExperimentError> {
        let every = (self.training.dt() * BASELINE_RATE as f64).recip().round() as usize;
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
        method: &dyn Estimator,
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
            replicate: self.replicate,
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
            picture: (self.replicate == 0 && level.is_none())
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
