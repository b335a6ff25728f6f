//! A method in a study, and the problem that it is given.

pub mod answer;
pub mod catalogue;
pub mod entrant;
pub mod problem;
