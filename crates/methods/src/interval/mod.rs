//! Models whose parameters are intervals, so that their band holds all the training data.
//!
//! Biagiola and Figueroa, "Identification of uncertain MIMO Wiener and Hammerstein models",
//! Computers & Chemical Engineering, 2011.

mod bilinear;
mod enclosure;
mod factors;
mod filters;
mod hammerstein;
mod nominal;
#[cfg(test)]
mod tests;
mod wiener;

pub use enclosure::Enclosure;
pub use factors::{Factors, Layout};
pub use hammerstein::{Factoring, IntervalBand, IntervalHammerstein, IntervalObjective, Products};
pub use nominal::GomezBaeyens;
pub use wiener::{IntervalWiener, Relation};
