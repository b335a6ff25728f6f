//! blockid's own estimator: the likelihood, the structures and the search among them.

pub mod advice;
mod arx;
mod auto;
mod pem;
mod process;
pub mod screen;
mod starts;
mod structures;

pub use auto::{Effort, OutputError, screened};
pub use pem::refine::refine;
pub use process::Process;
pub use structures::{Family, Shape};
