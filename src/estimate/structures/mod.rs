//! The structures that the search walks among, one in each file. A structure knows how to begin from a simpler fitted
//! model, and which models lie next to one of its own. It knows nothing of how they are ranked.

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
mod request;
mod resonant;
mod series;
mod state_space;
#[cfg(test)]
mod tests;
pub mod unstable;
mod wiener_hammerstein;

use std::sync::Arc;

pub use curves::sizes;
pub use request::{Family, Request, Shape};

use super::pem::data::Data;
use super::pem::solution::Solution;
use super::starts::delays::Guess;
use crate::data::Seed;
use crate::model::Block;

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

/// The steps of a fit during the search.
pub const STEPS: usize = 40;

pub trait Structure: Sync {
    /// Whether it is a way into one of these families; a move within any family has none.
    fn families(&self) -> &'static [Family] {
        &[]
    }

    /// Whether it starts from the data and the best linear model, so that a second try would give the same.
    fn starts_afresh(&self) -> bool {
        false
    }

    /// How many moves it has from this model. The search makes each when its turn comes.
    fn moves(&self, context: &Context, from: &Solution) -> usize;

    /// The models that one of those moves leads to.
    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal>;
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub data: &'a Data,
    pub request: &'a Request,
    pub guesses: &'a [Guess],
    /// Of the linear models that are nearly as good as the best, the smallest. A nonlinearity blurs the dynamics, so the
    /// best may have orders to spare.
    pub simplest: Option<&'a Solution>,
    /// Whether some model explains the data already, so that a dear search has little hope.
    pub is_explained: bool,
    /// Whether it does so without a noise model, which leaves no other structure anything to find.
    pub is_settled: bool,
    pub seed: Seed,
}

/// A way to get a plant by regression.
pub type Regression = Arc<dyn Fn(&Data) -> Option<Block> + Send + Sync>;

#[expect(clippy::large_enum_variant, reason = "nearly all are starts, and few live at a time")]
pub enum Proposal {
    /// It is to be fitted from here.
    Start(Solution),
    /// Only its initial states are to be fitted.
    Regression(Regression),
}

fn starts(solutions: impl IntoIterator<Item = Solution>) -> Vec<Proposal> {
    solutions.into_iter().map(Proposal::Start).collect()
}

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
