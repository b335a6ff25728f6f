//! Numerics, records, the model, simulated plants, control, and the interface of every estimator.

pub mod common;
pub mod control;
pub mod data;
pub mod estimator;
pub mod model;
pub mod numeric;
pub mod plant;
pub mod score;

pub use common::settings::{Setting, SettingError, Settings};
pub use common::suggest::UnknownName;
pub use data::{Record, Seed, Signals, Start};
pub use model::Model;
