//! From standardised data to an estimate: which searches are run, on how much of the data, and with what budget.

use rayon::prelude::*;

use super::choice::{Choice, NEAR, Rival, averaged, choose};
use super::criterion::{Candidate, Criterion, allow_for_hidden_noise};
use super::estimate::{Estimate, typical_square};
use super::findings;
use super::search::{Ranking, Search};
use crate::data::Seed;
use crate::estimate::Trial;
use crate::estimate::baselines::arx;
use crate::estimate::pem::data::Data;
use crate::estimate::pem::solution::Solution;
use crate::estimate::starts::delays;
use crate::estimate::structures::outline::family_of;
use crate::estimate::structures::{Context, Family, Proposal, Request, STEPS, linear};

/// Structures are searched on so many output values, and the leaders are refined on the second number.
const SEARCHED: usize = 3_500;
const REFINED: usize = 20_000;
/// The leaders that go on, by the likelihood and by the expected error.
const CARRIED_ON: [usize; 2] = [1, 3];
/// The share of the budget that one fit may take when it is moved to more data.
const LAST_FIT: f64 = 0.15;
/// If a linear model explains each output, the search of all together has only this share of its budget.
const EXPLAINED: f64 = 0.3;
/// With more outputs than this, only linear models of them all together are tried.
const MOST_COUPLED: usize = 4;
/// With more than this, a loop around them all has too many weights.
const MOST_LOOPED: usize = 2;

/// The work of the rough linear fit that faults and delays are first judged by. It takes each output alone.
pub const ROUGH_BUDGET: f64 = 1e8;

pub struct Stages<'a> {
    pub request: &'a Request,
    /// Of one search.
    pub budget: f64,
    pub averages: bool,
    /// Whether the outputs are the modes of a field, which share their dynamics and their unit.
    pub is_modal: bool,

    pub seed: Seed,
    /// Those of an earlier search.
    pub winners: &'a [(Option<usize>, Solution)],
}

/// The whole, unless it is much longer than this.
fn part(data: &Data, samples: usize) -> Data {
    if 2 * data.samples() > 3 * samples { data.informative(samples) } else { data.clone() }
}

impl Candidate {
    /// The same structure, for other data.
    fn again(&self) -> Proposal {
        let start = || Proposal::Start(self.solution.unplaced());
        self.regression.clone().map_or_else(start, Proposal::Regression)
    }
}

