//! Starting values from the data alone, by regression.

pub mod arx;
pub mod delays;
pub mod modes;
pub mod reduction;
pub mod regressors;
pub mod subspace;

use blockid_core::model::{Affine, Block, Delay};

/// The start of a parameter that should be zero: an exact zero would be structure, and stay so.
pub const FREE_ZERO: f64 = 1e-9;

/// The form of every candidate: its delays, then its blocks, then an offset on each output.
pub fn framed(delays: &[usize], block: impl Into<Block>, offset: &[f64]) -> Block {
    let offset = Affine::shift(offset.iter().map(|offset| offset + FREE_ZERO).collect());
    Block::from(Delay(delays.to_vec())).then(block).then(offset)
}
