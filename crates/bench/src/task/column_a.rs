//! Biagiola and Figueroa's column, with both flows on random staircases.

use blockid_core::common::settings::Value;
use blockid_core::data::excitation::staircase;
use blockid_core::data::{Record, Signals, Start, Stream};
use blockid_core::plant::{ColumnA, Plant, PlantError};

use super::Hints;
use super::source::{Draw, NO_NOISE, Sampler, Source};
use crate::{Choice, StudyError};

#[derive(Clone, Copy)]
pub struct Excitation {
    /// Each flow varies by ± this share of itself.
    pub span: f64,
    pub hold: usize,
    pub dt: f64,
}

pub const MILD: Excitation = Excitation { span: 0.002, hold: 5, dt: 30.0 };
pub const STRONG: Excitation = Excitation { span: 0.01, ..MILD };
pub const POLES: [f64; 2] = [0.5, 0.85];

impl Excitation {
    fn run(self, samples: usize, stream: &mut Stream) -> Result<Record, PlantError> {
        self.response(&self.levels(samples, stream))
    }

    /// The flows in shares of their span. They begin with one more sample at the nominal input, so
    /// that a model which starts in the steady state of its first input is at rest.
    pub fn levels(self, samples: usize, stream: &mut Stream) -> Signals {
        Signals(staircase(samples, self.hold, &[(-1.0, 1.0); 2], stream).0.insert_row(0, 0.0))
    }

    pub fn flows(self, levels: &Signals) -> Signals {
        Signals(levels.0.map_with_location(|_, j, u| ColumnA::NOMINAL[j] * (1.0 + self.span * u)))
    }

    pub fn response(self, levels: &Signals) -> Result<Record, PlantError> {
        Ok(ColumnA::default().simulate(&self.flows(levels), self.dt)?.starting(Start::Steady))
    }
}

impl Source for Excitation {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let training = self.run(sampler.samples(500), &mut sampler.stream("input"))?;
        let tests = vec![self.run(2000, &mut sampler.stream("test input"))?];
        Ok(Draw {
            hints: Hints::default().with("poles", &POLES[..]),
            ..sampler.measured(&[training], NO_NOISE, tests)?
        })
    }

    fn paper(&self) -> Vec<Choice> {
        // The paper gives the poles, but fixes neither the units nor the basis functions. So the
        // signals are scaled, there is a constant, and both poles act on both flows.
        let with_poles = |name| Choice::named(name).with("poles", POLES.to_vec().show());
        ["interval-hammerstein", "interval-wiener", "gomez-baeyens"].map(with_poles).into()
    }
}
