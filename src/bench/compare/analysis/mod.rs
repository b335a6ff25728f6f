//! What the scores show.

pub mod check;
mod doubts;
pub mod measure;
pub mod standings;
pub mod statistics;
pub mod summary;
pub mod sweep;
mod verdict;

#[cfg(test)]
mod tests;
