//! What every linear block can do.

use super::block::kinds;
use super::{Continuous, Laguerre, Transfer};
use crate::numeric::Matrix;

pub trait Dynamics: std::fmt::Display {
    fn inputs(&self) -> usize;
    fn outputs(&self) -> usize;
    fn states(&self) -> usize;

    /// The response from `state`, which is left ready for the sample after the last.
    fn advance(&self, state: &mut [f64], inputs: &Matrix) -> Matrix;

    /// Sets `state` to the steady state of a constant input. An integrator has none, and is zeroed.
    fn settle(&self, state: &mut [f64], input: &[f64]);
}

kinds! {
    /// A linear, time-invariant block.
    Linear, dynamics -> Dynamics: Continuous, Laguerre, Transfer
}
