//! Jeng and Huang's staged experiment, in deviation variables: a PRBS on each input, then a
//! shuffled grid.

use std::sync::LazyLock;

use blockid_core::Settings;
use blockid_core::data::excitation::{shuffled_grid, staged, staircase};
use blockid_core::data::{Noise, Record, Signals, Stream};
use blockid_core::numeric::{grid_points, linspace};
use blockid_core::plant::{Column32, JengExample1, Plant, PlantError, deviation};

use super::Hints;
use super::source::{Draw, Sampler, Source};
use super::truth::{Probe, Truth};
use crate::{Choice, StudyError};

pub const REST: [f64; 2] = [0.0; 2];
/// Each of the column's tests holds its random levels for this many samples.
pub const HOLDS: [usize; 3] = [1, 5, 20];
/// The pole of the column's coloured noise.
pub const NOISE_POLE: f64 = 0.8;
const LEVELS: usize = 21;
/// The degree of the polynomial that the paper fits to each static map.
const DEGREE: usize = 5;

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
        static PLANT: LazyLock<JengExample1> = LazyLock::new(JengExample1::default);
        Self {
            plant: &*PLANT,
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
        let nominal = Column32::NOMINAL;
        let noise = Noise::Coloured { pole: NOISE_POLE, ratio: 0.2 * noise_factor };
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
}

#[derive(PartialEq)]
pub enum Staged {
    Example1,
    Column(Column32),
    /// The column, from one record of random grid levels that is as long as the staged ones.
    Multilevel(Column32),
}

impl Staged {
    fn with_rig<T>(&self, work: impl FnOnce(Rig) -> T) -> T {
        work(match self {
            Self::Example1 => Rig::example1(1.0),
            Self::Column(column) | Self::Multilevel(column) => Rig::column(column, 1.0),
        })
    }

    /// Section 4.3 allows a filter, and Example 2 gives the pole of its noise.
    fn noise_pole(&self) -> Option<f64> {
        matches!(self, Self::Column(_)).then_some(NOISE_POLE)
    }

    fn truth(&self, rig: Rig) -> Option<Truth> {
        let levels = grid_points(&[linspace(-2.0, 2.0, 9), linspace(-2.0, 2.0, 9)]);
        let probe = Probe::from_rest(levels, 1.0, 2 * rig.length);
        (*self == Self::Example1)
            .then(|| Truth { system: Box::new((JengExample1::default(), rig.dt)), probe })
    }
}

impl Source for Staged {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        self.with_rig(|rig| {
            let clean = if !self.has_grid() {
                let levels = staircase(
                    sampler.samples(980),
                    5,
                    &[(-0.5, LEVELS as f64 - 0.5); 2],
                    &mut sampler.stream("input"),
                );
                let on_grid = |_, j: usize, level: f64| {
                    rig.spans[j] * (2.0 * level.round() / (LEVELS - 1) as f64 - 1.0)
                };
                vec![rig.clean(&Signals(levels.0.map_with_location(on_grid)))?]
            } else {
                let prbs_order = 1 + sampler.samples(255).ilog2() as usize;
                [
                    Rig { prbs_order, ..rig }.stages()?,
                    rig.grids(
                        LEVELS,
                        sampler.task.variation.repeats,
                        &mut sampler.stream("input"),
                    )?,
                ]
                .concat()
            };
            let (samples, holds) =
                if *self == Self::Example1 { (1000, &HOLDS[..1]) } else { (500, &HOLDS[..]) };
            let mut stream = sampler.stream("test input");
            let tests = holds
                .iter()
                .map(|hold| rig.random(samples, *hold, &mut stream))
                .collect::<Result<_, _>>()?;
            let hints = Hints::default().with("degree", self.has_grid().then_some(DEGREE));
            Ok(Draw {
                hints: hints.with("noise_pole", self.noise_pole()),
                truth: self.truth(rig),
                ..sampler.measured(&clean, rig.noise, tests)?
            })
        })
    }

    fn has_grid(&self) -> bool {
        !matches!(self, Self::Multilevel(_))
    }

    fn plant(&self) -> Option<&dyn Settings> {
        let (Self::Column(column) | Self::Multilevel(column)) = self else { return None };
        Some(column)
    }

    fn plant_mut(&mut self) -> Option<&mut dyn Settings> {
        let (Self::Column(column) | Self::Multilevel(column)) = self else { return None };
        Some(column)
    }

    /// Every P predicts alike, and the identity always exists. The rivals have a constant term, so
    /// this has one too.
    fn paper(&self) -> Vec<Choice> {
        let method = Choice::named("staged-fir").with("degree", DEGREE).with("mixing", "given");
        let method = self
            .noise_pole()
            .into_iter()
            .fold(method, |method, pole| method.with("prefilter", format!("1,{}", -pole)));
        if self.has_grid() { vec![method] } else { Vec::new() }
    }
}
