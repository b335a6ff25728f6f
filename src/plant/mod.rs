//! Simulated processes. Each starts from its own rest state and takes any sample time.

mod blocks;
mod chen;
mod column32;
mod column_a;
mod continuous;
mod cstr;
pub(crate) mod deviation;
mod jeng;
mod packed_bed;
mod rod;

pub(crate) use chen::ChenSystem;
pub use chen::{ChenExample1, ChenExample2};
pub use column_a::ColumnA;
pub use column32::Column32;
pub use cstr::Cstr;
pub use jeng::{JengExample1, JengExample3};
pub use packed_bed::PackedBed;
pub use rod::Rod;

use crate::common::registry::{self, Entry};
use crate::common::text::significant;
use crate::data::{DataError, Record, Signals, Start};
use crate::numeric::Matrix;
use crate::{SettingError, Settings, UnknownName};

pub(crate) const PLANTS: &[Entry<dyn NamedPlant>] = &[
    Entry {
        name: "rod",
        summary: "Catalytic rod: 4 coolant temperatures in, 19 rod temperatures out",
        make: || Box::new(Rod::default()),
    },
    Entry {
        name: "packed-bed",
        summary: "Packed-bed reactor: jacket temperature in, 16 catalyst temperatures out",
        make: || Box::new(PackedBed::default()),
    },
    Entry {
        name: "column32",
        summary: "32-stage column: reflux ratio and boil-up in, top and bottom fractions out",
        make: || Box::new(Column32::default()),
    },
    Entry {
        name: "cstr",
        summary: "Stirred-tank reactor: coolant flow in, concentration out",
        make: || Box::new(Cstr::default()),
    },
    Entry {
        name: "column-a",
        summary: "Skogestad's column A: reflux and boil-up in, top and bottom fractions out",
        make: || Box::new(ColumnA),
    },
    Entry {
        name: "chen-example1",
        summary: "Continuous Hammerstein system with delay and inverse response",
        make: || Box::new(ChenExample1),
    },
    Entry {
        name: "chen-example2",
        summary: "Continuous Wiener system with delay",
        make: || Box::new(ChenExample2),
    },
    Entry {
        name: "jeng-example1",
        summary: "Discrete 2 × 2 Hammerstein system with a cubic and an exponential",
        make: || Box::new(JengExample1),
    },
    Entry {
        name: "jeng-example3",
        summary: "Discrete 2 × 2 Hammerstein system with quadratic cross-coupling",
        make: || Box::new(JengExample3),
    },
];

/// The plant that `blockid list` shows under this name, with its default settings.
pub fn by_name(name: &str) -> Result<Box<dyn NamedPlant>, UnknownName> {
    Ok((registry::find(PLANTS, "plant", name)?.make)())
}

/// A plant whose settings can be listed and changed as text.
pub trait NamedPlant: Plant + Settings {}

impl<T: Plant + Settings> NamedPlant for T {}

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
