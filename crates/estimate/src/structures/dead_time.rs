//! The delay of each path, in whole samples.

use blockid_core::model::Delay;

use super::outline::{Kind, delays_of, replaced};
use super::paths::{self, DelayedFilter};
use super::proposal::{Context, Proposal, Structure};
use crate::pem::solution::Solution;

pub struct DeadTime;

/// Whether its paths have delays of their own. Otherwise the paths from one input move together.
fn by_path(from: &Solution) -> bool {
    let outline = Kind::all(&from.block);
    outline.iter().filter(|kind| **kind == Kind::Filters).count() == 1 && from.block.outputs() > 1
}

impl Structure for DeadTime {
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let count = if by_path(from) {
            paths::places(context, &from.block).len()
        } else {
            context.data.inputs()
        };
        // A difference equation has chosen its own lags.
        let is_free = context.request.delays.is_none() && Kind::Narx.place(&from.block).is_none();
        count * usize::from(is_free)
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let delays = delays_of(&from.block);
        let longest = context.data.longest() / 2;
        // Long strides cross a long delay in a few moves.
        let stride = (delays[which % delays.len()] / 4).max(8) as isize;
        let moved = |delay: usize, by: isize| {
            delay.checked_add_signed(by).filter(|delay| *delay <= longest)
        };
        let shifted = |by: isize| match by_path(from) {
            true => paths::changed(context, &from.block, |number, path| {
                Some(DelayedFilter { delay: moved(path.delay, by)?, ..path })
                    .filter(|path| number == which && path.acts())
            }),
            false => {
                let mut delays = delays.to_vec();
                delays[which] = moved(delays[which], by)?;
                Some(replaced(&from.block, 0, Delay(delays)))
            }
        };
        from.proposing([-1, 1, -3, 3, -stride, stride].into_iter().filter_map(shifted))
    }
}
