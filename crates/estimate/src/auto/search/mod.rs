//! The walk from simple structures to their neighbours, under a budget of work.
//!
//! Candidates with the same outline are a lineage, and each lineage has a leader by each of the
//! criterion's two rankings. Only leaders are moved from. Every kind of move has an account of the
//! work that it has used in vain, and that with the least goes next; a lineage that is behind pays
//! more for its work.

mod fitting;
mod moves;
mod state;

use std::collections::BTreeSet;

use blockid_core::numeric::math;
use moves::{HOPELESS, Move};
use rayon::prelude::*;
use state::{Lineage, NEARLY, NOTICEABLE, Origin, Source};
pub use state::{Ranking, Reach, Search};

use super::choice::NEAR;
use super::criterion::{Candidate, Criterion, supports_integrator};
use crate::pem::solution::Solution;
use crate::structures::outline::{Kind, family_of};
use crate::structures::{CURVE_MOVE, Context, Family, NOISE_MOVE, Proposal, STRUCTURES};

/// The shares of the budget that linear models may use before the others begin, and block models
/// before the rest.
const LINEAR_SHARE: f64 = 0.2;
const BLOCK_SHARE: f64 = 0.4;
/// A nonlinear structure that starts afresh gets one try in any case, and any gets so many until so
/// many budgets are spent.
const TRIES: f64 = 2.0;
const OVERDRAFT: f64 = 2.0;
/// The share of the budget that the first few leaders get on top of it.
const FINISHING: f64 = 0.25;
/// The moves that are made side by side. It is fixed, so that the result does not depend on the
/// threads.
const AT_ONCE: usize = 3;
/// No one fit may take more than this share of the budget.
const LONGEST_FIT: f64 = 0.06;

/// A fall in the expected error by less than this share is no gain.
const SLIGHT: f64 = 0.003;
/// One whose expected squared error is so many times less than another's is far better.
const FAR_BETTER: f64 = 2.0;

