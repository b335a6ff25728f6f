//! The kinds of block that have a state.

use super::kinds::kinds;
use crate::model::blocks::element::Dynamics;
use crate::model::{Continuous, Delay, Feedback, Hysteresis, Laguerre, StateSpace, Transfer};

kinds! {
    /// A block with a state. All but the feedback loop and the hysteresis are linear.
    Dynamic, dynamics -> Dynamics: Continuous, Delay, Feedback, Hysteresis, Laguerre, StateSpace, Transfer
}
