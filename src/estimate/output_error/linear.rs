//! Linear candidates. Every nonlinear one starts from the best of them.
//!
//! A linear candidate's block is always a series of its delays, its dynamics and its offset.

use std::sync::Arc;

use rayon::prelude::*;

use super::arx::{Arx, framed};
use super::contest::{Candidate, Contest, STEPS, best};
use super::data::Data;
use super::engine::{Freedom, Solution};
use super::{FREE_ZERO, Family, subspace};
use crate::data::Start;
use crate::model::{Block, Delay, Dynamic, Filter, Transfer};
use crate::numeric::roots::{convolve, roots};

/// The orders to try: the one given, or those of `usual` that leave several samples for each parameter.
pub fn orders(given: Option<usize>, usual: &[usize], data: &Data) -> Vec<usize> {
    let fits = |order: &usize| {
        *order == 1 || 5 * (order + 1) * (data.inputs() + data.outputs()) <= data.samples()
    };
    given.map_or_else(|| usual.iter().copied().filter(fits).collect(), |order| vec![order])
}

pub fn arx(contest: &Contest, order: Option<usize>, delays: &[usize]) -> Vec<Candidate> {
    // A model of high order finds a short delay by itself.
    let early: Vec<usize> = delays
        .iter()
        .map(|delay| if order.is_some() { *delay } else { delay.saturating_sub(3) })
        .collect();
    let orders = orders(order, &[1, 2, 3, 4, 6, 8, 12, 16, 20, 30], &contest.data);
    let entered = orders
        .into_par_iter()
        .filter(|n| order.is_some() || n * contest.data.outputs() <= 60)
        .filter_map(|order| {
            let delays = if order < 4 { delays.to_vec() } else { early.clone() };
            let recipe = move |data: &Data| {
                Some(Arx::fit(&data.for_regression(&delays), order)?.block(&delays))
            };
            contest.enter_recipe(Family::Arx, format!("order {order}"), Arc::new(recipe))
        });
    entered.collect()
}

/// Of one output: a filter for each input. Orders rise until two in a row gain nothing.
pub fn transfer_functions(
    contest: &Contest,
    order: Option<usize>,
    delays: &[usize],
    search_delays: bool,
) -> Vec<Candidate> {
    let (mut delays, mut found) = (delays.to_vec(), Vec::<Candidate>::new());
    let usual: &[usize] =
        if contest.data.inputs() == 1 { &[1, 2, 3, 4, 5, 6, 7, 8] } else { &[1, 2, 3, 4] };
    for order in orders(order, usual, &contest.data) {
        let fit = |delays: &[usize]| {
            let grown = found.last().and_then(|last| with_another_pole(&last.solution.block));
            contest.fit_best(
                starts(&contest.data, delays, order)
                    .into_iter()
                    .chain(grown.map(|block| delayed_by(&block, delays))),
            )
        };
        let Some(mut solution) = fit(&delays) else { continue };
        if search_delays && order <= 2 {
            solution = better_delays(contest, solution, &[-8, -4, -2, -1, 1, 2, 4], |block| {
                fit(delays_of(&block))
                    .filter(|_| delays.len() == 1)
                    .or(Some(contest.fit(block, 12)))
            });
            delays = delays_of(&solution.block).to_vec();
        }
        found.push(contest.enter(Family::Linear, format!("order {order}"), solution));
        if found.len() > 3
            && best(&found).is_some_and(|best| {
                found[found.len() - 2..].iter().all(|late| late.score > best.score)
            })
        {
            break;
        }
    }
    found
}

/// Least squares is biased by noise, and Steiglitz and McBride's iteration can run off; so both are tried.
fn starts(data: &Data, delays: &[usize], order: usize) -> Vec<Block> {
    let plain = data.for_regression(delays);
    let block = |arx: &Arx| {
        framed(
            delays,
            Transfer { rows: vec![arx.filters().iter().map(stabilised).collect()] },
            &[0.0],
        )
    };
    let Some(mut arx) = Arx::fit(&plain, order) else { return Vec::new() };
    let first = block(&arx);
    for _ in 0..4 {
        let filter = Block::from(Transfer {
            rows: vec![vec![Filter::new(&[1.0], stabilised(&arx.filters()[0]).denominator())]],
        });
        let smooth = |signals: &mut crate::numeric::Matrix| {
            for mut column in signals.column_iter_mut() {
                let filtered = filter.respond(
                    &crate::numeric::Matrix::from_iterator(
                        column.len(),
                        1,
                        column.iter().map(|x| if x.is_nan() { 0.0 } else { *x }),
                    ),
                    Start::Steady,
                );
                column.iter_mut().zip(&filtered).for_each(|(x, filtered)| *x = filtered + 0.0 * *x);
            }
        };
        let mut filtered = plain.clone();
        filtered
            .runs
            .iter_mut()
            .for_each(|run| [&mut run.inputs, &mut run.outputs].into_iter().for_each(smooth));
        arx = Arx::fit(&filtered, order).unwrap_or(arx);
    }
    vec![first, block(&arx)]
}

/// With its poles shrunk towards zero until it is stable.
fn stabilised(filter: &Filter) -> Filter {
    let shrunk = |factor: f64| {
        let denominator: Vec<f64> =
            filter.denominator().iter().zip(0..).map(|(a, l)| a * factor.powi(l)).collect();
        Filter::new(filter.numerator(), &denominator)
    };
    [1.0, 0.995, 0.98, 0.9, 0.7]
        .map(shrunk)
        .into_iter()
        .find(Filter::is_stable)
        .unwrap_or_else(|| shrunk(0.01))
}

