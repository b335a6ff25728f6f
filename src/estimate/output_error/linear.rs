//! Linear candidates. Every nonlinear one starts from the best of them.
//!
//! A linear candidate's block is always a series of its delays, its dynamics and its offset.

use std::sync::Arc;

use rayon::prelude::*;

use super::arx::{self, Arx};
use super::contest::{Candidate, Contest, best};
use super::data::Data;
use super::engine::{Solution, race};
use super::structure::{delays_of, framed, with_filters, with_pole};
use super::{Family, neighbours, subspace};
use crate::model::{Block, Transfer};

/// Linear models are refined on no more samples than this before the best start is known.
const BRIEF: usize = 3000;

/// The orders to try: the one given, or those of `usual` that leave several samples for each parameter.
pub fn orders(given: Option<usize>, usual: &[usize], data: &Data) -> Vec<usize> {
    let fits = |order: &usize| {
        *order == 1 || 4 * (order + 1) * (data.inputs() + data.outputs()) <= data.samples()
    };
    given.map_or_else(|| usual.iter().copied().filter(fits).collect(), |order| vec![order])
}

/// With each of `delays`; with `ridged`, also shrunk where there are few samples for the coefficients.
pub fn arx(
    contest: &Contest,
    order: Option<usize>,
    delays: &[Vec<usize>],
    ridged: bool,
) -> Vec<Candidate> {
    let data = &contest.data;
    let mut jobs = Vec::new();
    for lags in orders(order, &[1, 2, 3, 4, 6, 8, 12, 16, 20, 30], data) {
        let scarce = ridged && 30 * lags * (data.inputs() + data.outputs()) > data.samples();
        for delays in delays
            .iter()
            .filter(|_| order.is_some() || lags * data.outputs() <= if ridged { 72 } else { 120 })
        {
            // A model of high order finds a short delay by itself.
            let early = if order.is_none() && lags >= 4 { 3 } else { 0 };
            let delays: Vec<usize> =
                delays.iter().map(|delay| delay.saturating_sub(early)).collect();
            jobs.extend(
                [0.0, 3e-3][..1 + usize::from(scarce)]
                    .iter()
                    .map(|ridge| (lags, delays.clone(), *ridge)),
            );
        }
    }
    jobs.dedup();
    let entered = jobs.into_par_iter().filter_map(|(order, delays, ridge)| {
        let name = format!("order {order}{}", if ridge > 0.0 { ", with a ridge" } else { "" });
        let recipe = move |data: &Data| {
            Some(Arx::fit(&data.for_regression(&delays), order, ridge)?.block(&delays))
        };
        contest.enter_recipe(Family::Arx, name, Arc::new(recipe))
    });
    entered.collect()
}

/// A filter from each input to each output. Orders rise until two in a row gain nothing. With several
/// guesses of the delays, the delays are searched too.
pub fn transfer_functions(
    contest: &Contest,
    order: Option<usize>,
    guesses: &[Vec<usize>],
    search_delays: bool,
) -> Vec<Candidate> {
    let (data, mut guesses, mut found) = (&contest.data, guesses.to_vec(), Vec::<Candidate>::new());
    let brief = data.head(BRIEF);
    let usual: &[usize] =
        if data.inputs() * data.outputs() == 1 { &[1, 2, 3, 4, 5, 6, 7, 8] } else { &[1, 2, 3, 4] };
    for order in orders(order, usual, data) {
        let last = found.last().map(|last| &last.solution.block);
        let grown = last.and_then(|last| with_filters(last, None, |filter| with_pole(filter, 0.5)));
        let fresh = guesses.iter().flat_map(|delays| starts(&brief, delays, order));
        let Some(start) = best_start(fresh.chain(grown).collect(), &brief) else { continue };
        let mut solution = start.improved(&brief, 30);
        if search_delays && found.len() < 2 {
            solution =
                neighbours::better_delays(&brief, solution, &[-8, -4, -2, -1, 1, 2, 4], |block| {
                    let fresh =
                        (data.inputs() == 1).then(|| starts(&brief, delays_of(&block), order));
                    best_start(fresh.into_iter().flatten().chain([block]).collect(), &brief)
                });
        }
        guesses =
            [&[delays_of(&solution.block).to_vec()], &guesses[..usize::from(found.is_empty())]]
                .concat();
        guesses.dedup();
        found.push(contest.finish(Family::Linear, solution));
        let late = &found[found.len().saturating_sub(2)..];
        if found.len() > 3
            && best(&found).is_some_and(|best| late.iter().all(|late| late.score() > best.score()))
        {
            break;
        }
    }
    found
}

/// Of several starts, the one that is best after a few steps.
pub fn best_start(starts: Vec<Block>, data: &Data) -> Option<Solution> {
    race(starts.into_iter().map(|start| Solution::new(start, data)).collect(), data, &[(6, 1)])
        .pop()
}

/// Least squares is biased by noise, and Steiglitz and McBride's iteration can run off; so both are tried.
pub fn starts(data: &Data, delays: &[usize], order: usize) -> Vec<Block> {
    let regression = data.for_regression(delays);
    let rows: Option<Vec<_>> =
        (0..data.outputs()).map(|i| arx::filter_starts(regression.of_output(i), order)).collect();
    let block = |rows: &Vec<[Vec<_>; 2]>, which: usize| {
        let rows = rows.iter().map(|row| row[which].clone()).collect();
        framed(delays, Transfer { rows }, &vec![0.0; data.outputs()])
    };
    rows.map_or(Vec::new(), |rows| vec![block(&rows, 0), block(&rows, 1)])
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
    let entered = orders(order, usual, data).into_par_iter().flat_map_iter(|states| {
        let (horizon, delays) =
            (room.min((states / data.outputs() + 1).max(10)).max(2), delays.clone());
        let recipe = move |data: &Data| subspace::identify(data, &delays, states, horizon);
        let plain = contest.enter_recipe(
            Family::Linear,
            format!("{states} states, by subspace"),
            Arc::new(recipe),
        );
        let refined = plain.as_ref().filter(|_| states <= 6 || order.is_some());
        refined
            .map(|plain| contest.finish(Family::Linear, plain.solution.clone()))
            .into_iter()
            .chain(plain)
    });
    entered.collect()
}
