//! ARX as it is usually tuned: by least squares, with the order and the delays that simulate the
//! last quarter best.

use blockid_core::estimator::Trial;
use blockid_core::numeric::Matrix;
use rayon::prelude::*;

use crate::pem::data::{Data, Run};
use crate::pem::solution::{Solution, mean_square};
use crate::starts::arx::Arx;
use crate::starts::delays::{earliest, guesses};
use crate::structures::Request;

const ORDERS: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 20, 30];
const MOST_STATES: usize = 120;
/// The samples on which it is tuned.
const TUNED_ON: usize = 12_000;
/// A larger model must lower the held-out RMSE by this share.
const MARGIN: f64 = 0.01;

fn regressed(data: &Data, delays: &[usize], order: usize) -> Option<Solution> {
    let block = Arx::fit(&data.for_regression(delays), order, 0.0)?.block(delays);
    Some(Solution::regressed(block, data))
}

pub fn tuned(whole: &Data, request: &Request) -> Option<(Solution, Vec<Trial>)> {
    let data = whole.informative(TUNED_ON);
    let split = |run: &Run| {
        let known: Vec<usize> = (0..run.samples())
            .filter(|k| run.outputs.row(*k).iter().any(|y| !y.is_nan()))
            .collect();
        known.get(known.len() - known.len() / 4).copied().unwrap_or(run.samples())
    };
    let early = data.with_runs(|run| run.stretch(0..split(run)));
    let first_guess = earliest(&guesses(&data)[0]);
    let has_room = |order: &usize| {
        let signals = data.inputs() + data.outputs();
        *order == 1
            || (4 * (order + 1) * signals <= early.samples()
                && order * data.outputs() <= MOST_STATES)
    };
    let orders =
        request.order.map_or(ORDERS.into_iter().filter(has_room).collect(), |order| vec![order]);
    // A model of high order finds a short delay by itself, and on a short record a delay may be
    // chance.
    let margins = |order: usize| {
        [1 + order / 2, usize::MAX]
            .map(|margin| (order, request.delays_before(&first_guess, margin)))
    };
    let mut designs: Vec<(usize, Vec<usize>)> = orders.into_iter().flat_map(margins).collect();
    designs.dedup();
    let held_out = |(order, delays): &(usize, Vec<usize>)| {
        let errors = regressed(&early, delays, *order)?.errors(&data);
        let late = |(errors, run): (Matrix, &Run)| errors.remove_rows(0, split(run));
        Some(
            mean_square(&errors.into_iter().zip(data.runs.iter()).map(late).collect::<Vec<_>>())
                .sqrt(),
        )
    };
    let errors: Vec<f64> =
        designs.par_iter().map(|design| held_out(design).unwrap_or(f64::INFINITY)).collect();
    let least = errors.iter().copied().fold(f64::INFINITY, f64::min);
    let best = errors.iter().position(|error| *error <= (1.0 + MARGIN) * least + 1e-9)?;
    let trial = |(place, (order, delays)): (usize, &(usize, Vec<usize>))| Trial {
        method: "arx".into(),
        description: format!(
            "delay {}, order {order}",
            delays.iter().map(usize::to_string).collect::<Vec<_>>().join(" | ")
        ),
        parameters: data.outputs() * (1 + order * data.outputs() + (order + 1) * data.inputs()),
        expected_percent: 100.0 * errors[place],
        schwarz: None,
        explains: false,
        output: None,
        chosen: place == best,
    };
    Some((
        regressed(whole, &designs[best].1, designs[best].0)?,
        designs.iter().enumerate().map(trial).collect(),
    ))
}
