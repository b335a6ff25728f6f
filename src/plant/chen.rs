//! The two synthetic continuous systems of Chen, Hwang and Chang.

use super::{Plant, PlantError, Run, blocks};
use crate::data::{Record, Signals};
use crate::model::{Block, Continuous, Polynomial};
use crate::settings::no_settings;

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

impl ChenExample1 {
    pub(crate) const CURVE: [f64; 3] = [1.0, 1.5, -3.0];
    pub(crate) const DELAY: f64 = 2.0;

    fn block(dt: f64) -> Block {
        let dynamics = Continuous::new(&[1.0, -1.0], &[1.0, 4.0, 5.0, 2.0], Self::DELAY, dt);
        Block::from(Polynomial::on_each(1, &Self::CURVE)).then(dynamics)
    }
}

impl ChenExample2 {
    pub(crate) const CURVE: [f64; 3] = [1.0, -0.5, 2.0];
    pub(crate) const DELAY: f64 = 1.5;

    fn block(dt: f64) -> Block {
        let dynamics = Continuous::new(&[0.5], &[1.0, 4.0, 3.0], Self::DELAY, dt);
        Block::from(dynamics).then(Polynomial::on_each(1, &Self::CURVE))
    }
}

macro_rules! block_plants {
    ($($plant:ty),+) => {
        $(impl Plant for $plant {
            fn inputs(&self) -> usize {
                1
            }

            fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
                blocks::start(<[f64]>::to_vec, Self::block(blocks::check_delay(Self::DELAY, dt)?), dt)
            }

            fn simulate(&self, inputs: &Signals, dt: f64) -> Result<Record, PlantError> {
                blocks::simulate(&Self::block(blocks::check_delay(Self::DELAY, dt)?), inputs, dt)
            }
        })+
    };
}

block_plants!(ChenExample1, ChenExample2);
