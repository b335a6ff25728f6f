//! The choice among the best candidates, once each has been fitted to all the data.

use rayon::prelude::*;

use super::contest::{Candidate, Contest, pooled, ranked};
use super::data::Data;
use super::noise::{self, WHITE};
use super::{Family, OutputError};
use crate::numeric::Matrix;

const MOST_MEMBERS: usize = 5;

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

/// By how much, as a share, a score may be off by chance.
fn uncertainty(candidate: &Candidate, contest: &Contest) -> f64 {
    ((candidate.memory - 1.0) * contest.held.outputs() as f64 / contest.held.observations() as f64)
        .sqrt()
}

/// The best, unless it is nonlinear and its lead over a linear model could be chance.
pub fn winner<'a>(ranked: &[&'a Candidate], contest: &Contest) -> Option<&'a Candidate> {
    let first = *ranked.first()?;
    let margin = 1.015 + super::tune("M", 0.3) * uncertainty(first, contest);
    Some(
        ranked
            .iter()
            .copied()
            .find(|other| other.is_linear() && other.score < margin * first.score)
            .unwrap_or(first),
    )
}

/// Those that could still win: the best few, and the best of each family.
pub fn leaders<'a>(ranked: Vec<&'a Candidate>, contest: &Contest) -> Vec<&'a Candidate> {
    let Some(first) = ranked.first() else { return ranked };
    let (bar, families) = (
        first.score * (1.1 + 4.0 * uncertainty(first, contest)),
        one_of_each_family(ranked.clone()),
    );
    let leads = |(rank, candidate): &(usize, &Candidate)| {
        candidate.score <= bar
            && (*rank < 4 || families.iter().any(|best| std::ptr::eq(*best, *candidate)))
    };
    ranked.iter().copied().enumerate().filter(leads).map(|(_, candidate)| candidate).collect()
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
        let leaders = leaders(waiting.clone(), contest);
        waiting.retain(|other| !leaders.iter().any(|leader| std::ptr::eq(*leader, *other)));
        let variants =
            leaders.par_iter().flat_map(|leader| [false, true].map(|weighted| (*leader, weighted)));
        let enter = |(leader, weighted): (&Candidate, bool)| {
            let trial = tried.iter().position(|other| std::ptr::eq(other, leader))?;
            (settings.noise_filter || !weighted)
                .then(|| Finalist::new(leader, trial, weighted, contest, all))?
        };
        finalists = variants.filter_map(enter).collect();
    }
    finalists.sort_by(|a, b| a.candidate.score.total_cmp(&b.candidate.score));
    let candidates: Vec<&Candidate> =
        finalists.iter().map(|finalist| &finalist.candidate).collect();
    if std::env::var("DBG").is_ok() {
        for f in &finalists {
            let c = &f.candidate;
            eprintln!(
                "F {:.5} exp {:.5} held {:.5} mem {:.1} P {} w {} {:?} {}",
                c.score,
                c.expected,
                c.held_out,
                c.memory,
                c.parameters(),
                f.weighted.is_some(),
                c.family,
                c.name()
            );
        }
    }
    let winner = winner(&candidates, contest)?;
    let first = candidates.iter().position(|other| std::ptr::eq(*other, winner))?;

    // Where errors come in long runs the scores are rough, and the mean of those near the top is safer.
    let doubt = candidates
        .iter()
        .take(4)
        .map(|candidate| uncertainty(candidate, contest))
        .fold(0.0, f64::max);
    let rough = settings.average
        && settings.family == Family::Auto
        && candidates.iter().take(4).any(|candidate| candidate.memory > WHITE)
        && !winner.is_linear()
        && winner.held_out > 1e-6;
    let bar = winner.score * (1.0 + super::tune("B", 1.5) * doubt);
    let mut places: Vec<usize> = (0..finalists.len())
        .filter(|i| *i == first || (rough && candidates[*i].score < bar))
        .take(MOST_MEMBERS)
        .collect();
    if mean_error(places.iter().map(|i| &finalists[*i]))
        > winner.held_out * (super::tune("A0", 0.98) + super::tune("A", 1.0) * doubt)
    {
        places = vec![first];
    }
    let members: Vec<Finalist> = finalists
        .into_iter()
        .enumerate()
        .filter(|(i, _)| places.contains(i))
        .map(|(_, finalist)| finalist)
        .collect();
    Some(Choice { held_out: mean_error(members.iter()), members })
}

/// The held-out error of their mean.
fn mean_error<'a>(members: impl ExactSizeIterator<Item = &'a Finalist>) -> f64 {
    let count = members.len() as f64;
    let add =
        |sum: Vec<Matrix>, more: Vec<Matrix>| sum.iter().zip(more).map(|(a, b)| a + b).collect();
    members
        .map(|member| member.held_errors.clone())
        .reduce(add)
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
            let suits = leader.recipe.is_none() && leader.held_out > 1e-6;
            let filters = suits.then(|| {
                noise::weighting(&leader.solution.errors(&contest.data), &contest.data)
            })??;
            let data = contest.data.weighted(&filters);
            candidate = contest.enter(leader.family, leader.refitted(&data));
            own = Some(all.weighted(&filters));
        }
        let (data, held_errors) =
            (own.as_ref().unwrap_or(all), candidate.solution.errors(&contest.held));
        candidate.solution = candidate.refitted(data);
        let sound = candidate.score.is_finite() && contest.admits(&candidate.solution);
        candidate.judge(
            &sound.then(|| data.errors(&super::plausible::simulated(&candidate.solution, data)))?,
            data,
            contest,
        );
        candidate.score.is_finite().then_some(Self { candidate, trial, weighted: own, held_errors })
    }
}
