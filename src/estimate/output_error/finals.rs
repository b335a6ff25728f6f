//! The choice among the best candidates, once each has been fitted to all the data.

use rayon::prelude::*;

use super::contest::{Candidate, Contest, pooled, ranked};
use super::data::Data;
use super::merit::{EXACT, Merit};
use super::{Family, OutputError, consensus, noise, plausible};
use crate::numeric::Matrix;

const MOST_MEMBERS: usize = 8;
/// From so many samples on, a fit is dear and the scores are sharp, so fewer candidates are fitted again.
const LONG: usize = 20_000;

/// A candidate fitted to all the data, though its held-out error is still that of the fit without them.
pub struct Finalist {
    pub candidate: Candidate,
    /// Its place among those tried.
    pub trial: usize,
    /// The data with its weighting, if it has one.
    pub weighted: Option<Data>,
    held_errors: Vec<Matrix>,
}

pub struct Choice {
    /// The model is their mean.
    pub members: Vec<Finalist>,
    pub held_out: f64,
}

pub fn one_of_each_family(mut ranked: Vec<&Candidate>) -> Vec<&Candidate> {
    let mut seen: Vec<Family> = Vec::new();
    ranked.retain(|candidate| {
        !seen.contains(&candidate.family) && (seen.push(candidate.family), true).1
    });
    ranked
}

pub fn by_proof<'a>(candidates: impl IntoIterator<Item = &'a Candidate>) -> Vec<&'a Candidate> {
    let mut ranked = ranked(candidates);
    ranked.sort_by(|a, b| a.merit.proof.total_cmp(&b.merit.proof));
    ranked
}

/// The best, unless it is nonlinear and its lead over a linear model could be chance.
pub fn winner<'a>(ranked: &[&'a Candidate]) -> Option<&'a Candidate> {
    let first = *ranked.first()?;
    const MARGIN: f64 = 1.01;
    Some(
        ranked
            .iter()
            .copied()
            .find(|other| other.is_linear() && other.merit.proof < MARGIN * first.merit.proof)
            .unwrap_or(first),
    )
}

/// Those that could still win: by either measure the best few, and the best of each family.
pub fn leaders<'a>(candidates: &[&'a Candidate]) -> Vec<&'a Candidate> {
    let mut leaders: Vec<&Candidate> = Vec::new();
    for measure in [|merit: Merit| merit.proof, |merit: Merit| merit.promise] {
        let mut ranked = candidates.to_vec();
        ranked.sort_by(|a, b| measure(a.merit).total_cmp(&measure(b.merit)));
        let Some(first) = ranked.first() else { break };
        let bar = measure(first.merit) * (1.1 + 3.0 * first.merit.doubt);
        for candidate in ranked.iter().copied().take(4).chain(one_of_each_family(ranked.clone())) {
            let is_new = !leaders.iter().any(|leader| leader.held_out == candidate.held_out);
            leaders.extend((is_new && measure(candidate.merit) <= bar).then_some(candidate));
        }
    }
    leaders
}

