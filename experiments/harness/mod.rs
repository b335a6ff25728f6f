//! What every experiment gets: its files, its checks, its rivals and its place in the gallery.

mod benchmark;
pub mod closeness;
mod context;
mod findings;
mod job;
mod rivals;
mod steps;
pub mod store;
pub mod verify;
mod words;

pub use benchmark::{Benchmark, Step};
pub use context::Context;
pub use findings::{Findings, Scores};
pub use job::Job;
