//! Model predictive control and PID control of any plant, with any Hammerstein model of it.
//!
//! `examples/identify_and_control.rs` shows the whole path from test signals to a closed loop.

mod closed_loop;
mod controller;
mod inversion;
mod pid;
mod predictor;
mod simc;
#[cfg(test)]
mod tests;

pub use closed_loop::ClosedLoop;
pub use controller::Controller;
pub use pid::{Pid, PidController};
pub use simc::Tuning;

use crate::SettingError;
use crate::common::settings::{choice, settings};
use crate::data::DataError;
use crate::plant::PlantError;

choice! {
    /// What a controller optimises.
    pub enum Strategy {
        /// Jeng and Huang's: linear MPC of the inner signal, without limits; then the input within
        /// the limits whose inner signal is nearest. Moves of the inner signal are penalised.
        Inversion = "inversion",
        /// Nonlinear MPC: the inputs themselves, within their limits, through the static map.
        Direct = "direct",
        /// As [`Self::Direct`], with the static map replaced by its best linear fit within the
        /// limits.
        Linear = "linear",
    }
}

settings! {
    /// The tuning of a controller. At each sample it minimises the squared errors of the outputs
    /// over the horizon, plus the move weight times the squared moves, and applies the first move.
    ///
    /// Errors and moves are in the model's own units. A set-point that no input within the limits
    /// can hold is replaced by the nearest output that one can. A model's response at lag 0 is
    /// ignored, because an output is read before the input acts. Where one static map combines
    /// inputs of unequal delays, the quicker ones are held back to the slowest.
    pub struct Mpc {
        /// What is optimised: inversion, direct or linear.
        strategy: Strategy = Strategy::Inversion,
        /// Prediction horizon, in samples; it must outlast the model's delay. The default is
        /// counted from the end of a delay of 3 or more.
        horizon: usize = 5 => 1..=1000,
        /// Control horizon: free moves, after which the input is held.
        moves: usize = 2 => 1..=50,
        /// Weight λ of the squared moves.
        move_weight: f64 = 1.0 => 0.0..=1e30,
        /// Add the present gap between plant and model to every prediction.
        offset_correction: bool = true,
    }
}

/// Why a controller could not be made or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ControlError {
    /// A setting is out of range.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// Limits, measurements or set-points do not suit the model.
    #[error(transparent)]
    Data(#[from] DataError),
    /// The plant failed in the loop.
    #[error(transparent)]
    Plant(#[from] PlantError),
    /// The model has a nonlinearity after its dynamics.
    #[error(
        "the controller needs a Hammerstein model, but this one has a nonlinearity after a linear block"
    )]
    NotHammerstein,
    /// The model runs beside the plant without correction, so it must not run away by itself.
    #[error("MPC needs a model that is stable or integrates, but this one is unstable")]
    Unstable,
    /// PID loops cannot be made for the model.
    #[error(
        "PID loops need a model that settles, in which inner signal i moves output i for every i"
    )]
    NoLoops,
    /// An input's limits are reversed or not finite.
    #[error("the limits of input {input} must be finite, with the lower one first")]
    Limits {
        /// The input, counted from 1.
        input: usize,
    },
    /// The model's predictions are not finite.
    #[error("the model diverged in the loop")]
    Diverged,
}
