//! What a structure is given, and the starting models that it proposes.

use std::sync::Arc;

use blockid_core::data::Seed;
use blockid_core::model::Block;

use super::request::{Family, Request};
use crate::pem::data::Data;
use crate::pem::solution::Solution;
use crate::starts::delays::Guess;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub data: &'a Data,
    pub request: &'a Request,
    pub guesses: &'a [Guess],
    /// Of the linear models that are nearly as good as the best, the smallest. A nonlinearity blurs
    /// the dynamics, so the best may have orders to spare.
    pub simplest: Option<&'a Solution>,
    /// Whether some model explains the data already, so that a dear search has little hope.
    pub is_explained: bool,
    /// Whether it does so without a noise model, which leaves no other structure anything to find.
    pub is_settled: bool,
    pub seed: Seed,
}

#[expect(clippy::large_enum_variant, reason = "nearly all are starts, and few live at a time")]
pub enum Proposal {
    /// It is to be fitted from here.
    Start(Solution),
    /// Only its initial states are to be fitted.
    Regression(Regression),
}

pub trait Structure: Sync {
    /// Whether it is a way into one of these families; a move within any family has none.
    fn families(&self) -> &'static [Family] {
        &[]
    }

    /// Whether it starts from the data and the best linear model, so that a second try would give
    /// the same.
    fn starts_afresh(&self) -> bool {
        false
    }

    /// How many moves it has from this model. The search makes each when its turn comes.
    fn moves(&self, context: &Context, from: &Solution) -> usize;

    /// The models that one of those moves leads to.
    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal>;
}

/// The steps of a fit during the search.
pub const STEPS: usize = 40;

pub fn starts(solutions: impl IntoIterator<Item = Solution>) -> Vec<Proposal> {
    solutions.into_iter().map(Proposal::Start).collect()
}

/// A way to get a plant by regression.
pub type Regression = Arc<dyn Fn(&Data) -> Option<Block> + Send + Sync>;
