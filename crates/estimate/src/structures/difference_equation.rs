//! Linear difference equations by least squares. One of high order needs no search, and is seldom
//! far off.

use std::sync::Arc;

use super::Family;
use super::outline::delays_of;
use super::proposal::{Context, Proposal, Structure};
use crate::pem::solution::Solution;
use crate::starts::arx::Arx;

const ORDERS: [usize; 5] = [2, 4, 8, 14, 24];

/// More would take too long to judge.
const MOST_WEIGHTS: usize = 170;

pub struct DifferenceEquation;

impl Structure for DifferenceEquation {
    fn families(&self) -> &'static [Family] {
        &[Family::Arx]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        usize::from(!context.is_explained)
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let data = context.data;
        let request = context.request;
        let has_room = |order: &usize| {
            let weights = order * data.outputs() * (data.inputs() + data.outputs());
            weights <= MOST_WEIGHTS && 8 * weights <= data.observations()
        };
        let of_order = |order: usize| {
            let delays = request.delays_before(delays_of(&from.block), order / 2);
            Proposal::Regression(Arc::new(move |data| {
                Some(Arx::fit(&data.for_regression(&delays), order, 1e-12)?.block(&delays))
            }))
        };
        request
            .order
            .map_or(ORDERS.into(), |order| vec![order])
            .into_iter()
            .filter(has_room)
            .map(of_order)
            .collect()
    }
}
