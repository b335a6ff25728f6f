//! Small changes to a fitted candidate: its delays, its orders, and the form of its curves.

use rayon::prelude::*;

use super::contest::{Candidate, Contest, STEPS, best};
use super::data::Data;
use super::engine::Solution;
use super::shapes::{FORMS, reshaped};
use super::structure::{
    delayed_by, delays_of, filter_count, with_filters, with_pole, without_pole,
};
use crate::model::{Block, Filter};

/// Moves each delay by `moves` for as long as that lowers the cost by more than chance would.
pub fn better_delays(
    data: &Data,
    mut best: Solution,
    moves: &[isize],
    fit: impl Fn(Block) -> Option<Solution> + Sync,
) -> Solution {
    let (inputs, longest) = (delays_of(&best.block).len(), data.longest() / 4);
    let chance = 4.0 * super::noise::memory(&best.errors(data)) / data.observations() as f64;
    for j in 0..inputs {
        for _ in 0..6 {
            let tried = moves.par_iter().filter_map(|by| {
                let mut delays = delays_of(&best.block).to_vec();
                delays[j] = delays[j].checked_add_signed(*by).filter(|delay| *delay <= longest)?;
                fit(delayed_by(&best.block, &delays))
            });
            let found =
                tried.collect::<Vec<_>>().into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
            let Some(found) = found.filter(|found| found.cost < (1.0 - chance) * best.cost) else {
                break;
            };
            best = found.improved(data, STEPS);
        }
    }
    best
}

/// With the nonlinearity in place, a delay can be seen more sharply.
pub fn redelayed(contest: &Contest, found: Candidate) -> Candidate {
    let moved =
        better_delays(&contest.data, found.solution.clone(), &[-3, -2, -1, 1, 3], |block| {
            Some(contest.fit(block, 8))
        });
    if moved.cost < found.solution.cost {
        contest.enter(found.family, moved).or_better(found)
    } else {
        found
    }
}

/// Gives filters a pole more or less, and takes out inputs that do nothing, for as long as that pays.
pub fn reordered(contest: &Contest, mut found: Candidate) -> Candidate {
    type Change = fn(&Filter) -> Option<Filter>;
    let changes: [Change; 4] = [
        |filter| with_pole(filter, 0.4),
        |filter| with_pole(filter, 0.9),
        without_pole,
        |_| Some(Filter::new(&[0.0], &[1.0])),
    ];
    let changes = &changes[..if found.solution.block.inputs() > 1 { 4 } else { 3 }];
    let slots: Vec<Option<usize>> = match filter_count(&found.solution.block) {
        count @ ..=6 => (0..count).map(Some).collect(),
        _ => vec![None],
    };
    for slot in slots {
        for _ in 0..3 {
            let blocks: Vec<Block> = changes
                .iter()
                .filter_map(|change| with_filters(&found.solution.block, slot, change))
                .collect();
            let tried: Vec<Candidate> = blocks
                .into_par_iter()
                .map(|block| contest.enter(found.family, contest.fit(block, 15)))
                .collect();
            let Some(next) = best(&tried).filter(|next| next.score() < found.score()) else {
                break;
            };
            found = contest.finish(next.family, next.solution.clone()).or_better(next.clone());
        }
    }
    found
}

/// With whichever form suits each of its curves.
pub fn reformed(contest: &Contest, found: Candidate) -> Candidate {
    let slots: Vec<Option<usize>> = match found.solution.block.clone().curves_mut().len() {
        count @ ..=5 => (0..count).map(Some).collect(),
        _ => vec![None],
    };
    slots.into_iter().fold(found, |current, slot| {
        let tried: Vec<Solution> = FORMS
            .par_iter()
            .map(|form| {
                reshaped(&contest.data, &current.solution, slot, *form).improved(&contest.data, 4)
            })
            .collect();
        // A form that is far off after a few steps will not catch up.
        let hopeful =
            tried.into_par_iter().filter(|solution| solution.cost < 2.0 * current.solution.cost);
        let tried: Vec<Candidate> =
            hopeful.map(|solution| contest.finish(current.family, solution)).collect();
        tried.into_iter().fold(current, Candidate::or_better)
    })
}
