//! The covariance of a model that the engine has fitted.

use super::data::{Data, Run};
use super::engine::{Solution, Unknowns};
use super::finals::added;
use crate::estimate::process::covariance::{self, Sensitivities};
use crate::model::{Block, ForwardPass, Model};
use crate::numeric::simd::{WIDTH, widest};
use crate::numeric::{Columns, Matrix};

/// The sensitivities are held in memory. Of a record with more, the start stands for the whole.
const MOST_CELLS: usize = 1_000_000;

/// For each output, its slopes at every sample. `places` says in which of so many columns each lane goes.
fn slopes(
    block: &Block,
    state: &[f64],
    run: &Run,
    places: &[usize],
    columns: usize,
) -> Vec<Matrix> {
    let (graph, outputs) = block.graph(run.at_rest);
    let (mut pass, samples) = (ForwardPass::new(&graph, state, true), run.inputs.nrows());
    let mut slopes = vec![Matrix::zeros(samples, columns); outputs.len()];
    widest(
        #[inline(always)]
        || {
            for stretch in pass.stretches(samples) {
                pass.compute(&run.inputs, stretch.clone());
                for (signal, slopes) in outputs.iter().zip(&mut slopes) {
                    for (lane, place) in places.iter().enumerate().skip(1) {
                        let cells = slopes.col_mut(place - 1)[stretch.clone()].iter_mut();
                        cells
                            .zip(pass.derivatives(*signal, lane / WIDTH))
                            .for_each(|(cell, batch)| *cell = batch.0[lane % WIDTH]);
                    }
                }
            }
        },
    );
    slopes
}

fn sensitivities(solution: &Solution, data: &Data) -> (Sensitivities, Unknowns) {
    let mut unknowns = Unknowns::of(&solution.block);
    let places: Vec<Vec<usize>> = (data.runs.iter().enumerate())
        .map(|(index, run)| {
            unknowns.places(solution.block.graph(run.at_rest).0.lanes(), index, run)
        })
        .collect();
    let of_run = |(index, run): (usize, &Run)| {
        slopes(&solution.block, &solution.states[index], run, &places[index], unknowns.count())
    };
    let weighting = data.runs.iter().map(|run| run.weighting.clone()).collect();
    (
        Sensitivities { slopes: data.runs.iter().enumerate().map(of_run).collect(), weighting },
        unknowns,
    )
}

/// Those of the mean of these solutions, for each run.
pub fn mean_errors(members: &[(&Solution, &Data)]) -> Vec<Matrix> {
    let errors = |(solution, data): &(&Solution, &Data)| {
        let filters = || data.runs.iter().flat_map(|run| &run.weighting);
        if data.runs.iter().any(|run| run.at_rest) || filters().all(|filter| filter.len() == 1) {
            return solution.errors(data);
        }
        // A filter that whitens the errors may hide a wrong initial state, whose transient is no noise.
        let plain = data.weighted(&vec![vec![vec![1.0]; data.outputs()]; data.runs.len()]);
        (*solution).clone().with_best_states(&plain).errors(data)
    };
    let sums = members.iter().map(errors).reduce(added).unwrap_or_default();
    sums.iter().map(|sum| sum / members.len() as f64).collect()
}

/// F of [`Model::covariance_root`]. The model is the mean of these solutions, each with the data that it was fitted to,
/// and has `before` parameters ahead of theirs. It has their states at rest, unless those were known to be zero.
pub fn covariance_root(
    model: &Model,
    members: &[(&Solution, &Data)],
    before: usize,
) -> Option<Matrix> {
    let whole = members[0].1;
    let width: usize = members
        .iter()
        .map(|(solution, _)| solution.block.graph(false).0.lanes().len() + whole.runs.len())
        .sum();
    let heads: Vec<Data> = members
        .iter()
        .map(|(_, data)| data.head((MOST_CELLS / (width * whole.outputs())).max(2000)))
        .collect();
    let members: Vec<(&Solution, &Data)> =
        members.iter().map(|(solution, _)| *solution).zip(&heads).collect();
    let (mut fits, unknowns): (Vec<_>, Vec<_>) =
        members.iter().map(|(solution, head)| sensitivities(solution, head)).unzip();
    for (fit, unknowns) in fits.iter_mut().zip(&unknowns).filter(|_| model.rest.is_empty()) {
        for (place, _) in unknowns.at_rest() {
            fit.slopes.iter_mut().flatten().for_each(|slopes| slopes.col_mut(place).fill(0.0));
        }
    }
    let roots = covariance::roots(&fits, &mean_errors(&members))?;

    let (all, parameters) = (model.unknowns().len(), model.block.parameters().len());
    let (mut rest, mut first) = (all - parameters - model.rest.len(), all - parameters + before);
    let mut root = Matrix::zeros(all, roots[0].ncols());
    for ((own, unknowns), (solution, _)) in roots.iter().zip(&unknowns).zip(members) {
        root.rows_mut(first, unknowns.parameters).copy_from(&own.rows(0, unknowns.parameters));
        for (place, entries) in unknowns.at_rest().filter(|_| !model.rest.is_empty()) {
            entries.for_each(|entry| root.set_row(rest + entry, &own.row(place)));
        }
        (first, rest) = (first + unknowns.parameters, rest + solution.block.states());
    }
    Some(
        covariance::narrowed(root)
            * (heads[0].observations() as f64 / whole.observations() as f64).sqrt(),
    )
}
