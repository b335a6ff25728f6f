//! The choice among the candidates, in two stages.

use blockid_core::numeric::{Matrix, math};

use super::criterion::{Candidate, supports_integrator};
use crate::pem::solution::mean_square;
use crate::structures::Request;
use crate::structures::outline::Kind;

/// An expected squared error is a rough guess, so a model within this factor of the best may yet be
/// better.
pub const NEAR: f64 = 2.7;
/// The members of a mean err in different ways, so one of them may be further behind than that, as
/// long as it beats a constant.
const MEMBER_BEHIND: f64 = 4.0;
/// No noise model excuses a linear model whose expected squared error is so many times that of a
/// nonlinear one.
const FAR_BEHIND: f64 = 9.0;
/// It must differ from every other member by this share of the expected squared error, or it is a
/// near-copy.
const DISTINCT: f64 = 0.2;
/// If it differs from the winner by so many times that error, one of them is wrong and not just
/// approximate. A mean still halves a bounded error, but is no help against one that an integrator
/// adds up.
const AT_ODDS: f64 = 30.0;
const MOST_MEMBERS: usize = 5;
/// If no stable model's expected error is below this share of the variance, an unstable one may
/// stand without explaining the data.
const POOR: f64 = 0.1;

pub struct Choice {
    /// The places of those whose mean is the model, the winner first.
    pub members: Vec<usize>,
    pub explains: bool,
}

pub fn choose(candidates: &[Candidate], request: &Request, averages: bool) -> Option<Choice> {
    let score = |place: &usize| &candidates[*place].score;
    let mut eligible: Vec<usize> =
        (0..candidates.len()).filter(|place| request.wants(candidates[*place].family())).collect();
    if eligible.iter().any(|place| score(place).is_plausible) {
        eligible.retain(|place| score(place).is_plausible);
    }
    // A model with a loop that runs away is never returned; one with a slow mode is, for want of
    // any other.
    eligible
        .retain(|place| score(place).is_plausible || !candidates[*place].solution.block.has_loop());
    if !supports_integrator(candidates)
        && eligible.iter().any(|place| !candidates[*place].solution.block.integrates())
    {
        eligible.retain(|place| !candidates[*place].solution.block.integrates());
    }
    eligible.sort_by(|a, b| score(a).schwarz.total_cmp(&score(b).schwarz));

    let likeliest = eligible.iter().copied().find(|place| score(place).is_causal);
    let is_linear = |place: &usize| candidates[*place].is_linear();
    // If no nonlinearity is likelier than a linear model, there is no evidence of one.
    let least = |keep: &dyn Fn(&usize) -> bool| {
        eligible
            .iter()
            .filter(|place| keep(place))
            .map(|place| score(place).expected)
            .fold(f64::INFINITY, f64::min)
    };
    let seems_linear = likeliest.is_some_and(|likeliest| {
        is_linear(&likeliest)
            && (score(&likeliest).expected.is_infinite()
                || least(&is_linear) <= FAR_BEHIND * least(&|_| true))
    });
    eligible.retain(|place| !seems_linear || is_linear(place));
    let leader =
        score(eligible.iter().min_by(|a, b| score(a).expected.total_cmp(&score(b).expected))?);
    // Uneven innovations of a linear model are then the noise's own.
    let explains = likeliest.as_ref().map(score).is_some_and(|own| {
        own.explains() || (seems_linear && own.is_uncorrelated && own.is_determined())
    });
    let stands =
        |own: &usize| explains || (score(own).expected.is_infinite() && leader.expected > POOR);
    let standing = likeliest.filter(stands);
    // A loop can mimic nearly anything on its own record, so it is an approximation even if it
    // explains that.
    if let Some(own) = standing.filter(|own| !candidates[*own].solution.block.has_loop()) {
        return Some(Choice { members: vec![own], explains });
    }
    // A mean of squares of n independent errors has a relative standard error of √(2/n).
    let chance = (2.0 / leader.independent).sqrt();
    let (bar, near) =
        (leader.expected * math::exp(chance), (leader.expected * MEMBER_BEHIND).min(1.0));
    let winner =
        standing.or(eligible.iter().copied().find(|place| score(place).expected <= bar))?;
    let integrates = |place: usize| candidates[place].solution.block.integrates();
    eligible.retain(|place| {
        averages
            && integrates(*place) == integrates(winner)
            && *place != winner
            && score(place).expected <= near
    });
    eligible.sort_by(|a, b| score(a).expected.total_cmp(&score(b).expected));
    eligible.insert(0, winner);
    // Fits of one outline go wrong in the same way, unless they began at random.
    let mut outlines = std::collections::BTreeSet::new();
    eligible.retain(|place| {
        let (own, outline) = (&candidates[*place], Kind::all(&candidates[*place].solution.block));
        outline.contains(&Kind::Network)
            || outlines.insert((outline, own.solution.has_noise_model(), own.regression.is_some()))
    });
    let rival = |place: &usize| {
        let own = &candidates[*place];
        Rival {
            errors: &own.errors,
            response: std::slice::from_ref(&own.response),
            expected: own.score.expected,
            integrates: integrates(*place),
        }
    };
    let members = averaged(&eligible.iter().map(rival).collect::<Vec<_>>(), mean_square);
    Some(Choice { members: members.into_iter().map(|member| eligible[member]).collect(), explains })
}

