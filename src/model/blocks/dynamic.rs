//! The kinds of block that have a state.

use super::dynamics::Dynamics;
use super::kinds::kinds;
use crate::model::{Continuous, Delay, Feedback, Laguerre, StateSpace, Transfer};

kinds! {
    /// A block with a state. All but the feedback loop are linear.
    Dynamic, dynamics -> Dynamics: Continuous, Delay, Feedback, Laguerre, StateSpace, Transfer
}
