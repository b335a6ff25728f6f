//! The task that any plant can have: random steps from rest, one record to train on and one to
//! test.

use blockid_core::Settings;
use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Stream};
use blockid_core::plant::{NamedPlant, PlantError};

use super::Hints;
use super::source::{Draw, Sampler, Source};
use crate::{Choice, StudyError};

pub struct Staircase {
    pub plant: Box<dyn NamedPlant>,
    pub dt: f64,
    /// Each input takes a new uniform level between these, every `hold` samples.
    pub levels: (f64, f64),
    pub hold: usize,
    pub noise: Noise,
    /// The length of the training record; the test has a quarter as many.
    pub samples: usize,
    /// The paper's method, with its settings.
    pub method: Choice,
    pub baselines: &'static [&'static str],
}

impl Staircase {
    /// A staircase experiment without noise.
    pub fn run(&self, samples: usize, stream: &mut Stream) -> Result<Record, PlantError> {
        let ranges = vec![self.levels; self.plant.inputs()];
        self.plant.simulate(&staircase(samples, self.hold, &ranges, stream), self.dt)
    }
}

impl Source for Staircase {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let clean = self.run(sampler.samples(self.samples), &mut sampler.stream("input"))?;
        let test = self.run(self.samples / 4, &mut sampler.stream("test input"))?;
        let modes = self.method.settings.iter().find(|(key, _)| key == "modes");
        let hints = Hints::default()
            .with("modes", modes.and_then(|(_, modes)| modes.parse::<usize>().ok()));
        Ok(Draw { hints, ..sampler.measured(&[clean], self.noise, vec![test])? })
    }

    fn plant(&self) -> Option<&dyn Settings> {
        Some(&*self.plant)
    }

    fn plant_mut(&mut self) -> Option<&mut dyn Settings> {
        Some(&mut *self.plant)
    }

    fn paper(&self) -> Vec<Choice> {
        vec![self.method.clone()]
    }

    fn baselines(&self) -> &'static [&'static str] {
        self.baselines
    }
}
