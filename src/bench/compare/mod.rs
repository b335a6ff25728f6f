//! Runs every method on every task and replicate, and reports. `docs/compare.md` is the manual.
//!
//! A *cell* is one method on one replicate of one task.

pub mod analysis;
mod build;
mod cell;
mod choice;
pub mod command;
mod comparison;
mod digest;
pub mod direct;
mod entrant;
mod grading;
mod horizon;
mod ingredients;
pub mod own_files;
mod plan;
mod problem;
pub mod report;
pub mod run;
mod study;
pub mod study_file;
mod trace;

pub use cell::{Score, Status};
pub use choice::Choice;
pub use comparison::Comparison;
pub use digest::digest;
pub use entrant::{Entrant, Refusal};
pub use plan::Plan;
pub use problem::{Predictor, Problem, Test};
pub use study::{Contender, Study};
