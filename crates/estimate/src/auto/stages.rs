//! From standardised data to an estimate: which searches are run, on how much of the data, and with
//! what budget.

use blockid_core::data::Seed;
use blockid_core::estimator::{Stop, Trial};
use blockid_core::numeric::math;
use rayon::prelude::*;

use super::choice::{Choice, NEAR, Rival, averaged, choose};
use super::criterion::{Candidate, Criterion, allow_for_hidden_noise, centred};
use super::estimate::{Estimate, typical_square};
use super::findings;
use super::long_regression::second_opinion;
use super::search::{Ranking, Reach, Search};
use crate::arx;
use crate::pem::data::Data;
use crate::pem::solution::Solution;
use crate::starts::delays;
use crate::structures::outline::family_of;
use crate::structures::{Context, Family, Proposal, Request, STEPS, linear};

/// Structures are searched on so many output values, and the leaders are refined on the second
/// number.
const SEARCHED: usize = 3_500;
const REFINED: usize = 20_000;
/// One of several outputs is searched on fewer if its budget would leave less than this work for
/// each.
const WORK_OF_A_SAMPLE: f64 = 2e5;
const FEWEST_SEARCHED: usize = 1_500;
/// The leaders that go on, by the likelihood and by the expected error.
const CARRIED_ON: [usize; 2] = [1, 3];
/// The share of the budget that refining them gets on top of it.
const REFINING: f64 = 0.4;
/// The share of the budget that one fit may take when it is moved to more data.
const LAST_FIT: f64 = 0.15;
/// With more samples times paths than this, the one try of each structure costs more than an
/// output's share of the budget. So that share is cut, by up to this factor.
const LARGE: (f64, f64) = (12_000.0, 3.0);
/// The search of all the outputs together has so many shares; and so many if a linear model
/// explains each.
const TOGETHER: (f64, f64) = (2.0, 0.6);
/// With more outputs than this, only linear models of them all together are tried.
const MOST_COUPLED: usize = 4;
/// With more than this, a loop around them all has too many weights.
const MOST_LOOPED: usize = 2;

pub struct Stages<'a> {
    pub request: &'a Request,
    /// Of one search.
    pub budget: f64,
    pub averages: bool,
    /// Whether only its responses and its delays are wanted.
    pub is_rough: bool,
    /// Whether the outputs are the modes of a field, which share their dynamics and their unit.
    pub is_modal: bool,
    pub seed: Seed,
}

impl Candidate {
    /// The same structure, for other data.
    fn again(&self) -> Proposal {
        let start = || Proposal::Start(self.solution.without_initial_states());
        self.regression.clone().map_or_else(start, Proposal::Regression)
    }

    /// Fitted to all the data. `is_whole` says whether it has met them all before.
    fn finished(&self, criterion: &Criterion, whole: &Data, is_whole: bool) -> Option<Self> {
        if is_whole && self.solution.stop == Stop::Converged {
            return Some(self.clone());
        }
        let assessed = |solution| criterion.assess(whole, solution, self.regression.clone());
        let last = match self.again() {
            Proposal::Regression(regression) => {
                regression(whole).map(|block| Solution::regressed(block, whole))
            }
            Proposal::Start(_) if is_whole => Some(self.solution.clone().fitted(whole, 2 * STEPS)),
            Proposal::Start(start) => Some(start.fitted(whole, STEPS / 2)),
        };
        // The last steps can take a model beyond what the criterion accepts.
        last.and_then(assessed).filter(|last| last.score.is_plausible).or_else(|| match is_whole {
            true => Some(self.clone()),
            false => assessed(self.solution.without_initial_states().with_initial_states(whole)),
        })
    }

    /// With its errors on these data, but the score that it had.
    fn roughly(&self, whole: &Data) -> Option<Self> {
        /// A model from a stretch can have its slow modes wrong.
        const STEPS: usize = 2;
        let solution = match self.again() {
            Proposal::Regression(regression) => Solution::regressed(regression(whole)?, whole),
            Proposal::Start(start) => start.fitted(whole, STEPS),
        };
        let (shifts, errors) = centred(&solution, &solution.errors(whole), whole);
        Some(Self { solution, shifts, errors, ..self.clone() })
    }
}

