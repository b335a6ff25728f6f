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
//! `experiments`. Without it the library fits, saves and simulates, and needs neither Polars, plotters nor clap.

// Some of the library's internals serve only the experiments.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod common;
pub mod control;
pub mod data;
pub mod estimate;
#[cfg(feature = "cli")]
#[path = "../experiments/mod.rs"]
pub mod experiments;
pub mod model;
mod numeric;
pub mod plant;
#[cfg(feature = "cli")]
mod report;

pub use common::settings::{Setting, SettingError, Settings};
pub use common::suggest::UnknownName;
pub use data::{Record, Seed, Signals, Start};
pub use estimate::{Estimator, Fit};
pub use model::Model;
