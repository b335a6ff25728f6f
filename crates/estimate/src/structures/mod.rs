//! The structures that the search walks among, one in each file. A structure knows how to begin
//! from a simpler fitted model, and which models lie next to one of its own. It knows nothing of
//! how they are ranked.

mod beginning;
mod coupled;
mod curves;
mod dead_time;
mod difference_equation;
mod disturbance;
mod feedback;
mod hysteresis;
pub mod integrator;
pub mod linear;
pub mod narx;
mod network;
mod orders;
pub mod outline;
mod paths;
mod proposal;
mod request;
mod resonant;
mod series;
mod state_space;
#[cfg(test)]
mod tests;
pub mod unstable;
mod wiener_hammerstein;

use blockid_core::model::Block;
pub use curves::sizes;
pub use proposal::{Context, Proposal, Regression, STEPS};
use proposal::{Structure, starts};
pub use request::{Family, Request, Shape};

use super::pem::data::Data;
use super::pem::solution::Solution;

/// Among moves that cost the same, an earlier one goes first.
pub const STRUCTURES: &[&dyn Structure] = &[
    &curves::Curves,
    &orders::Orders,
    &dead_time::DeadTime,
    &disturbance::Disturbance,
    &linear::Linear,
    &integrator::Integrator,
    &beginning::SteadyBeginning,
    &unstable::Unstable,
    &resonant::Resonant,
    &resonant::Modes,
    &state_space::StateSpace,
    &difference_equation::DifferenceEquation,
    &series::Hammerstein,
    &series::Wiener,
    &series::NewFilters,
    &coupled::Coupled,
    &hysteresis::Hysteresis,
    &feedback::Feedback,
    &wiener_hammerstein::WienerHammerstein,
    &wiener_hammerstein::OutputFilters,
    &narx::Narx,
    &network::Network,
    &network::MoreUnits,
];

/// The places among those of the moves to another curve, and to another noise model.
pub const CURVE_MOVE: usize = 0;
pub const NOISE_MOVE: usize = 3;

impl Solution {
    /// These other plants, each to be fitted as this one was.
    fn proposing(&self, blocks: impl IntoIterator<Item = Block>) -> Vec<Proposal> {
        starts(blocks.into_iter().map(|block| self.with_block(block)))
    }

    /// The one of these other plants that is best after a few steps.
    fn best_of(&self, blocks: impl IntoIterator<Item = Block>, data: &Data) -> Option<Self> {
        let starts = blocks.into_iter().map(|block| self.with_block(block)).collect();
        super::pem::objective::race(starts, data, &[(6, 1)]).pop()
    }
}
