//! Runs every method on every task and replicate, and reports. `docs/compare.md` is the manual.
//!
//! A *cell* is one method on one replicate of one task.

mod attempt;
mod cell;
mod comparison;
pub mod direct;
mod entrant;
pub mod folder;
mod grading;
mod plan;
mod problem;
pub mod process;
pub mod report;
mod runner;
pub mod slurm;
pub mod statistics;
mod store;
mod study;
pub mod study_file;
pub mod summary;
mod verdict;

pub use cell::{Score, Status};
pub use comparison::Comparison;
pub use entrant::{Entrant, Refusal};
pub use plan::Plan;
pub use problem::{Predictor, Problem, Test};
pub use runner::Runner;
pub use store::{Store, digest};
pub use study::{Choice, Contender, Study};
