//! What every experiment gets: its files, its checks, its rivals and its place in the gallery.

mod benchmark;
pub mod closeness;
mod comparisons;
mod context;
pub mod experiment;
mod findings;
mod job;
mod rivals;
mod steps;
pub mod store;
pub mod verify;
mod words;

pub use benchmark::{Benchmark, Step};
pub use context::Context;
pub use experiment::Experiment;
pub use findings::{Findings, Scores};
pub use job::Job;
