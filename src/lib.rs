//! Identification of block-oriented nonlinear systems: Hammerstein, Wiener and their relatives.
//!
//! A [`plant::Plant`] or a logged run gives a [`Record`]. An [`Estimator`] turns records into a
//! [`Model`], which simulates any input.
//!
//! ```
//! use blockid::data::excitation::staircase;
//! use blockid::estimate::OutputError;
//! use blockid::plant::{ChenExample1, Plant};
//! use blockid::{Estimator, Model, Seed, Start};
//!
//! let run = |replicate| {
//!     let input = staircase(400, 4, &[(-2.0, 2.0)], &mut Seed(1).stream("input", replicate));
//!     ChenExample1::default().simulate(&input, 0.25)
//! };
//! let (training, fresh) = (run(0)?, run(1)?);
//!
//! // The structure, the orders and the delay are all found from the data.
//! let fit = OutputError::default().fit(&[training], Seed(1))?;
//! let model = Model::from_json(&fit.model.to_json()?)?;
//! println!("{model}");
//!
//! let simulation = model.simulate(fresh.inputs(), Start::Rest)?;
//! assert!(blockid::bench::nrmse(fresh.outputs(), &simulation.outputs) < 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default feature `cli` adds the command line, the file readers, `bench::Study` and the
//! `experiments`. Without it the library fits, saves and simulates, and needs neither Polars,
//! plotters nor clap.

pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod commands;
pub mod data;
pub mod estimate;
#[cfg(feature = "cli")]
pub mod experiments;

pub use blockid_core::estimator::{Estimator, Fit};
pub use blockid_core::{
    Model, Record, Seed, Setting, SettingError, Settings, Signals, Start, UnknownName,
};

/// Model predictive control and PID control of a linear or Hammerstein model.
pub mod control {
    pub use blockid_core::control::{
        ClosedLoop, ControlError, Controller, Mpc, Pid, PidController, Strategy, Tuning,
    };
}

/// The one model that every block-oriented method returns.
///
/// ```
/// use blockid::Model;
/// use blockid::model::Curve;
///
/// let valve = Model::builder(1, 2.0)
///     .curve(Curve::DeadZone { low: 45.0, high: 55.0, gain: 1.0, offset: 0.0 })
///     .continuous(&[0.8], &[1.0, 19.0], 6.0)
///     .build()?;
/// let gain = valve.linearize(&[70.0])?.paths[0][0].gain;
/// assert!((gain.unwrap() - 0.8).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod model {
    #[cfg(feature = "cli")]
    pub use blockid_core::model::Fmu;
    pub use blockid_core::model::{
        AffineMap, Band, CSource, Curve, Fraction, FrequencyResponse, Linearization, Mode, Model,
        ModelBuilder, ModelError, ModelFileError, Part, Path, Simulation, SimulationError,
        Simulator, TransferFunction,
    };
}

/// Simulated processes.
pub mod plant {
    pub use blockid_core::plant::{
        ChenExample1, ChenExample2, Column32, ColumnA, Cstr, JengExample1, JengExample3,
        NamedPlant, PackedBed, Plant, PlantError, Rod, Run, by_name,
    };
}