pub fn parts(block: &Block) -> &[Block] {
    if let Block::Series(parts) = block { parts } else { std::slice::from_ref(block) }
}

pub fn delays_of(block: &Block) -> &[usize] {
    if let Block::Dynamic(Dynamic::Delay(delay)) = &parts(block)[0] { &delay.0 } else { &[] }
}

fn delayed_by(block: &Block, delays: &[usize]) -> Block {
    Block::Series([&[Delay(delays.to_vec()).into()], &parts(block)[1..]].concat())
}

/// The filters of each transfer matrix in a series.
fn filters_mut(parts: &mut [Block]) -> impl Iterator<Item = impl Iterator<Item = &mut Filter>> {
    parts.iter_mut().filter_map(|part| match part {
        Block::Dynamic(Dynamic::Transfer(transfer)) => Some(transfer.rows.iter_mut().flatten()),
        _ => None,
    })
}

/// The same response, from filters of one more order: each gains a pole and a zero that nearly cancel.
/// `None` unless the block has exactly one transfer matrix.
pub fn with_another_pole(block: &Block) -> Option<Block> {
    let mut parts = parts(block).to_vec();
    let [filters] = <[_; 1]>::try_from(filters_mut(&mut parts).collect::<Vec<_>>()).ok()?;
    for filter in filters {
        let numerator = convolve(filter.numerator(), &[1.0, -0.5 + FREE_ZERO]);
        *filter = Filter::new(&numerator, &convolve(filter.denominator(), &[1.0, -0.5]));
    }
    Some(Block::Series(parts))
}

/// A spare pole tends to drift to 1 with a zero beside it, where its state stands in for an offset. This
/// cancels each such pair that outlasts `samples`; `None` if there is none.
pub fn without_idle_modes(block: &Block, samples: usize) -> Option<Block> {
    let (mut parts, mut changed) = (parts(block).to_vec(), false);
    let real_root = |coefficients: &[f64], within: f64| {
        roots(coefficients)
            .into_iter()
            .find(|root| root.im == 0.0 && (1.0 - root.re).abs() < within)
    };
    let divided = |coefficients: &[f64], root: f64| -> Vec<f64> {
        let quotient = coefficients[..coefficients.len() - 1].iter().scan(0.0, |last, c| {
            *last = c + root * *last;
            Some(*last)
        });
        quotient.collect()
    };
    for filter in filters_mut(&mut parts).flatten() {
        let (b, a) = (filter.numerator(), filter.denominator());
        if let Some((pole, zero)) = real_root(a, 1.0 / samples as f64).zip(real_root(b, 0.02)) {
            (*filter, changed) = (Filter::new(&divided(b, zero.re), &divided(a, pole.re)), true);
        }
    }
    changed.then_some(Block::Series(parts))
}

/// Moves each delay by `moves` for as long as that lowers the cost by more than chance would.
pub fn better_delays(
    contest: &Contest,
    mut best: Solution,
    moves: &[isize],
    fit: impl Fn(Block) -> Option<Solution> + Sync,
) -> Solution {
    let (inputs, longest) = (delays_of(&best.block).len(), contest.data.longest() / 4);
    let margin = 1.0 - 4.0 / contest.data.observations() as f64;
    for j in 0..inputs {
        for _ in 0..6 {
            let tried = moves.par_iter().filter_map(|by| {
                let mut delays = delays_of(&best.block).to_vec();
                delays[j] = Some(delays[j].saturating_add_signed(*by))
                    .filter(|delay| *delay != delays[j] && *delay <= longest)?;
                fit(delayed_by(&best.block, &delays))
            });
            let found =
                tried.collect::<Vec<_>>().into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
            let Some(found) = found.filter(|found| found.cost < margin * best.cost) else { break };
            best = found.minimised(&contest.data, STEPS, Freedom::All);
        }
    }
    best
}

/// Subspace models as they come, and with their free-run error minimised.
pub fn state_spaces(contest: &Contest, order: Option<usize>, delays: &[usize]) -> Vec<Candidate> {
    let (data, several) = (&contest.data, contest.data.outputs() > 1);
    let delays: Vec<usize> = delays
        .iter()
        .map(|delay| if order.is_some() { *delay } else { delay.saturating_sub(2) })
        .collect();
    let usual: &[usize] = if several { &[1, 2, 3, 4, 6, 8, 10, 12] } else { &[1, 2, 3, 4, 6] };
    let room = data.samples() / (5 * (data.outputs() + 2 * data.inputs()) + 2 * data.runs.len());
    let entered = orders(order, usual, data).into_par_iter().flat_map_iter(|order| {
        let (horizon, delays) =
            (room.min((order / data.outputs() + 1).max(10)).max(2), delays.clone());
        let recipe = move |data: &Data| subspace::identify(data, &delays, order, horizon);
        let plain = contest.enter_recipe(
            Family::Linear,
            format!("{order} states, by subspace"),
            Arc::new(recipe),
        );
        let refined =
            plain.iter().filter(|_| order <= 6 || !several || order == usual[0]).map(|plain| {
                contest.enter(
                    Family::Linear,
                    format!("{order} states"),
                    plain.solution.clone().minimised(data, 30, Freedom::All),
                )
            });
        refined.collect::<Vec<_>>().into_iter().chain(plain)
    });
    entered.collect()
}