impl Stages<'_> {
    /// Outputs often differ in their delays and their structure, so each is searched by itself as well as all together.
    pub fn estimate(&self, data: &Data) -> Option<Estimate> {
        let outputs = data.outputs();
        if self.request.family == Family::Arx {
            return self.baseline(data);
        }
        if outputs == 1 || self.is_modal || self.request.family == Family::Narx {
            return self.searched(data, None, self.budget / (outputs as f64).sqrt());
        }
        let share = self.budget / (outputs as f64).sqrt();
        let alone = |i: usize| {
            let mut own = self.searched(&data.of_output(i), Some(i), share)?;
            own.winners.iter_mut().for_each(|winner| winner.0 = Some(i));
            own.trials.iter_mut().for_each(|trial| trial.output = Some(i));
            Some(own)
        };
        let parts: Option<Vec<Estimate>> = (0..outputs).into_par_iter().map(alone).collect();
        let apart = parts.map(|parts| Estimate::stacked(&parts));
        let is_settled = |apart: &Estimate| {
            apart.explains
                && apart.winners.iter().all(|(_, own)| family_of(&own.block) == Family::Linear)
        };
        let share = share * if apart.as_ref().is_some_and(is_settled) { EXPLAINED } else { 1.0 };
        let together = (self.budget > ROUGH_BUDGET).then(|| self.searched(data, None, share));
        let mut both: Vec<Estimate> = apart.into_iter().chain(together.flatten()).collect();
        let members = self.between(&mut both)?;
        let contest = findings::contest(&both, &members);
        let mut others = Vec::new();
        for place in (0..both.len()).filter(|place| !members.contains(place)) {
            others.extend(
                both[place].trials.iter().map(|trial| Trial { chosen: false, ..trial.clone() }),
            );
        }
        let mut chosen =
            Estimate::mean(members.iter().map(|member| both[*member].clone()).collect());
        chosen.trials.extend(others);
        Some(Estimate { contest, ..chosen })
    }

    /// The criterion's two stages once more. It puts the winner first, and returns the places of the members.
    fn between(&self, both: &mut [Estimate]) -> Option<Vec<usize>> {
        both.sort_by(|a, b| a.schwarz.total_cmp(&b.schwarz));
        if both.first()?.explains || both[0].excess.is_infinite() {
            return Some(vec![0]);
        }
        both.sort_by(|a, b| a.expected().total_cmp(&b.expected()));
        let (expected, chance) = (Estimate::expected, both[0].chance);
        let bar = expected(&both[0]) * chance.exp();
        if both.iter().all(|own| expected(own) <= bar) {
            both.sort_by(|a, b| a.schwarz.total_cmp(&b.schwarz));
        }
        // Models that the data do not determine differ on new inputs, however alike they are on the records.
        let is_near =
            both.get(1).is_some_and(|other| expected(other) <= NEAR.1 * expected(&both[0]));
        if self.averages && is_near && !both[0].is_determined {
            return Some(vec![0, 1]);
        }
        let rivals = both.iter().map(|own| Rival {
            errors: &own.errors,
            response: &own.errors,
            expected: expected(own),
        });
        let rivals: Vec<Rival> = rivals.take(if self.averages { 2 } else { 1 }).collect();
        Some(averaged(&rivals, typical_square))
    }

    fn searched(&self, whole: &Data, output: Option<usize>, budget: f64) -> Option<Estimate> {
        let (request, outputs) = (self.request, whole.outputs());
        let whole = &whole.metered(LAST_FIT * budget);
        let first = part(whole, SEARCHED.min((2 * SEARCHED / outputs).max(SEARCHED / 3)));
        let (second, guesses) = (part(whole, REFINED), delays::guesses(&first));
        let criteria = [&first, &second, whole].map(|data| Criterion::new(data, &request.fed_back));
        let context = Context {
            data: &first,
            request,
            guesses: &guesses,
            simplest: None,
            is_explained: false,
            seed: self.seed,
        };
        let is_open = |family| match family {
            _ if request.family != Family::Auto => true,
            Family::Linear | Family::Arx => true,
            Family::Feedback => outputs <= MOST_LOOPED,
            _ => outputs <= MOST_COUPLED,
        };
        let earlier =
            self.winners.iter().filter(|(of, own)| *of == output && own.block.outputs() == outputs);
        let mut starts = linear::first(&context);
        starts.extend(earlier.map(|(_, own)| Proposal::Start(own.unplaced())));
        let mut search = Search::new(context, &criteria[0], starts)
            .explore(budget * (first.samples() as f64 / SEARCHED as f64).sqrt().max(1.0), is_open);
        if second.samples() > first.samples() {
            let leaders = |(ranking, count): (Ranking, usize)| {
                let wanted = search
                    .ranked(ranking)
                    .into_iter()
                    .filter(|leader| request.wants(search.candidates[*leader].family()));
                wanted.take(count).collect::<Vec<usize>>()
            };
            let mut leaders: Vec<usize> = [Ranking::Likelihood, Ranking::ExpectedError]
                .into_iter()
                .zip(CARRIED_ON)
                .flat_map(leaders)
                .collect();
            leaders.extend(choose(&search.candidates, request, self.averages)?.members);
            leaders.sort_unstable();
            leaders.dedup();
            let leaders = leaders.iter().map(|leader| search.candidates[*leader].again()).collect();
            search = Search::new(Context { data: &second, ..context }, &criteria[1], leaders)
                .refine(budget * (second.samples() as f64 / REFINED as f64).min(1.0) * 0.7);
        }
        allow_for_hidden_noise(&mut search.candidates);
        let Choice { members, explains } = choose(&search.candidates, request, self.averages)?;
        let finished = |member: &usize| {
            let found = &search.candidates[*member];
            let is_whole = second.samples() == whole.samples();
            let assessed = |solution| criteria[2].assess(whole, solution, found.regression.clone());
            let last = match found.again() {
                Proposal::Regression(regression) => {
                    regression(whole).map(|block| Solution::regressed(block, whole))
                }
                Proposal::Start(_) if is_whole => {
                    Some(found.solution.clone().fitted(whole, 2 * STEPS))
                }
                Proposal::Start(start) => Some(start.fitted(whole, STEPS / 2)),
            };
            // The last steps can take a model beyond what the criterion accepts.
            let last =
                last.and_then(assessed).filter(|last| last.score.is_plausible).or_else(|| {
                    match is_whole {
                        true => Some(found.clone()),
                        false => assessed(found.solution.unplaced().placed(whole)),
                    }
                });
            Some((*member, Estimate::new(&last?, whole)))
        };
        let (members, estimates): (Vec<usize>, Vec<Estimate>) =
            members.par_iter().filter_map(finished).unzip();
        let trial =
            |(place, found): (usize, &Candidate)| found.trial(&second, members.contains(&place));
        let trials = search.candidates.iter().enumerate().map(trial).collect();
        (!estimates.is_empty()).then(|| Estimate { explains, trials, ..Estimate::mean(estimates) })
    }

    /// ARX is what others are measured by, so it is tuned as is usual in the field, and owes nothing to the criterion.
    fn baseline(&self, data: &Data) -> Option<Estimate> {
        let (solution, trials) = arx::tuned(data, self.request)?;
        Some(Estimate { trials, ..Estimate::new(&Candidate::unassessed(solution, data), data) })
    }
}