/// Run by run.
pub fn mean_errors<'a>(members: impl ExactSizeIterator<Item = &'a [Matrix]>) -> Vec<Matrix> {
    let count = members.len() as f64;
    let added =
        |sum: Vec<Matrix>, more: Vec<Matrix>| sum.iter().zip(more).map(|(a, b)| a + b).collect();
    members
        .map(<[Matrix]>::to_vec)
        .reduce(added)
        .unwrap_or_default()
        .into_iter()
        .map(|sum| sum / count)
        .collect()
}

pub struct Rival<'a> {
    pub errors: &'a [Matrix],
    /// To inputs that all the rivals have had.
    pub response: &'a [Matrix],
    pub expected: f64,
    pub integrates: bool,
}

/// The first of these, and each later one that is different. Where models are approximations, they
/// go wrong in different ways on new inputs, and their mean less so. `size` measures errors as the
/// expected error does.
pub fn averaged(rivals: &[Rival], size: impl Fn(&[Matrix]) -> f64) -> Vec<usize> {
    let mut members = vec![0];
    // A mean can take away only what new inputs add to the winner's error, so it may fit worse by
    // no more than that.
    let worst = rivals[0].expected;
    for (place, rival) in rivals.iter().enumerate().skip(1) {
        let gap = |member: usize| {
            let gaps: Vec<Matrix> =
                rival.response.iter().zip(rivals[member].response).map(|(a, b)| a - b).collect();
            size(&gaps) / rivals[0].expected
        };
        let is_distinct = members.iter().all(|member| gap(*member) > DISTINCT)
            && (!rival.integrates || gap(0) < AT_ODDS);
        let errors = || {
            mean_errors(
                [&members[..], &[place]].concat().iter().map(|member| rivals[*member].errors),
            )
        };
        if members.len() < MOST_MEMBERS && is_distinct && size(&errors()) <= worst {
            members.push(place);
        }
    }
    members
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_takes_no_near_copy_and_no_integrator_that_is_at_odds_with_the_winner() {
        let members = |gap: f64, integrates: bool| {
            let [errors, near, far] = [0.1, 0.0, gap].map(|x| [Matrix::from_element(5, 1, x)]);
            let rivals = [&near, &far].map(|response| Rival {
                errors: &errors,
                response,
                expected: 0.02,
                integrates,
            });
            averaged(&rivals, mean_square).len()
        };
        assert_eq!([0.01, 0.2, 2.0].map(|gap| members(gap, false)), [1, 2, 2]);
        assert_eq!([0.01, 0.2, 2.0].map(|gap| members(gap, true)), [1, 2, 1]);
    }
}
