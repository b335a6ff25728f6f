//! Chen, Hwang and Chang's examples: what the paper gives, and what we had to choose.

use super::truth::{Probe, Truth};
use super::{Draw, Hints, Sampler, Source, cramer_rao};
use crate::Settings;
use crate::bench::StudyError;
use crate::data::excitation::staircase;
use crate::data::{Noise, Record, Stream};
use crate::estimate::{Integral, Method, Structure, WienerUpdate};
use crate::model::Model;
use crate::numeric::linspace;
use crate::numeric::stats::deviation;
use crate::plant::{self, ChenExample1, ChenExample2, ChenSystem, Cstr, NamedPlant, PlantError};

/// Of each record, in units of time.
const DURATION: usize = 100;

pub struct Setup {
    pub plant: Box<dyn NamedPlant>,
    pub nominal: f64,
    /// Ours: the input takes a new uniform level within ± this at each unit of time.
    pub amplitude: f64,
    /// Ours: samples in a unit of time.
    pub rate: usize,
    /// The noise's standard deviation over the output's.
    pub noise: f64,
    pub method: Integral,
    /// The lag through which the map enters the paper's discrete baseline.
    pub key_lag: usize,
    pub truth: Option<ChenSystem>,
}

fn as_published(delay: f64, horizon: f64) -> Integral {
    let method = Integral::default().standardise(false).update(WienerUpdate::Substitution);
    method.zeros(Some(1)).delay(Some(delay)).horizon(Some(horizon))
}

impl Setup {
    pub fn hammerstein() -> Self {
        let (truth, plant) = (ChenExample1::SYSTEM, Box::new(ChenExample1));
        Self {
            plant,
            nominal: 0.0,
            amplitude: 2.0,
            rate: 4,
            noise: 0.1,
            method: as_published(truth.delay, 15.0).order(3),
            // Of the key lags, only the last is exact without noise.
            key_lag: 3,
            truth: Some(truth),
        }
    }

    pub fn wiener(amplitude: f64) -> Self {
        let (truth, plant) = (ChenExample2::SYSTEM, Box::new(ChenExample2));
        let method = as_published(truth.delay, 20.0).structure(Structure::Wiener);
        Self {
            plant,
            nominal: 0.0,
            amplitude,
            rate: 20,
            noise: 0.05,
            method,
            key_lag: 1,
            truth: Some(truth),
        }
    }

    pub fn reactor() -> Self {
        let (plant, method) = (Box::new(Cstr::default()), as_published(0.0, 5.0).zeros(Some(0)));
        Self {
            plant,
            nominal: Cstr::NOMINAL[0],
            amplitude: 8.0,
            rate: 20,
            noise: 0.0,
            method,
            key_lag: 1,
            truth: None,
        }
    }

    /// A noise-free run with `rate` samples in a unit of time, and the input's amplitude multiplied by `gain`.
    pub fn run_at(
        &self,
        rate: usize,
        samples: usize,
        gain: f64,
        stream: &mut Stream,
    ) -> Result<Record, PlantError> {
        let amplitude = gain * self.amplitude;
        let inputs = staircase(samples, rate, &[(-amplitude, amplitude)], stream);
        plant::deviation::simulate(&*self.plant, &[self.nominal], &inputs, 1.0 / rate as f64)
    }

    fn hints(&self) -> Hints {
        let Integral { structure, order, zeros, degree, delay, standardise, .. } = self.method;
        let linear = Hints::default().with("structure", structure.name()).with("order", order);
        let system = linear.with("zeros", zeros).with("delay", delay).with("degree", degree);
        system.with("offset", standardise).with("key_lag", self.key_lag)
    }

    fn probe(&self, system: ChenSystem) -> Probe {
        // A Wiener system's inner signal reaches only about half of what a held input would give.
        let (reach, step) =
            if system.is_wiener { (0.5, 1e-3) } else { (1.0, 0.5 * self.amplitude) };
        let levels = linspace(-reach * self.amplitude, reach * self.amplitude, 11);
        Probe::from_rest(
            levels.into_iter().map(|level| vec![level]).collect(),
            step,
            60 * self.rate,
        )
    }

    fn clean_training(&self, sampler: &Sampler) -> Result<Record, PlantError> {
        self.run_at(
            self.rate,
            sampler.samples(DURATION * self.rate + 1),
            1.0,
            &mut sampler.stream("input"),
        )
    }
}

impl Source for Setup {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let training = self.clean_training(sampler)?;
        let test = self.run_at(
            self.rate,
            DURATION * self.rate + 1,
            1.0,
            &mut sampler.stream("test input"),
        )?;
        let dt = test.dt();
        let truth = |system: ChenSystem| Truth {
            system: Box::new(Model::new(system.block(dt), dt)),
            probe: self.probe(system),
        };
        Ok(Draw {
            hints: self.hints(),
            truth: self.truth.map(truth),
            ..sampler.measured(&[training], Noise::Gaussian(self.noise), vec![test])?
        })
    }

    fn plant(&self) -> Option<&dyn Settings> {
        Some(&*self.plant)
    }

    fn plant_mut(&mut self) -> Option<&mut dyn Settings> {
        Some(&mut *self.plant)
    }

    fn paper(&self) -> Vec<(&'static str, Box<dyn Method>)> {
        let name = if self.method.structure == Structure::Wiener {
            "integral-wiener"
        } else {
            "integral-hammerstein"
        };
        vec![(name, Box::new(self.method.clone().horizon(None).update(WienerUpdate::Solved)))]
    }

    fn judge(&self, model: &Model, sampler: &Sampler) -> Vec<(String, f64)> {
        let Some(system) = self.truth else { return Vec::new() };
        let errors = |clean: Record| {
            let share = sampler.task.variation.noise.unwrap_or(self.noise);
            let noise = share * deviation(clean.outputs().channel(0));
            cramer_rao::errors_over_bound(system, model, &self.probe(system), &clean, noise)
        };
        self.clean_training(sampler).ok().and_then(errors).unwrap_or_default()
    }
}