impl Stages<'_> {
    pub fn estimate(&self, data: &Data) -> Option<Estimate> {
        let outputs = data.outputs();
        if self.request.family == Family::Arx {
            return self.baseline(data);
        }
        if outputs == 1 || self.is_modal || self.request.family == Family::Narx {
            return self.searched(data, None, self.budget / (outputs as f64).sqrt(), f64::INFINITY);
        }
        let chosen = self.apart_or_together(data)?;
        let Request { family, order, noise_models, .. } = *self.request;
        let is_open = family == Family::Auto && order.is_none() && noise_models;
        let is_approximate =
            !chosen.explains && chosen.excess.is_finite() && !chosen.block.integrates();
        Some(match is_open && is_approximate {
            true => second_opinion(chosen, data, self.request, self.averages),
            false => chosen,
        })
    }

    /// Outputs often differ in their delays and their structure, so each is searched by itself as
    /// well as all together.
    fn apart_or_together(&self, data: &Data) -> Option<Estimate> {
        let outputs = data.outputs();
        let size = (data.samples() * data.inputs() * outputs) as f64;
        let share = match self.is_rough {
            true => self.budget / (outputs as f64).sqrt(),
            false => self.budget / outputs as f64 / (size / LARGE.0).clamp(1.0, LARGE.1),
        };
        let alone = |i: usize| {
            let mut own = self.searched(&data.of_output(i), Some(i), share, f64::INFINITY)?;
            own.winners.iter_mut().for_each(|winner| winner.0 = Some(i));
            own.trials.iter_mut().for_each(|trial| trial.output = Some(i));
            Some(own)
        };
        let parts: Option<Vec<Estimate>> = (0..outputs).into_par_iter().map(alone).collect();
        // If a loop has won for every output, a search that may try none has already lost.
        let has_lost = self.request.family == Family::Auto
            && outputs > MOST_LOOPED
            && parts
                .as_ref()
                .is_some_and(|all| all.iter().all(|own| own.winners[0].1.block.has_loop()));
        let apart = parts.map(|parts| Estimate::stacked(&parts));
        let is_settled = |apart: &Estimate| {
            apart.explains
                && apart.winners.iter().all(|(_, own)| family_of(&own.block) == Family::Linear)
        };
        let share =
            share * if apart.as_ref().is_some_and(is_settled) { TOGETHER.1 } else { TOGETHER.0 };
        let bar = apart.as_ref().map_or(f64::INFINITY, |apart| NEAR * apart.expected());
        let together = (!self.is_rough && !has_lost).then(|| self.searched(data, None, share, bar));
        let mut both: Vec<Estimate> = apart.into_iter().chain(together.flatten()).collect();
        let members = self.between(&mut both)?;
        let comparisons = findings::two_approaches(&both, &members).into_iter().collect();
        let mut others = Vec::new();
        for place in (0..both.len()).filter(|place| !members.contains(place)) {
            others.extend(
                both[place].trials.iter().map(|trial| Trial { chosen: false, ..trial.clone() }),
            );
        }
        let mut chosen =
            Estimate::mean(members.iter().map(|member| both[*member].clone()).collect());
        chosen.trials.extend(others);
        Some(Estimate { comparisons, ..chosen })
    }

    /// The criterion's two stages once more. It puts the winner first, and returns the places of
    /// the members.
    fn between(&self, both: &mut [Estimate]) -> Option<Vec<usize>> {
        both.sort_by(|a, b| a.schwarz.total_cmp(&b.schwarz));
        if both.first()?.explains || both[0].excess.is_infinite() {
            return Some(vec![0]);
        }
        both.sort_by(|a, b| a.expected().total_cmp(&b.expected()));
        let (expected, chance) = (Estimate::expected, both[0].chance);
        let bar = expected(&both[0]) * math::exp(chance);
        if both.iter().all(|own| expected(own) <= bar) {
            both.sort_by(|a, b| a.schwarz.total_cmp(&b.schwarz));
        }
        // Models that the data do not determine differ on new inputs, however alike they are on the
        // records.
        let is_near = both.get(1).is_some_and(|other| expected(other) <= NEAR * expected(&both[0]));
        if self.averages && is_near && !both[0].is_determined {
            return Some(vec![0, 1]);
        }
        let rivals = both.iter().map(|own| Rival {
            errors: &own.errors,
            response: &own.errors,
            expected: expected(own),
            integrates: own.block.integrates(),
        });
        let rivals: Vec<Rival> = rivals.take(if self.averages { 2 } else { 1 }).collect();
        Some(averaged(&rivals, typical_square))
    }

    /// It gives up after the first search unless a model's typical squared error is below the
    /// `bar`.
    fn searched(
        &self,
        whole: &Data,
        output: Option<usize>,
        budget: f64,
        bar: f64,
    ) -> Option<Estimate> {
        let (request, outputs) = (self.request, whole.outputs());
        let whole = &whole.metered(LAST_FIT * budget);
        let samples = match output {
            Some(_) => ((budget / WORK_OF_A_SAMPLE) as usize).clamp(FEWEST_SEARCHED, SEARCHED),
            None => SEARCHED.min((2 * SEARCHED / outputs).max(SEARCHED / 3)),
        };
        let first = whole.part(samples);
        // A short stretch could not show a long delay.
        let scanned = if output.is_some() { &whole.part(SEARCHED) } else { &first };
        let (second, guesses) = (whole.part(REFINED), delays::guesses(scanned));
        let criteria = [&first, &second, whole].map(|data| Criterion::new(data, &request.fed_back));
        let context = Context {
            data: &first,
            request,
            guesses: &guesses,
            simplest: None,
            is_explained: false,
            is_settled: false,
            seed: self.seed,
        };
        let is_open = |family| match family {
            _ if request.family != Family::Auto => true,
            Family::Linear | Family::Arx => true,
            Family::Feedback => outputs <= MOST_LOOPED,
            Family::Narx if !self.is_modal => outputs <= MOST_LOOPED,
            _ => outputs <= MOST_COUPLED,
        };
        let reach = match request.family {
            _ if self.is_rough => Reach::Budget,
            // The search of all the outputs together is a second opinion.
            Family::Auto if outputs == 1 || self.is_modal => Reach::EveryStructure,
            _ => Reach::Leaders,
        };
        let starts = linear::first(&context);
        let mut search = Search::new(context, &criteria[0], starts).explore(
            budget * (first.samples() as f64 / SEARCHED as f64).sqrt().max(1.0),
            reach,
            is_open,
        );
        let is_below = |found: &Candidate| typical_square(&found.errors) < bar;
        if bar.is_finite() && !search.candidates.iter().any(is_below) {
            return None;
        }
        if second.samples() > first.samples() && !self.is_rough {
            let leaders = self.leaders(&search)?;
            search = Search::new(Context { data: &second, ..context }, &criteria[1], leaders)
                .refine(budget * (second.samples() as f64 / REFINED as f64).min(1.0) * REFINING);
        }
        allow_for_hidden_noise(&mut search.candidates);
        let Choice { members, explains } = choose(&search.candidates, request, self.averages)?;
        let finished = |member: &usize| {
            let found = &search.candidates[*member];
            let is_whole =
                if self.is_rough { &first } else { &second }.samples() == whole.samples();
            let estimate = match self.is_rough {
                true if is_whole => Estimate::without_covariance(found, whole),
                true => Estimate::without_covariance(&found.roughly(whole)?, whole),
                false => Estimate::new(&found.finished(&criteria[2], whole, is_whole)?, whole),
            };
            Some((*member, estimate))
        };
        let (members, estimates): (Vec<usize>, Vec<Estimate>) =
            members.par_iter().filter_map(finished).unzip();
        let trial =
            |(place, found): (usize, &Candidate)| found.trial(&second, members.contains(&place));
        let trials = search.candidates.iter().enumerate().map(trial).collect();
        (!estimates.is_empty()).then(|| Estimate { explains, trials, ..Estimate::mean(estimates) })
    }

    /// Those of a search that go on to more data.
    fn leaders(&self, search: &Search) -> Option<Vec<Proposal>> {
        let all = &search.candidates;
        let mut leaders = choose(all, self.request, self.averages)?.members;
        for (ranking, count) in
            [Ranking::Likelihood, Ranking::ExpectedError].into_iter().zip(CARRIED_ON)
        {
            let mut wanted = search.ranked(ranking);
            wanted.retain(|leader| self.request.wants(all[*leader].family()));
            let expected = |leader: &usize| all[*leader].score.expected;
            let is_near = |leader: &&usize| expected(leader) <= NEAR * expected(&wanted[0]);
            leaders.extend(wanted.iter().take(count).filter(is_near));
        }
        leaders.sort_unstable();
        leaders.dedup();
        Some(leaders.iter().map(|leader| all[*leader].again()).collect())
    }

    /// ARX is what others are measured by, so it is tuned as is usual in the field, and owes
    /// nothing to the criterion.
    fn baseline(&self, data: &Data) -> Option<Estimate> {
        let (solution, trials) = arx::tuned(data, self.request)?;
        Some(Estimate { trials, ..Estimate::new(&Candidate::unassessed(solution, data), data) })
    }
}