impl Candidate {
    pub fn family(&self) -> Family {
        match (family_of(&self.solution.block), &self.regression) {
            (Family::Linear, Some(_)) if Kind::StateSpace.place(&self.solution.block).is_none() => {
                Family::Arx
            }
            (family, _) => family,
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(context: Context<'a>, criterion: &'a Criterion<'a>, first: Vec<Proposal>) -> Self {
        let (candidates, leaders, made, accounts, failures, costs, reached) = Default::default();
        let mut search = Self {
            context,
            criterion,
            candidates,
            leaders,
            made,
            accounts,
            failures,
            costs,
            reached,
            spent: 0.0,
        };
        let data = context.data.metered(context.data.longest_fit);
        let found = fitting::candidates(criterion, &data, first, None, f64::INFINITY);
        search.spent = data.work();
        found.into_iter().for_each(|candidate| search.enter(candidate));
        search
    }

    /// Among linear models, then among block models, and then among all that `is_open` allows.
    pub fn explore(mut self, budget: f64, reach: Reach, is_open: impl Fn(Family) -> bool) -> Self {
        let linear = LINEAR_SHARE * budget;
        self.walk(linear, Reach::Budget, &|family| family == Family::Linear);
        // A general structure would get ahead of a block model that is only half grown, and starve
        // it.
        if self.context.request.family == Family::Auto && is_open(Family::Hammerstein) {
            let is_block =
                |family| is_open(family) && ![Family::Narx, Family::Feedback].contains(&family);
            self.walk(self.spent.max(linear) + BLOCK_SHARE * budget, Reach::Budget, &is_block);
        }
        self.walk(budget, reach, &is_open);

        // The likelihoods can be compared only if the best free runs have had a noise model too.
        const FREE_RUNS: usize = 2;
        let is_plain: Vec<bool> =
            self.candidates.iter().map(|found| !found.solution.has_noise_model()).collect();
        let most = if self.spent > OVERDRAFT * budget { 1 } else { FREE_RUNS };
        self.make_all(budget, most, Ranking::ExpectedError, |next| {
            next.structure == NOISE_MOVE && is_plain[next.from]
        });
        self
    }

    /// Within the lineages that it has. More data pay for finer curves above all, so those are not
    /// left to the budget.
    pub fn refine(mut self, budget: f64) -> Self {
        const ROUNDS: usize = 3;
        for _ in 0..if self.context.data.outputs() == 1 { ROUNDS } else { 0 } {
            let mut least = f64::INFINITY;
            // The likeliest model gets them too, if it is near enough that they could make it
            // simulate best.
            for ranking in [Ranking::ExpectedError, Ranking::Likelihood] {
                let Some(best) = self.ranked(ranking).first().copied() else { continue };
                let expected = self.candidates[best].score.expected;
                least = least.min(expected);
                if expected <= NEAR * least {
                    self.make_all(budget, 1, ranking, |next| {
                        next.structure == CURVE_MOVE && next.which % 2 == 0 && next.from == best
                    });
                }
            }
        }
        self.walk(budget, Reach::Lineages, &|_| true);
        self
    }

    /// The first `most` of the moves that `keep` accepts, whatever they cost.
    fn make_all(
        &mut self,
        budget: f64,
        most: usize,
        ranking: Ranking,
        keep: impl Fn(&Move) -> bool,
    ) {
        let context = Context { is_explained: false, ..self.context };
        let mut moves = self.moves(&context, budget, false, &|_| true);
        moves.retain(|next| next.ranking == ranking && keep(next));
        moves.truncate(most);
        let results: Vec<(Vec<Candidate>, f64)> =
            moves.par_iter().map(|next| self.make(&context, next, budget)).collect();
        self.made.extend(moves.iter().map(|next| (next.source, next.structure, next.which)));
        for (found, work) in results {
            self.spent += work;
            found.into_iter().for_each(|candidate| self.enter(candidate));
        }
    }

    fn walk(&mut self, budget: f64, reach: Reach, is_open: &dyn Fn(Family) -> bool) {
        let (request, branches) = (self.context.request, reach > Reach::Lineages);
        // A family that was asked for by name is reached, whatever that takes.
        let is_due = |search: &Self| {
            is_open(request.family)
                && !search.candidates.iter().any(|found| request.wants(found.family()))
        };
        let mut finishing = 0.0;
        while self.context.data.monitor.check().is_ok() {
            let context = Context {
                is_explained: self.is_explained(),
                is_settled: self.is_settled(),
                ..self.context
            };
            let simplest = self.simplest().cloned();
            let context = Context { simplest: simplest.as_ref(), ..context };
            let mut moves = self.moves(&context, budget, branches, is_open);
            let is_overdrawn = self.spent >= budget && !is_due(self);
            if is_overdrawn {
                let tries =
                    |next: &Move| self.costs.get(&next.structure).map_or(0.0, |cost| cost.0);
                let is_untried = |next: &Move| {
                    let families = STRUCTURES[next.structure].families();
                    tries(next) == 0.0 && next.which == 0 && !families.contains(&Family::Linear)
                };
                moves.retain(|next| match next.source {
                    Source::Data { .. } => {
                        reach == Reach::EveryStructure
                            && next.is_promising
                            && !context.is_settled
                            && (is_untried(next)
                                || tries(next) < TRIES
                                    && self.spent - finishing < OVERDRAFT * budget)
                    }
                    Source::Candidate(_) => {
                        reach >= Reach::Leaders
                            && next.is_in_front
                            && next.is_promising
                            && finishing < FINISHING * budget
                    }
                });
            }
            // On long data a noise model is dear, and the first search has shown whether one can
            // explain them.
            moves.retain(|next| branches || context.is_explained || next.structure != NOISE_MOVE);
            moves.sort_by(|a, b| a.price.total_cmp(&b.price));
            // Two moves from one model would each miss what the other finds.
            let mut sources = BTreeSet::new();
            moves.retain(|next| {
                sources.insert((
                    next.source,
                    (next.source != Source::Candidate(next.from))
                        .then_some((next.structure, next.which)),
                ))
            });
            let cheapest = moves.first().map_or(0.0, |first| first.price);
            moves.retain(|next| next.price <= 2.0 * cheapest);
            moves.truncate(AT_ONCE);
            if moves.is_empty() {
                return;
            }
            let results: Vec<(Vec<Candidate>, f64)> =
                moves.par_iter().map(|next| self.make(&context, next, budget)).collect();
            for (next, (found, work)) in moves.into_iter().zip(results) {
                self.made.insert((next.source, next.structure, next.which));
                self.spent += work;
                finishing += if is_overdrawn && next.is_in_front { work } else { 0.0 };
                let level = found
                    .iter()
                    .map(|found| self.level(found, next.ranking))
                    .fold(f64::MAX, f64::min);
                let reached = self.reached.entry((next.structure, next.ranking)).or_insert(level);
                *reached = reached.min(level);
                let cost = self.costs.entry(next.structure).or_default();
                *cost = (cost.0 + next.size, cost.1 + work);
                let before = self.leaders.get(&(next.account.0.clone(), next.ranking)).copied();
                found.into_iter().for_each(|candidate| self.enter(candidate));
                let after = self.leaders.get(&(next.account.0.clone(), next.ranking)).copied();
                let level = |leader: Option<usize>| {
                    leader
                        .map_or(f64::INFINITY, |at| self.level(&self.candidates[at], next.ranking))
                };
                let (was, is) = (level(before), level(after));
                let has_gained = before != after
                    && (next.ranking == Ranking::Likelihood || (was - is).abs() > SLIGHT);
                if !has_gained && next.source == Source::Candidate(next.from) {
                    self.failures.insert(next.account.clone(), is);
                }
                *self.accounts.entry(next.account).or_default() +=
                    if has_gained { 0.0 } else { work };
            }
        }
    }

    /// As a logarithm of the error, so that the two rankings have one scale.
    fn level(&self, candidate: &Candidate, ranking: Ranking) -> f64 {
        let score = &candidate.score;
        match ranking {
            Ranking::Likelihood if !score.is_causal || candidate.regression.is_some() => {
                f64::INFINITY
            }
            Ranking::Likelihood => score.schwarz / (2.0 * self.context.data.observations() as f64),
            Ranking::ExpectedError => math::ln(score.expected) / 2.0,
        }
    }

    fn lineage(&self, candidate: &Candidate) -> Lineage {
        let origin = match candidate.regression {
            Some(_) => Origin::Regression,
            None if candidate.solution.is_predictor(self.context.data) => Origin::Predictor,
            None => Origin::Fitted,
        };
        (origin, Kind::all(&candidate.solution.block))
    }

    fn enter(&mut self, candidate: Candidate) {
        let margin = NOTICEABLE / (2.0 * self.context.data.observations() as f64);
        for ranking in [Ranking::Likelihood, Ranking::ExpectedError] {
            let standing = |own: &Candidate, margin: f64| {
                (!own.score.is_plausible, self.level(own, ranking) + margin)
            };
            let key = (self.lineage(&candidate), ranking);
            let leader =
                self.leaders.get(&key).map(|leader| standing(&self.candidates[*leader], 0.0));
            if self.level(&candidate, ranking).is_finite()
                && leader.is_none_or(|leader| standing(&candidate, margin) < leader)
            {
                self.leaders.insert(key, self.candidates.len());
            }
        }
        self.candidates.push(candidate);
    }

    /// The leaders by this ranking, the best first.
    pub fn ranked(&self, ranking: Ranking) -> Vec<usize> {
        let mut leaders: Vec<usize> = self
            .leaders
            .iter()
            .filter(|((_, own), _)| *own == ranking)
            .map(|(_, leader)| *leader)
            .collect();
        if ranking == Ranking::ExpectedError && !supports_integrator(&self.candidates) {
            leaders.retain(|leader| !self.candidates[*leader].solution.block.integrates());
        }
        let standing = |leader: &usize| {
            (
                !self.candidates[*leader].score.is_plausible,
                self.level(&self.candidates[*leader], ranking),
            )
        };
        leaders.sort_by(|a, b| {
            standing(a).partial_cmp(&standing(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        leaders
    }

    /// Whether the likeliest model explains the data. It has not if its noise model hides what a
    /// nonlinear model fits.
    fn is_explained(&self) -> bool {
        let best = |ranking| self.ranked(ranking).first().map(|best| &self.candidates[*best]);
        best(Ranking::Likelihood).is_some_and(|likeliest| {
            let is_far_better = |other: &Candidate| {
                let expected = likeliest.score.expected;
                !other.is_linear()
                    && expected.is_finite()
                    && FAR_BETTER * other.score.expected < expected
            };
            likeliest.score.explains() && !best(Ranking::ExpectedError).is_some_and(is_far_better)
        })
    }

    fn is_settled(&self) -> bool {
        let is_plain = |best: &usize| {
            let own = &self.candidates[*best].solution;
            !own.has_noise_model() || own.is_predictor(self.context.data)
        };
        self.is_explained() && self.ranked(Ranking::Likelihood).first().is_some_and(is_plain)
    }

    /// Whether nonlinear structures can begin from it.
    fn is_linear(&self, candidate: &Candidate) -> bool {
        self.lineage(candidate).0 == Origin::Fitted && candidate.family() == Family::Linear
    }

    fn simplest(&self) -> Option<&Solution> {
        let linear = || {
            self.candidates.iter().filter(|found| {
                self.is_linear(found)
                    && found.score.is_plausible
                    && Kind::all(&found.solution.block) == [Kind::Filters]
            })
        };
        let least = self
            .candidates
            .iter()
            .filter(|found| self.is_linear(found))
            .map(|found| found.score.expected)
            .fold(f64::INFINITY, f64::min);
        let near = linear().filter(|found| found.score.expected <= NEARLY * NEARLY * least);
        near.map(|found| &found.solution).min_by_key(|solution| solution.block.parameters().len())
    }

    /// Returns the candidates, and the work that they took.
    fn make(&self, context: &Context, next: &Move, budget: f64) -> (Vec<Candidate>, f64) {
        let (data, parent) =
            (context.data.metered(LONGEST_FIT * budget), &self.candidates[next.from]);
        let context = Context { data: &data, ..*context };
        let rules = STRUCTURES[next.structure];
        let rival =
            (!rules.starts_afresh() && parent.score.is_plausible).then_some((parent, next.ranking));
        let mut from = parent.solution.clone();
        from.noise.retain(|_| !next.drops_noise);
        let proposals = rules.neighbours(&context, &from, next.which);
        // Linear models are steps to the others however poor they are, and so is all that leads to
        // a named family.
        let is_rival = context.request.family == Family::Auto
            && rules.families().iter().any(|family| *family != Family::Linear);
        let best = self.ranked(Ranking::ExpectedError).first().filter(|_| is_rival).copied();
        let best = best.map_or(f64::INFINITY, |best| self.candidates[best].score.expected);
        let hopeless = best * math::exp(2.0 * HOPELESS);
        let found = fitting::candidates(self.criterion, &data, proposals, rival, hopeless);
        (found, data.work())
    }
}
