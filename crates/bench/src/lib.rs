//! Runs every method on every task and replicate, and reports. `docs/compare.md` is the manual.
//!
//! Methods never score themselves: the harness owns the data, the seeds, the clock and the metrics.
//! It is given the methods, and knows none. A *cell* is one method on one replicate of one task.

pub mod analysis;
pub mod command;
mod comparison;
mod digest;
mod error;
mod method;
pub mod report;
pub mod run;
pub mod scoring;
pub mod study;
pub mod task;

pub use comparison::Comparison;
pub use error::StudyError;
pub use method::answer::{Answer, Refusal};
pub use method::catalogue::{Catalogue, Refine};
pub use method::entrant::Entrant;
pub use method::problem::{Predictor, Problem, Test};
pub use scoring::cell::Score;
pub use scoring::status::Status;
pub use study::choice::Choice;
pub use study::definition::{Contender, Definition};
pub use study::plan::Plan;
pub use task::Hints;
