//! The two spatio-temporal tasks: random staircases, long beside the plants' memory.

use super::{Dice, Draw, Source};
use crate::data::Noise;
use crate::data::excitation::staircase;
use crate::estimate::{Method, Multichannel};
use crate::plant::{PackedBed, Plant, PlantError, Rod};

pub struct Field {
    plant: fn() -> Box<dyn Plant>,
    dt: f64,
    levels: (f64, f64),
    hold: usize,
    noise: f64,
    /// The paper's modes and Laguerre rate.
    modes: usize,
    rate: f64,
}

pub const ROD: Field = Field {
    plant: || Box::new(Rod::default()),
    dt: 0.05,
    levels: (-0.5, 6.1),
    hold: 5,
    noise: 1e-3,
    modes: 5,
    rate: 2.05,
};
pub const BED: Field = Field {
    plant: || Box::new(PackedBed::default()),
    dt: 0.001,
    levels: (-0.4, 2.6),
    hold: 20,
    noise: 5e-4,
    modes: 3,
    rate: 20.5,
};

impl Source for Field {
    fn draw(&self, dice: &Dice) -> Result<Draw, PlantError> {
        let plant = (self.plant)();
        let run = |purpose, samples| {
            plant.simulate(
                &staircase(
                    samples,
                    self.hold,
                    &vec![self.levels; plant.inputs()],
                    &mut dice.stream(purpose),
                ),
                self.dt,
            )
        };
        let training =
            dice.measured(&[run("input", dice.samples(8000))?], Noise::Uniform(self.noise))?;
        Ok(Draw::simulated(training, vec![run("test input", 2000)?]))
    }

    fn paper(&self) -> Vec<(&'static str, Box<dyn Method>)> {
        let method =
            Multichannel::default().modes(Some(self.modes)).rate(Some(self.rate)).channels(Some(3));
        vec![("multichannel", Box::new(method.cutoff(1e-12).scale(false)))]
    }

    fn baselines(&self) -> &'static [&'static str] {
        &["dmdc", "operator-inference", "linear"]
    }
}
