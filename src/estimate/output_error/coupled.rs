//! Hammerstein models with one polynomial of all the inputs, in place of a curve on each.

use rayon::prelude::*;

use super::contest::{Candidate, Contest, best};
use super::engine::Solution;
use super::search::Search;
use super::structure::filter_count;
use super::{FREE_ZERO, Family, Shape, linear};
use crate::data::Start;
use crate::model::{Block, Curve, Elementwise, Polynomial, Static};
use crate::numeric::{Columns, Matrix};

/// Where the polynomial stands: after the delays and the limits on its arguments.
const PLACE: usize = 2;

pub fn candidate(search: &Search, linears: &[Candidate]) -> Option<Candidate> {
    let (contest, m) = (search.contest, search.contest.data.inputs());
    if !(2..=4).contains(&m)
        || search.settings.shape.is_some_and(|shape| shape != Shape::Polynomial)
    {
        return None;
    }
    let affordable = |degree: &usize| {
        (5 * m) as f64 * Polynomial::monomial_count(m, *degree)
            < contest.data.observations().min(600) as f64
    };
    let degrees: Vec<usize> = search
        .settings
        .size
        .map_or(vec![2, 3, 5, 7], |degree| vec![degree])
        .into_iter()
        .filter(affordable)
        .collect();
    let inputs = contest.whole.stack(|run| run.inputs.clone());
    let limits = Elementwise((0..m).map(|j| Curve::clamp_near(inputs.col(j), 0.05)).collect());
    let identity =
        Polynomial { exponents: Polynomial::monomials(m, 1), coefficients: Matrix::identity(m, m) };
    let begin = |linear: &Candidate| {
        let mut parts = linear.solution.block.parts().to_vec();
        parts.splice(PLACE - 1..PLACE - 1, [limits.clone().into(), identity.clone().into()]);
        raised(
            contest,
            &Solution { block: Block::Series(parts), ..linear.solution.clone() },
            &degrees,
        )
    };
    // The lowest orders: the linear fit needs higher ones only because it mixes the inner signals.
    let starts: Vec<&Candidate> =
        linears.iter().filter(|linear| filter_count(&linear.solution.block) > 0).take(2).collect();
    let found = best(&starts.into_par_iter().filter_map(begin).collect::<Vec<_>>())?.clone();
    if found.score() > 0.95 * best(linears)?.score() {
        return Some(found);
    }
    let again = [3, 4]
        .into_par_iter()
        .filter(|_| search.settings.order.is_none())
        .filter_map(|order| refiltered(contest, &found, order));
    let found = again
        .collect::<Vec<_>>()
        .into_iter()
        .min_by(|a, b| a.solution.cost.total_cmp(&b.solution.cost))
        .filter(|again| again.solution.cost < 0.8 * found.solution.cost)
        .unwrap_or(found);
    let tuned = search.retuned(
        raised(contest, &found.solution, &degrees).into_iter().fold(found, Candidate::or_better),
    );
    Some(raised(contest, &tuned.solution, &degrees).into_iter().fold(tuned, Candidate::or_better))
}

/// With new filters for the inner signals as they are. Low orders fit only one mix of those signals, which
/// the search can miss; high orders fit any.
fn refiltered(contest: &Contest, found: &Candidate, order: usize) -> Option<Candidate> {
    let front = Block::Series(found.solution.block.parts()[..=PLACE].to_vec());
    let mut inner = contest.data.clone();
    inner.runs.iter_mut().for_each(|run| run.inputs = front.respond(&run.inputs, Start::Steady));
    let linear =
        linear::best_start(linear::starts(&inner, &vec![0; inner.inputs()], order), &inner)?;
    let block = front.then(Block::Series(linear.block.parts()[1..].to_vec()));
    Some(contest.finish(Family::Hammerstein, Solution::new(block, &contest.data)))
}

/// Through those of `degrees` that are higher than its own, while that pays.
fn raised(contest: &Contest, start: &Solution, degrees: &[usize]) -> Option<Candidate> {
    let mut found: Option<Candidate> = None;
    for degree in degrees {
        let last = found.as_ref().map_or(start, |found| &found.solution);
        let mut parts = last.block.parts().to_vec();
        let Block::Static(Static::Polynomial(map)) = &mut parts[PLACE] else { return None };
        let exponents = Polynomial::monomials(map.coefficients.nrows(), *degree);
        if exponents.len() <= map.exponents.len() {
            continue;
        }
        *map = Polynomial {
            coefficients: map
                .coefficients
                .clone()
                .resize_horizontally(exponents.len(), 0.0)
                .add_scalar(FREE_ZERO),
            exponents,
        };
        let next = contest
            .finish(Family::Hammerstein, Solution { block: Block::Series(parts), ..last.clone() });
        if found.as_ref().is_some_and(|found| next.score() >= found.score()) {
            break;
        }
        found = Some(next);
    }
    found
}
