//! Wiener-Hammerstein models from a transfer function.
//!
//! Its poles and zeros are dealt to the two filters in every way (Sjöberg and Schoukens, "Initializing
//! Wiener-Hammerstein models based on partitioning of the best linear approximation", Automatica, 2012).
//! For each deal the curve is a least-squares problem, and the best few are then refined.

use rayon::prelude::*;

use super::contest::{Candidate, best};
use super::data::Data;
use super::engine::{Solution, race};
use super::search::Search;
use super::structure::{delays_of, filter_count};
use super::{FREE_ZERO, Family, linear, series, shapes};
use crate::data::Start;
use crate::model::{Block, Curve, Dynamic, Elementwise, Filter, Transfer};
use crate::numeric::least_squares::{cross_products, solve_normal};
use crate::numeric::roots::{product, real_factors, roots};
use crate::numeric::stats::{deviation, extent};
use crate::numeric::{Columns, Matrix, side_by_side, stacked};

const MOST_DEALS: usize = 128;
/// In all; but at least a third of that for each linear model.
const REFINED: usize = 12;

pub fn candidate(search: &Search, linears: &[Candidate]) -> Option<Candidate> {
    let data = &search.contest.data;
    // The order that is split must hold both filters, so those above the simplest are split too.
    let (least, most) = (series::simplest(linears)?.parameters(), best(linears)?.parameters());
    let suits = |linear: &&Candidate| {
        filter_count(&linear.solution.block) == 1
            && (least..=most + 2).contains(&linear.parameters())
    };
    let (sample, brief) = (data.head(1000), data.head(2500));
    let linears: Vec<&Candidate> = linears.iter().filter(suits).collect();
    let count = REFINED / linears.len().clamp(1, 3);
    let starts = linears.par_iter().flat_map(|linear| {
        let early =
            search.delays.is_none().then(|| with_less_delay(&linear.solution, &brief)).flatten();
        deals(&sample, early.as_ref().unwrap_or(&linear.solution.block), count)
    });
    let starts: Vec<Solution> = starts.map(|block| Solution::new(block, &brief)).collect();
    let winner = race(starts, &brief, &[(8, 5), (25, 1)]).pop()?;
    Some(search.grown(Family::WienerHammerstein, winner.block))
}

/// A linear fit takes the slow start of a high order for delay, and the split cannot win that back. So if the
/// same order fits about as well with less, that model is the one to split.
fn with_less_delay(found: &Solution, data: &Data) -> Option<Block> {
    let (delay, order) = (delays_of(&found.block)[0], found.block.poles().len());
    let bar = 1.02 * found.clone().evaluated(data).cost;
    let mut delays = vec![delay.saturating_sub(order), delay.saturating_sub(order / 2)];
    delays.dedup();
    let fit = |delay| {
        Some(linear::best_start(linear::starts(data, &[delay], order), data)?.improved(data, 15))
    };
    let mut fits = delays.into_iter().filter(|less| order > 2 && *less < delay).filter_map(fit);
    fits.find(|fit| fit.cost < bar).map(|fit| fit.block)
}

/// The best `count`.
fn deals(data: &Data, linear: &Block, count: usize) -> Vec<Block> {
    let [delay, Block::Dynamic(Dynamic::Transfer(transfer)), offset] = linear.parts() else {
        return Vec::new();
    };
    let filter = &transfer.rows[0][0];
    let (poles, zeros) =
        (real_factors(roots(filter.denominator())), real_factors(roots(filter.numerator())));
    let measured = data.stack(|run| run.outputs.clone());
    let counted: Vec<usize> = (0..measured.len()).filter(|k| !measured[*k].is_nan()).collect();
    let measured = measured.select_rows(&counted);

    let start = |deal: usize| -> Option<(f64, usize, Block)> {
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
                filter(front, 1.0).respond(&data.runs[0].inputs, Start::Steady).as_slice(),
            )
        };
        let (front, back) =
            (delay.clone().then(filter(true, unit_gain(true))), filter(false, unit_gain(false)));
        let inner: Vec<Matrix> =
            data.runs.iter().map(|run| front.respond(&run.inputs, Start::Steady)).collect();
        let (range, pieces) = (extent(stacked(&inner).as_slice()), 3);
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
        let regressors = stacked(&responses.collect::<Vec<_>>()).select_rows(&counted);
        let moments = cross_products(&regressors, &measured);
        let coefficients = solve_normal(cross_products(&regressors, &regressors), &moments, 1e-9)?;
        let curve = Elementwise(vec![Curve::Spline {
            range,
            coefficients: coefficients.as_slice().to_vec(),
        }]);
        let block = front.then(curve).then(back).then(offset.with_parameters(&[FREE_ZERO]));
        Some((coefficients.dot(&moments), deal % (1 << poles.len()), block))
    };
    let deals = 1usize << (poles.len() + zeros.len()).min(40);
    // An odd stride samples too many deals evenly in every bit.
    let stride = (deals / MOST_DEALS) | 1;
    let has_both = |deal: &usize| {
        poles.len() == 1 || (1..(1 << poles.len()) - 1).contains(&(deal % (1 << poles.len())))
    };
    let deals: Vec<usize> = (0..deals).step_by(stride).filter(has_both).collect();
    let mut starts: Vec<(f64, usize, Block)> = deals.into_par_iter().filter_map(start).collect();
    // Refining moves zeros easily and poles hardly, so each deal of the poles gets one start.
    starts.sort_by(|a, b| a.1.cmp(&b.1).then(b.0.total_cmp(&a.0)));
    starts.dedup_by_key(|start| start.1);
    starts.sort_by(|a, b| b.0.total_cmp(&a.0));
    starts.into_iter().take(count).map(|(_, _, block)| block).collect()
}
