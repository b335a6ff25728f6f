//! A linear block with a few units in a loop, each a fixed curve of a mix of the states and the
//! inputs. It is the most general structure: a nonlinear linear-fractional representation.

use blockid_core::data::Stream;
use blockid_core::model::{Affine, Block, Curve, Dynamic, Static};
use blockid_core::numeric::{Matrix, stacked};

use super::Family;
use super::feedback::OpenLoop;
use super::outline::{Kind, replaced};
use super::proposal::{Context, Proposal, Structure, starts};
use crate::pem::objective::race;
use crate::pem::solution::Solution;
use crate::starts::FREE_ZERO;

/// The order, the unit, and how many of them.
const DESIGNS: [(usize, Curve, usize); 11] = [
    (2, Curve::Softplus, 3),
    (3, Curve::Softplus, 4),
    (2, Curve::Softplus, 4),
    (2, Curve::Tanh, 3),
    (1, Curve::Softplus, 3),
    (3, Curve::Tanh, 5),
    (4, Curve::Softplus, 5),
    (2, Curve::Softplus, 7),
    (3, Curve::Softplus, 9),
    (6, Curve::Softplus, 6),
    (4, Curve::Tanh, 8),
];
/// A noise model can explain away what a loop would fit, so these first few are tried even then.
const ALWAYS: usize = 2;
/// More would be slow, and would fit the noise.
const MOST_WEIGHTS: usize = 160;
/// The samples on which random starts race.
const BRIEF: usize = 2000;

pub struct Network;

/// Random mixes that reach well into the bend of a unit.
fn mixes(units: usize, signals: usize, stream: &mut Stream) -> Affine {
    let rows: Vec<Matrix> = (0..units)
        .map(|_| Matrix::from_fn(1, signals, |_, _| stream.gaussian()).normalize() * 1.5)
        .collect();
    Affine { weights: stacked(&rows), offset: (0..units).map(|_| stream.gaussian()).collect() }
}

/// The weights have many local minima, so several starts run briefly and the best go on.
fn best_starts(
    context: &Context,
    from: &Solution,
    start: impl Fn(usize) -> Block,
) -> Vec<Proposal> {
    let brief = context.data.informative(BRIEF);
    let count = (4 * BRIEF / brief.samples()).clamp(4, 9);
    let weights = start(0).parameters().len();
    let is_affordable = weights <= MOST_WEIGHTS && 4 * weights <= context.data.observations() + 64;
    if !is_affordable && context.request.family != Family::Feedback {
        return Vec::new();
    }
    let with_prior =
        |block: Block| Solution { prior: Some(block.parameters()), ..from.with_block(block) };
    let winners = race(
        (0..count).map(start).map(with_prior).collect(),
        &brief,
        &[(10, count.div_ceil(3)), (20, count.div_ceil(4))],
    );
    starts(winners.iter().map(Solution::without_initial_states))
}

impl Structure for Network {
    fn families(&self) -> &'static [Family] {
        &[Family::Feedback]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        usize::from(context.request.shape.is_none())
            * if context.is_explained { ALWAYS } else { DESIGNS.len() }
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let (order, unit, units) = &DESIGNS[which];
        let Some(open) = OpenLoop::new(context, from, *order) else { return Vec::new() };
        let signals = open.system.a.ncols() + open.system.b.ncols();
        let start = |i: usize| {
            let drive =
                mixes(*units, signals, &mut context.seed.stream(&format!("network {which}"), i));
            open.closed(drive, vec![unit.clone(); *units])
        };
        best_starts(context, from, start)
    }
}

/// The same response from two more units.
pub struct MoreUnits;

impl Structure for MoreUnits {
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        /// The values that each weight needs before there may be more. With fewer, the expected
        /// error is too hopeful.
        const VALUES: usize = 25;
        let has_room = VALUES * from.block.parameters().len() <= context.data.observations();
        usize::from(Kind::Network.place(&from.block).is_some() && !context.is_explained && has_room)
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        const MORE: usize = 2;
        let Some(place) = Kind::Network.place(&from.block) else { return Vec::new() };
        let Block::Dynamic(Dynamic::Feedback(present)) = &from.block.parts()[place] else {
            return Vec::new();
        };
        let start = |i: usize| {
            let mut grown = present.clone();
            let purpose = format!("{} units", present.drive.offset.len());
            let new =
                mixes(MORE, grown.drive.weights.ncols(), &mut context.seed.stream(&purpose, i));
            grown.drive.weights = stacked(&[grown.drive.weights, new.weights]);
            grown.drive.offset.extend(new.offset);
            if let [Static::Elementwise(units)] = &mut grown.maps[..] {
                units.0.extend_from_within(..MORE);
            }
            for map in [&mut grown.update, &mut grown.readout] {
                map.weights.resize_horizontally_mut(map.weights.ncols() + MORE, FREE_ZERO);
            }
            replaced(&from.block, place, grown)
        };
        best_starts(context, from, start)
    }
}
