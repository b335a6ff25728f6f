//! From a method's answer to its score.

pub mod cell;
pub mod direct;
pub mod grading;
pub mod horizon;
pub mod status;
pub mod trace;
