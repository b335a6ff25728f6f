//! What a search has found and spent so far.

use std::collections::{BTreeMap, BTreeSet};

use crate::auto::criterion::{Candidate, Criterion};
use crate::structures::Context;
use crate::structures::outline::Kind;

/// A gain in Schwarz's criterion of less than this is no reason to try every move again.
pub const NOTICEABLE: f64 = 1.0;

/// A linear model whose error is within this factor of the best is nearly as good.
pub const NEARLY: f64 = 1.1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ranking {
    Likelihood,
    ExpectedError,
}

/// How far a walk may go. Each allows what those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Reach {
    /// It makes only the moves within a lineage.
    Lineages,
    /// It may begin new ones, and stops when the budget is spent.
    Budget,
    /// It overdraws that to finish the leaders.
    Leaders,
    /// And to try each structure.
    EveryStructure,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Fitted,
    Predictor,
    Regression,
}

pub type Lineage = (Origin, Vec<Kind>);

pub struct Search<'a> {
    pub(super) context: Context<'a>,
    pub(super) criterion: &'a Criterion<'a>,
    pub candidates: Vec<Candidate>,
    pub(super) leaders: BTreeMap<(Lineage, Ranking), usize>,
    pub(super) made: BTreeSet<(Source, usize, usize)>,
    pub(super) accounts: BTreeMap<(Lineage, Ranking, usize, usize), f64>,
    /// The level of the lineage when each kind of move last failed in it.
    pub(super) failures: BTreeMap<(Lineage, Ranking, usize, usize), f64>,
    /// Of each structure: the sum of the sizes of its moves, and their work.
    pub(super) costs: BTreeMap<usize, (f64, f64)>,
    /// The best level that each structure has reached.
    pub(super) reached: BTreeMap<(usize, Ranking), f64>,
    pub(super) spent: f64,
}

/// What a move is made from: a candidate, or else the data with or without a noise model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Candidate(usize),
    Data { is_coloured: bool },
}
