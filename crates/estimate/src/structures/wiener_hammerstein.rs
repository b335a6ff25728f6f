//! Wiener-Hammerstein models from a transfer function.
//!
//! Its poles and zeros are dealt to the two filters in every way (Sjöberg and Schoukens,
//! "Initializing Wiener-Hammerstein models based on partitioning of the best linear approximation",
//! Automatica, 2012). For each deal the curve is a least-squares problem, and the best few are then
//! refined.

use blockid_core::data::Start;
use blockid_core::model::{Block, Curve, Dynamic, Elementwise, Filter, Transfer};
use blockid_core::numeric::least_squares::{cross_products, solve_normal};
use blockid_core::numeric::roots::{convolve, product, real_factors, roots};
use blockid_core::numeric::stats::{deviation, extent};
use blockid_core::numeric::{Columns, Matrix, side_by_side, stacked};
use rayon::prelude::*;

use super::outline::{Kind, delays_of, inserted, spliced};
use super::proposal::{Context, Proposal, STEPS, Structure};
use super::{Family, curves, linear};
use crate::pem::data::Data;
use crate::pem::objective::race;
use crate::pem::solution::Solution;
use crate::starts::FREE_ZERO;

const MOST_DEALS: usize = 128;
/// The samples on which the deals are compared, and those on which the best are refined.
const DEALT: usize = 1000;
const RACED: usize = 1500;
/// The deals of each linear model that are refined.
const REFINED: usize = 6;
/// A second try splits this order whatever the linear fit needs, and the search then takes out what
/// is spare.
const AMPLE_ORDER: usize = 6;

/// A linear fit misses the poles that the nonlinearity blurs. So a filter is made up to this many
/// by these, each of which a zero cancels at first.
const SPARE_POLES: [f64; 3] = [0.6, 0.3, 0.1];

pub struct WienerHammerstein;

impl Structure for WienerHammerstein {
    fn families(&self) -> &'static [Family] {
        &[Family::WienerHammerstein]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        let has_second = context.request.order.is_none() && !context.is_explained;
        usize::from(context.data.inputs() * context.data.outputs() == 1)
            * (1 + usize::from(has_second))
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let sample = context.data.informative(DEALT);
        let brief = context.data.informative(RACED);
        // The order that is split must hold both filters, and a linear fit needs fewer poles than
        // they have.
        let least = context.simplest.unwrap_or(from).block.poles().len().clamp(2, AMPLE_ORDER - 2);
        let orders = match (context.request.order, which) {
            (Some(order), _) => vec![order],
            (None, 0) => vec![least, least + 1],
            (None, _) => vec![AMPLE_ORDER],
        };
        let without_noise = Solution::new(from.block.clone());
        let spares = if context.request.order.is_none() { &SPARE_POLES[..] } else { &[] };
        let dealt = |order: &usize| {
            let linear =
                with_least_delay(&Context { data: &brief, ..*context }, &without_noise, *order);
            linear.map_or(Vec::new(), |linear| deals(&sample, &linear, REFINED, spares))
        };
        let starts = orders.iter().flat_map(dealt).map(|block| from.with_block(block)).collect();
        race(starts, &brief, &[(5, 2), (15, 1)]).pop().map_or(Vec::new(), |winner| {
            curves::first_forms(context, winner.with_block(winner.block.clone()), 0..1)
        })
    }
}

/// A linear fit takes the slow start of a high order for delay, and the split cannot win that back.
/// So of the delays that fit about as well, the least is taken.
fn with_least_delay(context: &Context, from: &Solution, order: usize) -> Option<Block> {
    /// The margin within which two models count as alike, as a share of the errors' variance.
    const ABOUT: f64 = 0.02;
    let data = context.data;
    let mut delays = [order, order / 2, 0]
        .map(|margin| context.request.delays_before(delays_of(&from.block), margin))
        .to_vec();
    delays.dedup();
    let fit = |delays: &Vec<usize>| {
        Some(from.best_of(linear::regressions(data, delays, order), data)?.fitted(data, STEPS / 3))
    };
    let fits: Vec<Solution> = delays.iter().filter_map(fit).collect();
    let least = fits.iter().map(|fit| fit.cost).fold(f64::INFINITY, f64::min);
    fits.into_iter()
        .find(|fit| fit.cost <= least + ABOUT * data.observations() as f64)
        .map(|fit| fit.block)
}

