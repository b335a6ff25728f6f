//! Runs every method on every task and replicate, and reports. `docs/compare.md` is the manual.
//!
//! A *cell* is one method on one replicate of one task.

pub mod analysis;
pub mod command;
mod comparison;
mod method;
pub mod report;
pub mod run;
pub mod scoring;
pub mod study;

pub use comparison::Comparison;
pub use method::entrant::{Answer, Entrant, Refusal};
pub use method::problem::{Predictor, Problem, Test};
pub use scoring::cell::{Score, Status};
pub use study::choice::Choice;
pub use study::definition::{Contender, Study};
pub use study::plan::Plan;
