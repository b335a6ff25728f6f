//! A filter on each path. Every other structure begins from these.

use blockid_core::model::{Block, Transfer};
use blockid_core::numeric::roots::{convolve, product};

use super::Family;
use super::outline::delays_of;
use super::paths::{DelayedFilter, joined};
use super::proposal::{Context, Proposal, Structure, starts};
use crate::pem::data::Data;
use crate::pem::noise::Arma;
use crate::pem::solution::Solution;
use crate::starts::delays::{Guess, Lag, earliest};
use crate::starts::{FREE_ZERO, arx, framed};

/// The orders that are begun afresh. Those between, and those above, are reached a pole at a time.
const ORDERS: [usize; 5] = [2, 3, 4, 6, 8];
/// With more paths than this, outputs are fitted together only in state space.
const MOST_JOINT_PATHS: usize = 9;

pub struct Linear;

pub fn suits(data: &Data) -> bool {
    data.outputs() == 1 || data.inputs() * data.outputs() <= MOST_JOINT_PATHS
}

/// The lags of a guess, with more and faster ones if the order is given.
pub fn of_guess(context: &Context, guess: &Guess) -> Block {
    let order = context.request.order.unwrap_or(1);
    let given = &context.request.delays;
    let faster = (1..order).map(|i| vec![1.0, -0.4 / i as f64]).collect::<Vec<_>>();
    let faster = product(&faster);
    let path = |(j, lag): (usize, &Lag)| {
        let mut numerator = convolve(&faster, &[lag.gain * (1.0 - lag.pole) + FREE_ZERO]);
        numerator.extend(given.as_ref().map(|_| FREE_ZERO));
        let denominator = convolve(&faster, &[1.0, -lag.pole]);
        let delay = if given.is_some() { 0 } else { lag.delay.max(context.request.least_delay(j)) };
        DelayedFilter { delay, numerator, denominator }
    };
    let rows: Vec<Vec<DelayedFilter>> =
        guess.iter().map(|row| row.iter().enumerate().map(path).collect()).collect();
    let (delays, transfer) = joined(&rows, true);
    framed(given.as_ref().unwrap_or(&delays), transfer, &vec![0.0; rows.len()])
}

/// The first models of a search.
pub fn first(context: &Context) -> Vec<Proposal> {
    let data = context.data;
    let request = context.request;
    if !suits(data) {
        let delays = request.delays_before(&earliest(&context.guesses[0]), 2);
        return super::state_space::of_order(&delays, request.order.unwrap_or(2), context, None);
    }
    let mut blocks: Vec<Block> =
        context.guesses.iter().map(|guess| of_guess(context, guess)).collect();
    // On a short record a delay may be chance, and under a periodic input it may be part of a
    // period.
    let none = request.delays_before(&vec![0; data.inputs()], 0);
    blocks.extend(regressions(data, &none, request.order.unwrap_or(1)).pop());
    // Without a noise model even a good start may wander off after a drift, or grow a slow pole to
    // follow a ramp.
    let drift = Arma::new(&[], &[0.5], true);
    let drifts = [drift.with_ramp(), drift];
    let under = |block: &Block| {
        drifts.clone().map(|arma| Solution {
            noise: vec![arma; data.outputs()],
            ..Solution::new(block.clone())
        })
    };
    let drifting: Vec<Solution> = (blocks.iter().skip(context.guesses.len().saturating_sub(1)))
        .filter(|_| request.noise_models)
        .flat_map(under)
        .collect();
    starts(blocks.into_iter().map(Solution::new).chain(drifting))
}

/// Least squares is biased by noise, and Steiglitz and McBride's iteration can run off; so both are
/// tried.
pub fn regressions(data: &Data, delays: &[usize], order: usize) -> Vec<Block> {
    let regression = data.for_regression(delays);
    let rows: Option<Vec<_>> =
        (0..data.outputs()).map(|i| arx::filter_starts(regression.of_output(i), order)).collect();
    let block = |rows: &Vec<[Vec<_>; 2]>, which: usize| {
        let rows = rows.iter().map(|row| row[which].clone()).collect();
        framed(delays, Transfer { rows }, &vec![0.0; data.outputs()])
    };
    rows.map_or(Vec::new(), |rows| vec![block(&rows, 0), block(&rows, 1)])
}

impl Structure for Linear {
    fn families(&self) -> &'static [Family] {
        &[Family::Linear]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        match context.data.inputs() * context.data.outputs() {
            _ if !suits(context.data) => 0,
            _ if context.request.order.is_some() || context.is_explained => 1,
            1 => ORDERS.len(),
            _ => 2,
        }
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let data = context.data;
        let order = context.request.order.unwrap_or(ORDERS[which]);
        // A fit of low order takes the slow start of a higher one for delay.
        let mut delays = [1, order, usize::MAX]
            .map(|margin| context.request.delays_before(delays_of(&from.block), margin))
            .to_vec();
        delays.dedup();
        starts(
            from.best_of(delays.iter().flat_map(|delays| regressions(data, delays, order)), data),
        )
    }
}