/// From a Wiener model, with a filter on each output that does nothing yet; and from one that has
/// those, without its curves.
pub struct OutputFilters;

impl Structure for OutputFilters {
    fn families(&self) -> &'static [Family] {
        &[Family::WienerHammerstein]
    }

    fn moves(&self, _: &Context, from: &Solution) -> usize {
        usize::from(matches!(
            Kind::all(&from.block)[..],
            [Kind::Filters, Kind::Curves] | [Kind::Filters, Kind::Curves, Kind::Filters]
        ))
    }

    fn neighbours(&self, _: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        if Kind::all(&from.block).len() == 3 {
            return from.proposing([spliced(&from.block, 2..3, [])]);
        }
        let filters = Transfer::diagonal(
            from.block.outputs(),
            &Filter::new(&[1.0 + FREE_ZERO, -0.4], &[1.0, -0.4]),
        );
        from.proposing([inserted(&from.block, from.block.parts().len() - 1, filters)])
    }
}

/// The best `count`.
fn deals(data: &Data, linear: &Block, count: usize, spares: &[f64]) -> Vec<Block> {
    let [delay, Block::Dynamic(Dynamic::Transfer(transfer)), offset] = linear.parts() else {
        return Vec::new();
    };
    let filter = &transfer.rows[0][0];
    let poles = real_factors(roots(filter.denominator()));
    let zeros = real_factors(roots(filter.numerator()));
    let measured = data.stack(|run| run.outputs.clone());
    let counted: Vec<usize> = (0..measured.len()).filter(|k| !measured[*k].is_nan()).collect();
    let measured = measured.select_rows(&counted);

    let start = |deal: usize| -> Option<(f64, usize, Block)> {
        data.charge(200.0 * data.samples() as f64);
        let side = |factors: &[Vec<f64>], first: usize, front: bool| {
            product(
                factors
                    .iter()
                    .enumerate()
                    .filter(|(i, _)| ((deal >> (first + i)) & 1 == 1) == front)
                    .map(|(_, factor)| factor),
            )
        };
        // Each filter gets as many zeros as poles, since a linear fit misplaces those outside the
        // band.
        let filter = |front: bool, gain: f64| {
            let mut numerator = side(&zeros, poles.len(), front);
            let denominator = side(&poles, 0, front);
            numerator.resize(numerator.len().max(denominator.len()), 0.0);
            let spares = &spares[..spares.len().saturating_sub(denominator.len() - 1)];
            let pair = product(&spares.iter().map(|pole| vec![1.0, -pole]).collect::<Vec<_>>());
            let [numerator, denominator] =
                [numerator, denominator].map(|polynomial| convolve(&polynomial, &pair));
            let numerator: Vec<f64> = numerator.iter().map(|b| gain * (b + FREE_ZERO)).collect();
            Block::from(Transfer { rows: vec![vec![Filter::new(&numerator, &denominator)]] })
        };
        let unit_gain = |front| {
            1.0 / deviation(
                filter(front, 1.0).respond(&data.runs[0].inputs, Start::Steady).as_slice(),
            )
        };
        let front = delay.clone().then(filter(true, unit_gain(true)));
        let back = filter(false, unit_gain(false));
        let inner: Vec<Matrix> =
            data.runs.iter().map(|run| front.respond(&run.inputs, Start::Steady)).collect();
        let range = extent(stacked(&inner).as_slice());
        let pieces = 3;
        let empty = Some(Curve::Spline { range, coefficients: vec![0.0; pieces + 3] })
            .filter(Curve::is_sound)?;
        let responses = inner.iter().map(|inner| {
            let basis = curves::basis(&empty, inner.col(0));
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