/// `all` may be longer than the contest's data. `None` if every candidate runs away.
pub fn choose(
    settings: &OutputError,
    tried: &[Candidate],
    first_eligible: usize,
    contest: &Contest,
    all: &Data,
) -> Option<Choice> {
    let wanted =
        |candidate: &&Candidate| [Family::Auto, candidate.family].contains(&settings.family);
    let mut waiting = ranked(tried[first_eligible..].iter().filter(wanted));
    let mut finalists = Vec::new();
    while finalists.is_empty() && !waiting.is_empty() {
        let (mut leaders, is_long) = (leaders(&waiting), all.samples() >= LONG);
        let bar = leaders[0].merit.proof * (1.02 + 3.0 * leaders[0].merit.doubt);
        leaders.retain(|leader| !is_long || leader.merit.proof <= bar);
        waiting.retain(|other| !leaders.iter().any(|leader| std::ptr::eq(*leader, *other)));
        let variants =
            leaders.par_iter().flat_map(|leader| [false, true].map(|weighted| (*leader, weighted)));
        // Weighting changes no ranking there.
        let is_worth = |leader: &Candidate| !is_long || std::ptr::eq(leader, leaders[0]);
        let enter = |(leader, weighted): (&Candidate, bool)| {
            let trial = tried.iter().position(|other| std::ptr::eq(other, leader))?;
            (!weighted || (settings.noise_filter && is_worth(leader)))
                .then(|| Finalist::new(leader, trial, weighted, contest, all))?
        };
        finalists = variants.filter_map(enter).collect();
    }
    if finalists.len() > 2 {
        let solutions: Vec<_> =
            finalists.iter().map(|finalist| &finalist.candidate.solution).collect();
        let straying = consensus::straying(&solutions, all);
        for (Finalist { candidate, .. }, squares) in finalists.iter_mut().zip(straying) {
            if !candidate.is_linear() {
                let error = candidate.merit.fitted.max(candidate.held_out);
                candidate.merit.proof *= (1.0 + squares / (error * error)).sqrt();
            }
        }
    }
    finalists.sort_by(|a, b| a.candidate.merit.proof.total_cmp(&b.candidate.merit.proof));
    let candidates: Vec<&Candidate> =
        finalists.iter().map(|finalist| &finalist.candidate).collect();
    let winner = winner(&candidates)?;
    let first = candidates.iter().position(|other| std::ptr::eq(*other, winner))?;

    // Where errors come in long runs the scores are rough, and the mean of those near the top is safer.
    let rough = settings.average
        && settings.family == Family::Auto
        && !winner.merit.white
        && winner.held_out > 10.0 * EXACT;
    let doubt = contest.yardstick.doubt;
    let bar = winner.merit.proof * (1.0 + 1.2 * doubt);
    // A linear member cannot do much harm, so it is let in more readily.
    let joins = |other: &Candidate| match other.is_linear() {
        true => rough && other.merit.proof < bar * (1.0 + 2.0 * doubt),
        false => rough && other.merit.proof < bar && !winner.is_linear(),
    };
    let mut places: Vec<usize> = (0..finalists.len())
        .filter(|i| *i == first || joins(candidates[*i]))
        .take(MOST_MEMBERS)
        .collect();
    // Where they are sharp, a member is added if it shows its worth.
    let error = |places: &[usize]| mean_error(places.iter().map(|i| &finalists[*i]));
    for other in (0..finalists.len()).filter(|_| rough && !winner.is_linear()) {
        let more = [&places[..], &[other]].concat();
        if !places.contains(&other)
            && more.len() <= MOST_MEMBERS
            && error(&more) < (0.995 - 30.0 * winner.merit.doubt.powi(2)) * error(&places)
        {
            places = more;
        }
    }
    let members: Vec<Finalist> = finalists
        .into_iter()
        .enumerate()
        .filter(|(i, _)| places.contains(i))
        .map(|(_, finalist)| finalist)
        .collect();
    Some(Choice { held_out: mean_error(members.iter()), members })
}

/// Run by run.
pub fn added(sum: Vec<Matrix>, more: Vec<Matrix>) -> Vec<Matrix> {
    sum.iter().zip(more).map(|(a, b)| a + b).collect()
}

/// The held-out error of their mean.
fn mean_error<'a>(members: impl ExactSizeIterator<Item = &'a Finalist>) -> f64 {
    let count = members.len() as f64;
    members
        .map(|member| member.held_errors.clone())
        .reduce(added)
        .map_or(f64::INFINITY, |sum| pooled(&sum) / count)
}

impl Finalist {
    /// With `weighted`, its errors are weighted by their own colour and level; `None` if that changes nothing.
    fn new(
        leader: &Candidate,
        trial: usize,
        weighted: bool,
        contest: &Contest,
        all: &Data,
    ) -> Option<Self> {
        let (mut candidate, mut own) = (leader.clone(), None);
        if weighted {
            let suits = leader.recipe.is_none() && leader.held_out > 10.0 * EXACT;
            let filters = suits.then(|| {
                noise::weighting(&leader.solution.errors(&contest.data), &contest.data)
            })??;
            let data = contest.data.weighted(&filters);
            candidate = contest.enter(leader.family, leader.refitted(&data));
            if all.samples() >= LONG
                && candidate.held_out > leader.held_out * (1.0 + leader.merit.doubt)
            {
                return None;
            }
            own = Some(all.weighted(&filters));
        }
        let (data, held_errors) =
            (own.as_ref().unwrap_or(all), candidate.solution.errors(&contest.held));
        candidate.solution = candidate.refitted(data);
        let sound = candidate.score().is_finite() && contest.admits(&candidate.solution);
        let errors =
            sound.then(|| data.errors(&plausible::simulated(&candidate.solution, data)))?;
        candidate.merit = Merit::of(&candidate, &errors, contest.yardstick);
        // An unweighted fit wastes some of the data, which its own errors do not show.
        candidate.merit.proof *= if weighted { 1.0 } else { 1.005 + 1.5 * candidate.merit.doubt };
        if !plausible::forgets_its_start(&candidate.solution, data, candidate.held_out.max(0.2)) {
            candidate.merit.proof *= 1.5;
        }
        candidate.score().is_finite().then_some(Self {
            candidate,
            trial,
            weighted: own,
            held_errors,
        })
    }
}
