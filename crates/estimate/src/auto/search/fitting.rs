//! From the proposals of one move to its candidates.

use blockid_core::estimator::Stop;
use blockid_core::numeric::math;
use rayon::prelude::*;

use super::state::{NOTICEABLE, Ranking};
use crate::auto::criterion::{Candidate, Criterion, count_unknowns};
use crate::pem::data::Data;
use crate::pem::solution::Solution;
use crate::structures::outline::Kind;
use crate::structures::{Proposal, STEPS};

/// Of the variants of one model, all take so many steps, and so many of them go on.
const HEAT: (usize, usize) = (3, 2);

/// A new unknown adds to the expected error at least this share of what each old one does.
const NEW_UNKNOWN: f64 = 0.5;

/// A start that differs from its `rival` only in detail is a variant of it, and is dropped as soon
/// as it cannot beat it. Only the best variant becomes a candidate, since to assess a fit takes as
/// long as to make it. Any other free run is dropped once its mean squared error will stay above
/// `hopeless`.
pub fn candidates(
    criterion: &Criterion,
    data: &Data,
    proposals: Vec<Proposal>,
    rival: Option<(&Candidate, Ranking)>,
    hopeless: f64,
) -> Vec<Candidate> {
    let (mut variants, mut others) = (Vec::new(), Vec::new());
    for proposal in proposals {
        let goal = match (&proposal, rival) {
            (Proposal::Start(start), Some((rival, ranking))) => goal(start, rival, ranking, data),
            _ => None,
        };
        match (proposal, goal) {
            (Proposal::Start(start), Some(goal)) => variants.push((start, goal)),
            (other, _) => others.push(other),
        }
    }
    let candidate = |proposal| match proposal {
        Proposal::Start(start) => {
            let worst = if start.noise.is_empty() { hopeless } else { f64::INFINITY };
            let goal = data.observations() as f64 * math::ln(worst);
            let fit =
                Some(start.fitted_towards(data, STEPS, goal)).filter(|fit| fit.cost < goal)?;
            criterion.assess(data, fit, None)
        }
        Proposal::Regression(regression) => {
            criterion.assess(data, Solution::regressed(regression(data)?, data), Some(regression))
        }
    };
    let mut found: Vec<Candidate> = others.into_par_iter().filter_map(candidate).collect();

    let advanced = |variants: Vec<(Solution, f64)>, steps: usize| {
        let advance = |(fit, goal): (Solution, f64)| (fit.fitted_towards(data, steps, goal), goal);
        let mut all: Vec<(Solution, f64)> = variants.into_par_iter().map(advance).collect();
        all.sort_by(|a, b| (a.0.cost - a.1).total_cmp(&(b.0.cost - b.1)));
        all
    };
    let mut ended = Vec::new();
    if variants.len() > HEAT.1 {
        let best = advanced(variants, HEAT.0).into_iter().take(HEAT.1);
        (variants, ended) = best.partition(|(fit, _)| fit.stop == Stop::IterationLimit);
    }
    ended.extend(advanced(variants, STEPS));
    ended.sort_by(|a, b| (a.0.cost - a.1).total_cmp(&(b.0.cost - b.1)));
    for (fit, _) in ended.into_iter().filter(|(fit, goal)| fit.cost < *goal) {
        let Some(candidate) = criterion.assess(data, fit, None) else { continue };
        // One that fits better may still be ruled out, or be too uncertain.
        let is_better = rival.is_some_and(|(rival, ranking)| {
            let score = &candidate.score;
            score.is_plausible
                && score.is_causal
                && (ranking == Ranking::Likelihood || score.expected < rival.score.expected)
        });
        found.push(candidate);
        if is_better {
            break;
        }
    }
    found
}

/// The cost that a start must get below, if it is a variant of the rival.
fn goal(start: &Solution, rival: &Candidate, ranking: Ranking, data: &Data) -> Option<f64> {
    let form = |solution: &Solution| {
        let noise = solution.noise.iter().map(|arma| arma.parameters.len());
        (Kind::all(&solution.block), noise.collect::<Vec<_>>())
    };
    let count = data.observations() as f64;
    let saved = rival.unknowns as f64 - count_unknowns(start, data) as f64;
    let allowance = match ranking {
        Ranking::Likelihood => saved * math::ln(count),
        // Where errors come in runs an unknown is dearer, and one that is not determined dearer
        // still.
        Ranking::ExpectedError => {
            let all = count * math::ln(rival.score.expected / rival.score.fitted);
            if saved > 0.0 { all } else { NEW_UNKNOWN * saved * all / rival.unknowns as f64 }
        }
    };
    (form(&rival.solution) == form(start)).then_some(rival.solution.cost + allowance + NOTICEABLE)
}
