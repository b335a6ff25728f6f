//! What every simulated plant can do.

use crate::common::text::significant;
use crate::data::{DataError, Record, Signals, Start};
use crate::numeric::Matrix;
use crate::{SettingError, Settings};

/// A plant whose settings can be listed and changed as text.
pub trait NamedPlant: Plant + Settings {}

/// A process that can be simulated.
pub trait Plant: Send + Sync {
    /// The number of inputs.
    fn inputs(&self) -> usize;

    /// Begins a run from rest, to be advanced by `dt` at a time.
    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError>;

    /// The noise-free response from rest.
    fn simulate(&self, inputs: &Signals, dt: f64) -> Result<Record, PlantError> {
        DataError::check_size("inputs", self.inputs(), inputs.channels())?;
        inputs.check_finite("input")?;
        let mut run = self.start(dt)?;
        let mut outputs = run.outputs();
        let channels = outputs.len();
        // The last input acts only after the last output is read.
        for k in 1..inputs.samples() {
            run.advance(&inputs.sample(k - 1))?;
            outputs.extend(run.outputs());
        }
        let outputs = Matrix::from_row_slice(outputs.len() / channels, channels, &outputs);
        Ok(Record::new(inputs.clone(), Signals(outputs), dt)?.starting(Start::Rest))
    }
}

/// A plant in mid-run, as a controller sees it.
pub trait Run {
    /// The outputs now.
    fn outputs(&self) -> Vec<f64>;

    /// Holds `input` for one sample.
    fn advance(&mut self, input: &[f64]) -> Result<(), PlantError>;
}

/// Why a plant could not be simulated. Times count from the start of the run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlantError {
    /// The input does not suit the plant.
    #[error(transparent)]
    Input(#[from] DataError),
    /// A setting is out of range.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// An input has no physical meaning.
    #[error("at t = {}, {cause}", significant(*time, 9))]
    Meaningless {
        /// What is wrong with it.
        cause: &'static str,
        /// When it is applied.
        time: f64,
    },
    /// The input drove the plant to where its equations do not hold.
    #[error("at t = {}, {cause}", significant(*time, 7))]
    OutOfDomain {
        /// What happened.
        cause: &'static str,
        /// When.
        time: f64,
    },
    /// The response is too violent to follow.
    #[error("the simulation cannot get past t = {}: the input is too large for this plant", significant(*time, 7))]
    Stalled {
        /// The time reached.
        time: f64,
    },
}
