//! States that all the paths share, begun by a subspace method.

use std::sync::Arc;

use super::Family;
use super::outline::delays_of;
use super::proposal::{Context, Proposal, Structure};
use crate::pem::solution::Solution;
use crate::starts::subspace;

const ORDERS: [usize; 8] = [2, 3, 4, 1, 6, 8, 10, 12];
/// A larger model is taken as it comes, since it has too many parameters to fit.
const MOST_FITTED: usize = 6;

pub struct StateSpace;

/// The subspace model as it comes, and as a start that is fitted like `from`.
pub fn of_order(
    delays: &[usize],
    order: usize,
    context: &Context,
    from: Option<&Solution>,
) -> Vec<Proposal> {
    let is_fitted = order <= MOST_FITTED || context.request.order.is_some();
    let block = is_fitted.then(|| subspace::identify(context.data, delays, order)).flatten();
    let start =
        block.map(|block| from.map_or(Solution::new(block.clone()), |from| from.with_block(block)));
    let delays = delays.to_vec();
    let regression =
        Proposal::Regression(Arc::new(move |data| subspace::identify(data, &delays, order)));
    start.map(Proposal::Start).into_iter().chain([regression]).collect()
}

impl Structure for StateSpace {
    fn families(&self) -> &'static [Family] {
        &[Family::Linear]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        match (context.data.inputs(), context.data.outputs()) {
            (1, 1) => 0,
            _ if context.request.order.is_some() || context.is_explained => 1,
            (_, 1) => 5,
            _ => ORDERS.len(),
        }
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let delays = context.request.delays_before(delays_of(&from.block), 2);
        of_order(&delays, context.request.order.unwrap_or(ORDERS[which]), context, Some(from))
    }
}
