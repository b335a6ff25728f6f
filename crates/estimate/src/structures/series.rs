//! Static curves before a linear block, after it, or both. Each begins as a line, so with the
//! response of a simpler model.

use blockid_core::model::{Block, Curve, Delay, Elementwise};

use super::curves::first_forms;
use super::outline::{Kind, delays_of, family_of, inserted, replaced, spliced};
use super::proposal::{Context, Proposal, Structure, starts};
use super::{Family, linear};
use crate::pem::solution::{Solution, mean_square};
use crate::starts::{FREE_ZERO, delays};

/// A linear model that leaves more than this share of the variance may have missed the dynamics.
const POOR: f64 = 0.25;

pub struct Hammerstein;
pub struct Wiener;

impl Structure for Hammerstein {
    fn families(&self) -> &'static [Family] {
        &[Family::Hammerstein, Family::HammersteinWiener]
    }

    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let allowed: &[Family] =
            &[Family::Linear, Family::Wiener, Family::Hammerstein, Family::HammersteinWiener];
        let outline = Kind::all(&from.block);
        let has_room = allowed.contains(&family_of(&from.block)) || outline[0] == Kind::Hysteresis;
        usize::from(has_room && outline[0] != Kind::Polynomial && !from.is_predictor(context.data))
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let behind_play = usize::from(Kind::all(&from.block)[0] == Kind::Hysteresis);
        toggled(context, from, |_| 1 + behind_play, 0)
    }
}

impl Structure for Wiener {
    fn families(&self) -> &'static [Family] {
        &[Family::Wiener, Family::HammersteinWiener]
    }

    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let family = family_of(&from.block);
        usize::from(
            !from.block.has_loop()
                && family != Family::WienerHammerstein
                && !from.is_predictor(context.data),
        )
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let has_curves = Kind::all(&from.block).last() == Some(&Kind::Curves);
        let earlier = from.block.clone().curves_mut().len();
        toggled(context, from, |block| block.parts().len() - 1 - usize::from(has_curves), earlier)
    }
}

/// The model without the curves at this place if it has some, and otherwise with new ones, which
/// follow `earlier` others.
fn toggled(
    context: &Context,
    from: &Solution,
    place: impl Fn(&Block) -> usize,
    earlier: usize,
) -> Vec<Proposal> {
    let position = place(&from.block);
    if Kind::of(&from.block.parts()[position]) == Some(Kind::Curves) {
        return from.proposing([spliced(&from.block, position..position + 1, [])]);
    }
    let mut blocks = vec![from.block.clone()];
    if family_of(&from.block) == Family::Linear {
        blocks.extend(
            context
                .simplest
                .map(|simplest| simplest.block.clone())
                .filter(|block| block.parameters() != from.block.parameters()),
        );
        blocks.extend(of_squares(context, from));
    }
    let with_curves = |block: &Block| {
        let place = place(block);
        let line = vec![FREE_ZERO, 1.0 + FREE_ZERO];
        let count = block.parts()[place].inputs();
        let lines =
            Elementwise(vec![Curve::Polynomial { range: (-1e3, 1e3), coefficients: line }; count]);
        first_forms(
            context,
            from.with_block(inserted(block, place, lines)),
            earlier..earlier + count,
        )
    };
    blocks.iter().flat_map(with_curves).collect()
}

/// Where the nonlinearity is even, no linear model sees the dynamics; one of the squared inputs
/// does.
fn of_squares(context: &Context, from: &Solution) -> Option<Block> {
    if mean_square(&from.errors(context.data)) < POOR || !linear::suits(context.data) {
        return None;
    }
    let data = context.data.through(|inputs| inputs.map(|u| u * u - 1.0));
    let guess = (0..data.outputs()).map(|i| delays::scan(&data.of_output(i), false)).collect();
    let delays = context.request.delays_before(&delays::earliest(&guess), 2);
    let mut blocks = linear::regressions(&data, &delays, context.request.order.unwrap_or(2));
    blocks.push(linear::of_guess(context, &guess));
    Some(Solution::new(from.block.clone()).best_of(blocks, &data)?.block)
}

/// New filters for the inner signals of a Hammerstein model, which regression can now see.
pub struct NewFilters;

impl Structure for NewFilters {
    fn moves(&self, _: &Context, from: &Solution) -> usize {
        usize::from(matches!(
            Kind::all(&from.block)[..],
            [Kind::Curves | Kind::Polynomial, Kind::Filters]
        ))
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let data = context.data;
        let place = from.block.parts().len() - 2;
        let map = Block::Series(from.block.parts()[1..place].to_vec());
        let present = from.block.poles().len().div_ceil(data.inputs() * data.outputs()).max(1);
        let of_order = |order: usize| {
            // The inputs of a polynomial stay in step with each other.
            let least = delays_of(&from.block).iter().copied().min().unwrap_or(0);
            let delays = context
                .request
                .delays_before(delays_of(&from.block), least.min(order - present + 1));
            let inner = data.delayed(&delays).through(|inputs| map.apply_to_rows(inputs));
            let filters = linear::regressions(&inner, &vec![0; inner.inputs()], order);
            let delayed = replaced(&from.block, 0, Delay(delays));
            from.best_of(
                filters.iter().map(|block| replaced(&delayed, place, block.parts()[1].clone())),
                data,
            )
        };
        let orders = context.request.order.map_or(present..=present + 2, |order| order..=order);
        starts(orders.filter(|order| *order >= present).filter_map(of_order))
    }
}
