//! A sum of modes, each of one or two poles. One polynomial of high order would lose their digits.

use blockid_core::model::{Block, Filter, Transfer};
use blockid_core::numeric::math;

use super::Family;
use super::outline::{Kind, delays_of, replaced};
use super::proposal::{Context, Proposal, Structure};
use crate::pem::solution::Solution;
use crate::starts::{FREE_ZERO, framed, modes};

const COUNTS: [usize; 5] = [3, 5, 7, 10, 15];
const FEWEST_PERIODS: f64 = 10.0;
/// The modes whose removal is tried in one move.
const AT_ONCE: usize = 4;

pub struct Resonant;

/// One mode, with the same taps on each input.
fn mode(inputs: usize, taps: usize, denominator: &[f64]) -> Block {
    // The taps must move the poles' sensitivities off zero.
    Transfer { rows: vec![vec![Filter::new(&vec![1e3 * FREE_ZERO; taps], denominator); inputs]] }
        .into()
}

impl Structure for Resonant {
    fn families(&self) -> &'static [Family] {
        &[Family::Linear]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    /// Only where a filter has found a resonance already, or a high order is asked for.
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        // A mode that swings only a few times in the record is following a drift.
        let slowest = FEWEST_PERIODS * std::f64::consts::TAU / context.data.longest() as f64;
        let rings = || {
            from.block.poles().iter().any(|pole| {
                pole.im > 0.0
                    && math::atan2(pole.im, pole.re) > slowest.max(-2.0 * math::ln(pole.norm_sqr()))
            })
        };
        let is_worth = context.request.order.map_or_else(rings, |order| order >= 2 * COUNTS[0]);
        usize::from(is_worth && context.data.outputs() == 1 && !context.is_explained)
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        // A model of one mode may have missed the delay by several of its periods.
        let data = context.data;
        let least = context.request.delays_before(delays_of(&from.block), 40);
        let (delays, ranked) =
            modes::ranked(data, &least, context.request.delays.is_none()).unwrap_or_default();
        let order =
            |count: &usize| ranked[..*count].iter().map(|mode| mode.len() - 1).sum::<usize>();
        let counts: Vec<usize> = match context.request.order {
            Some(given) => (1..=ranked.len()).filter(|count| order(count) == given).collect(),
            None => COUNTS.into_iter().filter(|count| *count <= ranked.len()).collect(),
        };
        let block = |count: usize| {
            let modes = ranked[..count].iter().enumerate();
            // One of them carries the direct term.
            let modes = modes
                .map(|(i, poles)| mode(data.inputs(), poles.len() - usize::from(i > 0), poles));
            framed(&delays, Block::Parallel(modes.collect()), &[0.0])
        };
        from.proposing(counts.into_iter().map(block))
    }
}

/// One mode less.
pub struct Modes;

fn modes_of(block: &Block) -> Option<(usize, &[Block])> {
    let place = Kind::Modes.place(block)?;
    let Block::Parallel(modes) = &block.parts()[place] else { return None };
    Some((place, modes))
}

impl Structure for Modes {
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let count = modes_of(&from.block).map_or(0, |(_, modes)| modes.len() - 1);
        count.div_ceil(AT_ONCE) * usize::from(context.request.order.is_none())
    }

    /// The last were the least useful at the start, so they go first.
    fn neighbours(&self, _: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let Some((place, modes)) = modes_of(&from.block) else { return Vec::new() };
        let without = |i: usize| {
            replaced(&from.block, place, Block::Parallel([&modes[..i], &modes[i + 1..]].concat()))
        };
        from.proposing((1..modes.len()).rev().skip(AT_ONCE * which).take(AT_ONCE).map(without))
    }
}
