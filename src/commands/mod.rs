//! The work of each command, which the command line and the Python package both call. It checks and
//! warns, but prints nothing. None of it is promised to other programs.

pub(crate) mod advice;
pub mod call;
pub mod compare;
pub mod export;
pub mod failure;
pub mod files;
mod findings;
pub mod fit;
pub mod fit_report;
pub mod folders;
pub(crate) mod messages;
pub mod options;
pub mod run;
pub mod screen;
pub mod show;
pub mod stimulus;
pub mod targets;
pub mod validate;

pub use failure::Failure;
pub(crate) use messages::{note, warn};
