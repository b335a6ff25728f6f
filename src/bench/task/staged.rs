//! Jeng and Huang's staged experiment, in deviation variables: a PRBS on each input, then a shuffled grid.

use super::{Dice, Draw, Source, truth};
use crate::data::excitation::{shuffled_grid, staged, staircase};
use crate::data::{Noise, Record, Signals, Stream};
use crate::estimate::{Method, Mixing, StagedFir};
use crate::model::Model;
use crate::numeric::{grid_points, linspace};
use crate::plant::{Column32, JengExample1, Plant, PlantError, deviation};

pub const REST: [f64; 2] = [0.0; 2];
/// Each of the column's tests holds its random levels for this many samples.
pub const HOLDS: [usize; 3] = [1, 5, 20];
/// Of the column's coloured noise.
pub const NOISE_POLE: f64 = 0.8;
const LEVELS: usize = 21;

#[derive(Clone, Copy)]
pub struct Rig<'a> {
    pub plant: &'a dyn Plant,
    pub nominal: [f64; 2],
    /// The inputs range over ± these.
    pub spans: [f64; 2],
    pub heights: [f64; 2],
    pub prbs_order: usize,
    pub length: usize,
    pub dt: f64,
    pub noise: Noise,
}

impl<'a> Rig<'a> {
    pub fn example1(noise_factor: f64) -> Self {
        let noise = Noise::Uniform(0.2 * noise_factor);
        Self {
            plant: &JengExample1,
            nominal: REST,
            spans: [2.0; 2],
            heights: [1.0; 2],
            prbs_order: 8,
            length: 40,
            dt: 1.0,
            noise,
        }
    }

    pub fn column(plant: &'a Column32, noise_factor: f64) -> Self {
        let (nominal, noise) =
            (Column32::NOMINAL, Noise::Coloured { pole: NOISE_POLE, ratio: 0.2 * noise_factor });
        Self {
            plant,
            nominal,
            spans: nominal.map(|nominal| 0.15 * nominal),
            heights: [0.225, 0.06],
            prbs_order: 8,
            length: 30,
            dt: 10.0,
            noise,
        }
    }

    pub fn ranges(&self) -> [(f64, f64); 2] {
        self.spans.map(|span| (-span, span))
    }

    pub fn clean(&self, inputs: &Signals) -> Result<Record, PlantError> {
        deviation::simulate(self.plant, &self.nominal, inputs, self.dt)
    }

    /// Without noise, which makes them the same for every seed.
    pub fn stages(&self) -> Result<Vec<Record>, PlantError> {
        staged(self.prbs_order, &REST, &self.heights)?
            .iter()
            .map(|inputs| self.clean(inputs))
            .collect()
    }

    pub fn grids(
        &self,
        levels: usize,
        repeats: usize,
        stream: &mut Stream,
    ) -> Result<Vec<Record>, PlantError> {
        shuffled_grid(&self.ranges(), levels, &REST, self.length - 1, repeats, stream)?
            .iter()
            .map(|inputs| self.clean(inputs))
            .collect()
    }

    pub fn random(
        &self,
        samples: usize,
        hold: usize,
        stream: &mut Stream,
    ) -> Result<Record, PlantError> {
        self.clean(&staircase(samples, hold, &self.ranges(), stream))
    }

    /// The paper works in deviation variables, so it estimates no offset.
    pub fn method(&self, degree: usize) -> StagedFir {
        StagedFir::default().length(Some(self.length)).degree(degree).offset(false)
    }
}

#[derive(PartialEq)]
pub enum Staged {
    Example1,
    Column,
    /// The column, from one record of random grid levels that is as long as the staged ones.
    Multilevel,
}

impl Staged {
    fn with_rig<T>(&self, work: impl FnOnce(Rig) -> T) -> T {
        let column = Column32::default();
        work(if *self == Self::Example1 { Rig::example1(1.0) } else { Rig::column(&column, 1.0) })
    }
}

impl Source for Staged {
    fn draw(&self, dice: &Dice) -> Result<Draw, PlantError> {
        self.with_rig(|rig| {
            let clean = if *self == Self::Multilevel {
                let levels = staircase(
                    dice.samples(980),
                    5,
                    &[(-0.5, LEVELS as f64 - 0.5); 2],
                    &mut dice.stream("input"),
                );
                let on_grid = |_, j: usize, level: f64| {
                    rig.spans[j] * (2.0 * level.round() / (LEVELS - 1) as f64 - 1.0)
                };
                vec![rig.clean(&Signals(levels.0.map_with_location(on_grid)))?]
            } else {
                let prbs_order = 1 + dice.samples(255).ilog2() as usize;
                [
                    Rig { prbs_order, ..rig }.stages()?,
                    rig.grids(LEVELS, dice.task.variation.repeats, &mut dice.stream("input"))?,
                ]
                .concat()
            };
            let (samples, holds) =
                if *self == Self::Example1 { (1000, &HOLDS[..1]) } else { (500, &HOLDS[..]) };
            let mut stream = dice.stream("test input");
            let tests = holds
                .iter()
                .map(|hold| rig.random(samples, *hold, &mut stream))
                .collect::<Result<_, _>>()?;
            Ok(Draw::simulated(dice.measured(&clean, rig.noise)?, tests))
        })
    }

    fn has_grid(&self) -> bool {
        *self != Self::Multilevel
    }

    /// Every P predicts alike, and the identity always exists. The rivals have a constant term, so this has one too.
    fn paper(&self) -> Vec<(&'static str, Box<dyn Method>)> {
        let method =
            self.with_rig(|rig| rig.method(5)).length(None).offset(true).mixing(Mixing::Given);
        // Section 4.3 allows a filter, and Example 2 gives the pole of its noise.
        let method =
            if *self == Self::Column { method.prefilter(vec![1.0, -NOISE_POLE]) } else { method };
        if *self == Self::Multilevel { Vec::new() } else { vec![("staged-fir", Box::new(method))] }
    }

    fn judge(&self, model: &Model, _: &Dice) -> Vec<(String, f64)> {
        let rig = Some(Rig::example1(1.0)).filter(|_| *self == Self::Example1);
        let probe = |rig: Rig| truth::Probe {
            levels: grid_points(&[linspace(-2.0, 2.0, 9), linspace(-2.0, 2.0, 9)]),
            step: 1.0,
            settling: 2 * rig.length,
        };
        rig.map_or(Vec::new(), |rig| probe(rig).block_errors(rig.plant, model))
    }
}
