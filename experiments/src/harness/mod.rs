//! What every experiment gets: its files, its checks, its rivals and its place in the gallery.

mod benchmark;
mod comparisons;
mod context;
pub mod experiment;
mod findings;
mod job;
mod rivals;
mod scores;
mod steps;
pub mod store;
pub mod verify;
mod words;

pub use benchmark::{Benchmark, Step};
pub use context::Context;
pub use experiment::Experiment;
pub use findings::{Findings, SET_UP, Sheet};
pub use job::{Job, PICTURE_FORMS};
pub use scores::{Scores, largest_gap};
