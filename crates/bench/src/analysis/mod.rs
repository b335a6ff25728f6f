//! What the scores show.

mod caveats;
pub mod change;
pub mod check;
pub mod entry;
pub mod measure;
pub mod standings;
pub mod statistics;
pub mod summary;
pub mod sweep;
mod verdict;

#[cfg(test)]
mod tests;
