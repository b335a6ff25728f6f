//! Identification of block-oriented nonlinear systems: Hammerstein, Wiener and their relatives.
//!
//! A [`plant::Plant`] or a logged run gives a [`Record`]. An [`Estimator`] turns records into a
//! [`Model`], which simulates any input.
//!
//! ```
//! use blockid::data::excitation::staircase;
//! use blockid::estimate::Multichannel;
//! use blockid::plant::{PackedBed, Plant};
//! use blockid::{Estimator, Seed, Start};
//!
//! let seed = Seed(1);
//! let input = staircase(400, 20, &[(0.0, 1.0)], &mut seed.stream("input", 0));
//! let record = PackedBed::default().simulate(&input, 0.001)?;
//!
//! let model = Multichannel::default().degree(1).fit(&[record.clone()], seed)?.model;
//! let simulation = model.simulate(&input, Start::Rest)?;
//! assert!(blockid::bench::rmse(record.outputs(), &simulation.outputs) < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Some of the library's internals serve only the experiments.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod control;
pub mod data;
pub mod estimate;
#[cfg(feature = "cli")]
#[path = "../experiments/mod.rs"]
mod experiments;
pub mod model;
mod numeric;
pub mod plant;
mod registry;
#[cfg(feature = "cli")]
mod report;
mod settings;
mod suggest;
#[cfg(test)]
mod testing;
mod text;

pub use data::{Record, Seed, Signals, Start};
pub use estimate::{Estimator, Fit};
pub use model::Model;
pub use settings::{Setting, SettingError, Settings};
pub use suggest::UnknownName;
