//! Chen, Hwang and Chang's examples: what the paper gives, and what we had to choose.

use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Stream};
use blockid_core::model::Model;
use blockid_core::numeric::linspace;
use blockid_core::numeric::stats::deviation;
use blockid_core::plant::{ChenExample1, ChenExample2, ChenSystem, Cstr, NamedPlant, PlantError};
use blockid_core::{Settings, plant};

use super::source::{Draw, Sampler, Source};
use super::truth::{Probe, Truth};
use super::{Hints, cramer_rao};
use crate::{Choice, StudyError};

/// The length of each record, in units of time.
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
    pub form: Form,
    /// The lag through which the map enters the paper's discrete baseline.
    pub key_lag: usize,
    pub truth: Option<ChenSystem>,
}

/// What the paper tells its method of an example.
#[derive(Clone, Copy)]
pub struct Form {
    pub is_wiener: bool,
    /// The degrees of the denominator, of the numerator and of the static map.
    pub order: usize,
    pub zeros: usize,
    pub degree: usize,
    pub delay: f64,
    /// λ, the length of the integral transform's window.
    pub horizon: f64,
}

impl Form {
    fn new(delay: f64, horizon: f64) -> Self {
        Self { is_wiener: false, order: 2, zeros: 1, degree: 3, delay, horizon }
    }

    fn structure(self) -> &'static str {
        if self.is_wiener { "wiener" } else { "hammerstein" }
    }
}

impl Setup {
    pub fn hammerstein() -> Self {
        let truth = ChenExample1::SYSTEM;
        let plant = Box::new(ChenExample1::default());
        Self {
            plant,
            nominal: 0.0,
            amplitude: 2.0,
            rate: 4,
            noise: 0.1,
            form: Form { order: 3, ..Form::new(truth.delay, 15.0) },
            // Of the key lags, only the last is exact without noise.
            key_lag: 3,
            truth: Some(truth),
        }
    }

    pub fn wiener(amplitude: f64) -> Self {
        let truth = ChenExample2::SYSTEM;
        let plant = Box::new(ChenExample2::default());
        let form = Form { is_wiener: true, ..Form::new(truth.delay, 20.0) };
        Self {
            plant,
            nominal: 0.0,
            amplitude,
            rate: 20,
            noise: 0.05,
            form,
            key_lag: 1,
            truth: Some(truth),
        }
    }

    pub fn reactor() -> Self {
        let plant = Box::new(Cstr::default());
        let form = Form { zeros: 0, ..Form::new(0.0, 5.0) };
        Self {
            plant,
            nominal: Cstr::NOMINAL[0],
            amplitude: 8.0,
            rate: 20,
            noise: 0.0,
            form,
            key_lag: 1,
            truth: None,
        }
    }

    /// A noise-free run.
    fn run(&self, samples: usize, stream: &mut Stream) -> Result<Record, PlantError> {
        let inputs = staircase(samples, self.rate, &[(-self.amplitude, self.amplitude)], stream);
        plant::deviation::simulate(&*self.plant, &[self.nominal], &inputs, 1.0 / self.rate as f64)
    }

    fn hints(&self) -> Hints {
        let Form { order, zeros, degree, delay, .. } = self.form;
        let linear = Hints::default().with("structure", self.form.structure()).with("order", order);
        let system = linear.with("zeros", zeros).with("delay", delay).with("degree", degree);
        system.with("offset", false).with("key_lag", self.key_lag)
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
        self.run(sampler.samples(DURATION * self.rate + 1), &mut sampler.stream("input"))
    }
}

impl Source for Setup {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let training = self.clean_training(sampler)?;
        let test = self.run(DURATION * self.rate + 1, &mut sampler.stream("test input"))?;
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

    fn paper(&self) -> Vec<Choice> {
        let Form { order, zeros, degree, delay, .. } = self.form;
        let method = Choice::named(&format!("integral-{}", self.form.structure()));
        let method = method.with("order", order).with("zeros", zeros).with("degree", degree);
        vec![method.with("delay", delay).with("standardise", false).with("update", "solved")]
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
