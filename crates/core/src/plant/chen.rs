//! The two synthetic continuous systems of Chen, Hwang and Chang.

use super::blocks;
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::no_settings;
use crate::data::{Record, Signals};
use crate::model::{Block, Continuous, Polynomial};

/// Example 1 of Chen, Hwang and Chang, a Hammerstein system: u + 1.5u² − 3u³, then
/// (1 − s) exp(−2s) / (2s³ + 5s² + 4s + 1).
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ChenExample1;

/// Example 2 of Chen, Hwang and Chang, a Wiener system: 0.5 exp(−1.5s) / (3s² + 4s + 1), then
/// x − 0.5x² + 2x³.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ChenExample2;

no_settings!(ChenExample1, ChenExample2);

/// (b₀ + b₁s) exp(−delay s) / (1 + a₁s + a₂s² + a₃s³), after or before c₁x + c₂x² + c₃x³.
#[derive(Clone, Copy)]
pub struct ChenSystem {
    /// a₁, a₂, a₃, b₀, b₁, c₁, c₂, c₃
    pub coefficients: [f64; 8],
    pub delay: f64,
    pub is_wiener: bool,
}

impl ChenSystem {
    pub fn order(&self) -> usize {
        if self.coefficients[2] == 0.0 { 2 } else { 3 }
    }

    /// The coefficients that the paper estimates, with their places.
    pub fn unknowns(&self) -> Vec<(&'static str, usize)> {
        let is_fixed = |name| {
            name == if self.is_wiener { "c1" } else { "b0" } || (name == "a3" && self.order() == 2)
        };
        ["a1", "a2", "a3", "b0", "b1", "c1", "c2", "c3"]
            .into_iter()
            .zip(0..)
            .filter(|(name, _)| !is_fixed(*name))
            .collect()
    }

    pub fn block(&self, dt: f64) -> Block {
        let denominator = [&[1.0], &self.coefficients[..self.order()]].concat();
        let dynamics =
            Block::from(Continuous::new(&self.coefficients[3..5], &denominator, self.delay, dt));
        let curve = Block::from(Polynomial::on_each(1, &self.coefficients[5..]));
        if self.is_wiener { dynamics.then(curve) } else { curve.then(dynamics) }
    }
}

impl ChenExample1 {
    #[doc(hidden)]
    pub const SYSTEM: ChenSystem = ChenSystem {
        coefficients: [4.0, 5.0, 2.0, 1.0, -1.0, 1.0, 1.5, -3.0],
        delay: 2.0,
        is_wiener: false,
    };
}

impl ChenExample2 {
    #[doc(hidden)]
    pub const SYSTEM: ChenSystem = ChenSystem {
        coefficients: [4.0, 3.0, 0.0, 0.5, 0.0, 1.0, -0.5, 2.0],
        delay: 1.5,
        is_wiener: true,
    };
}

macro_rules! block_plants {
    ($($plant:ty),+) => {
        $(impl Plant for $plant {
            fn inputs(&self) -> usize {
                1
            }

            fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
                blocks::start(<[f64]>::to_vec, Self::SYSTEM.block(blocks::check_delay(Self::SYSTEM.delay, dt)?), dt)
            }

            fn simulate(&self, inputs: &Signals, dt: f64) -> Result<Record, PlantError> {
                blocks::simulate(&Self::SYSTEM.block(blocks::check_delay(Self::SYSTEM.delay, dt)?), inputs, dt)
            }
        })+
    };
}

block_plants!(ChenExample1, ChenExample2);
