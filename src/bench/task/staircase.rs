//! The task that any plant can have: random steps from rest, one record to train on and one to test.

use super::{Dice, Draw, Source};
use crate::data::excitation::staircase;
use crate::data::{Noise, Record, Stream};
use crate::estimate::Method;
use crate::plant::{Plant, PlantError};

type MakeMethod = Box<dyn Fn() -> Box<dyn Method> + Send + Sync>;

pub struct Staircase {
    pub plant: Box<dyn Plant>,
    pub dt: f64,
    /// Each input takes a new uniform level between these, every `hold` samples.
    pub levels: (f64, f64),
    pub hold: usize,
    pub noise: Noise,
    /// Of the training record; the test has a quarter as many.
    pub samples: usize,
    /// The name of the paper's method, and that method with its settings.
    pub method: (&'static str, MakeMethod),
    pub baselines: &'static [&'static str],
}

impl Staircase {
    /// Without noise.
    pub fn run(&self, samples: usize, stream: &mut Stream) -> Result<Record, PlantError> {
        let ranges = vec![self.levels; self.plant.inputs()];
        self.plant.simulate(&staircase(samples, self.hold, &ranges, stream), self.dt)
    }
}

impl Source for Staircase {
    fn draw(&self, dice: &Dice) -> Result<Draw, PlantError> {
        let clean = self.run(dice.samples(self.samples), &mut dice.stream("input"))?;
        let test = self.run(self.samples / 4, &mut dice.stream("test input"))?;
        Ok(Draw::simulated(dice.measured(&[clean], self.noise)?, vec![test]))
    }

    fn paper(&self) -> Vec<(&'static str, Box<dyn Method>)> {
        vec![(self.method.0, self.method.1())]
    }

    fn baselines(&self) -> &'static [&'static str] {
        self.baselines
    }
}
