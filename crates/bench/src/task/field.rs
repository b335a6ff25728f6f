//! The two spatio-temporal plants of Qi, Zhang and Li, with the constants that their tasks and
//! their experiments share.

use blockid_core::data::Noise;
use blockid_core::plant::{NamedPlant, PackedBed, Rod};

use super::staircase::Staircase;
use crate::Choice;

#[derive(Clone, Copy)]
pub struct Field {
    plant: fn() -> Box<dyn NamedPlant>,
    /// From the paper: the bound of the noise, the modes, and the Laguerre rate.
    pub noise: f64,
    pub modes: usize,
    pub rate: f64,
    /// Ours: the range of the random steps, and the task's sample time and hold. They make its
    /// record long beside the plant's memory, which the paper's own record is not.
    pub levels: (f64, f64),
    dt: f64,
    hold: usize,
}

pub const ROD: Field = Field {
    plant: || Box::new(Rod::default()),
    noise: 1e-3,
    modes: 5,
    rate: 2.05,
    levels: (-0.5, 6.1),
    dt: 0.05,
    hold: 5,
};
pub const BED: Field = Field {
    plant: || Box::new(PackedBed::default()),
    noise: 5e-4,
    modes: 3,
    rate: 20.5,
    levels: (-0.4, 2.6),
    dt: 0.001,
    hold: 20,
};

impl Field {
    /// Eq. (8) allows a constant, Lemma 1 any number of channels, and Remark 2 finds the rate by
    /// trials.
    pub fn task(self) -> Staircase {
        let Self { plant, noise, modes, levels, dt, hold, .. } = self;
        let method = Choice::named("multichannel").with("modes", modes).with("cutoff", 1e-12);
        Staircase {
            plant: plant(),
            dt,
            levels,
            hold,
            noise: Noise::Uniform(noise),
            samples: 8000,
            method: method.with("scale", false).with("constant", true),
            baselines: &["dmdc", "operator-inference", "linear"],
        }
    }
}
