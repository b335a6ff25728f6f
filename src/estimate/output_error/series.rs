//! Starts for the structures in series, from a linear model.

use rayon::prelude::*;

use super::contest::{Contest, STEPS};
use super::engine::{Freedom, Solution};
use super::linear::parts;
use super::{FREE_ZERO, shapes};
use crate::data::Start;
use crate::model::{Block, Curve, Dynamic, Elementwise, Filter, Transfer};
use crate::numeric::roots::{product, real_factors, roots};
use crate::numeric::stats::{deviation, extent};
use crate::numeric::{Columns, Matrix, least_squares, side_by_side};

fn identities(count: usize) -> Block {
    Elementwise(vec![shapes::identity(); count]).into()
}

/// The same response, with a curve on each input after its delay.
pub fn with_input_curves(block: &Block) -> Block {
    let mut parts = parts(block).to_vec();
    parts.insert(1, identities(block.inputs()));
    Block::Series(parts)
}

/// The same response, with a curve on each output.
pub fn with_output_curves(block: &Block) -> Block {
    block.clone().then(identities(block.outputs()))
}

/// Nearly the same response, with a filter on each output that does nothing yet.
pub fn with_output_filters(block: &Block) -> Block {
    let filter = |i, j| {
        if i == j {
            Filter::new(&[1.0 + FREE_ZERO, -0.4], &[1.0, -0.4])
        } else {
            Filter::new(&[0.0], &[1.0])
        }
    };
    let row = |i| (0..block.outputs()).map(|j| filter(i, j)).collect();
    block.clone().then(Transfer { rows: (0..block.outputs()).map(row).collect() })
}

/// Wiener-Hammerstein models from a transfer function, the best first.
///
/// Its poles and zeros are dealt to the two filters in every way (Sjöberg and Schoukens, "Initializing
/// Wiener-Hammerstein models based on partitioning of the best linear approximation", Automatica, 2012).
/// For each deal the curve is a least-squares problem, and the best few are then refined.
pub fn splits(contest: &Contest, linear: &Block) -> Vec<Solution> {
    const MOST_DEALS: usize = 1024;
    const REFINED: usize = 6;
    let [delay, Block::Dynamic(Dynamic::Transfer(transfer)), offset] = parts(linear) else {
        return Vec::new();
    };
    let [filter] = &transfer.rows[0][..] else { return Vec::new() };
    let (poles, zeros) =
        (real_factors(roots(filter.denominator())), real_factors(roots(filter.numerator())));
    let sample = contest.data.head(4000);
    let measured = sample.stack(|run| run.outputs.clone());
    let counted: Vec<usize> = (0..measured.len()).filter(|k| !measured[*k].is_nan()).collect();
    let measured = measured.select_rows(&counted);

    let start = |deal: usize| -> Option<(f64, Block)> {
        let side = |factors: &[Vec<f64>], first: usize, front: bool| {
            product(
                factors
                    .iter()
                    .enumerate()
                    .filter(|(i, _)| ((deal >> (first + i)) & 1 == 1) == front)
                    .map(|(_, factor)| factor),
            )
        };
        // Each filter gets as many zeros as poles, since a linear fit misplaces those outside the band.
        let filter = |front: bool, gain: f64| {
            let (mut numerator, denominator) =
                (side(&zeros, poles.len(), front), side(&poles, 0, front));
            numerator.resize(numerator.len().max(denominator.len()), 0.0);
            let numerator: Vec<f64> = numerator.iter().map(|b| gain * (b + FREE_ZERO)).collect();
            Block::from(Transfer { rows: vec![vec![Filter::new(&numerator, &denominator)]] })
        };
        let unit_gain = |front| {
            1.0 / deviation(
                filter(front, 1.0).respond(&sample.runs[0].inputs, Start::Steady).as_slice(),
            )
        };
        let (front, back) =
            (delay.clone().then(filter(true, unit_gain(true))), filter(false, unit_gain(false)));
        let inner: Vec<Matrix> =
            sample.runs.iter().map(|run| front.respond(&run.inputs, Start::Steady)).collect();
        let (range, pieces) = (extent(crate::numeric::stacked(&inner).as_slice()), 4);
        let empty = Some(Curve::Spline { range, coefficients: vec![0.0; pieces + 3] })
            .filter(Curve::is_sound)?;
        let responses = inner.iter().map(|inner| {
            let basis = shapes::basis(&empty, inner.col(0));
            side_by_side(
                &(0..basis.ncols())
                    .map(|j| back.respond(&basis.columns(j, 1).into(), Start::Steady))
                    .collect::<Vec<_>>(),
            )
        });
        let regressors =
            crate::numeric::stacked(&responses.collect::<Vec<_>>()).select_rows(&counted);
        let coefficients = least_squares::solve(regressors.clone(), &measured).ok()?;
        let curve = Elementwise(vec![Curve::Spline {
            range,
            coefficients: coefficients.as_slice().to_vec(),
        }]);
        let offset = offset.with_parameters(&[FREE_ZERO]);
        Some((
            (regressors * coefficients - &measured).norm(),
            front.then(curve).then(back).then(offset),
        ))
    };
    let deals = 1usize << (poles.len() + zeros.len()).min(40);
    // An odd stride samples too many deals evenly in every bit.
    let stride = (deals / MOST_DEALS) | 1;
    let has_both = |deal: &usize| {
        poles.len() == 1 || (1..(1 << poles.len()) - 1).contains(&(deal % (1 << poles.len())))
    };
    let deals: Vec<usize> = (0..deals).step_by(stride).filter(has_both).collect();
    let mut starts: Vec<(f64, Block)> = deals.into_par_iter().filter_map(start).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.truncate(REFINED);

    let brief = contest.data.head(8000);
    let refine = |(_, block)| Solution::new(block, &brief).minimised(&brief, STEPS, Freedom::All);
    let mut refined: Vec<Solution> = starts.into_par_iter().map(refine).collect();
    refined.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    refined
}
