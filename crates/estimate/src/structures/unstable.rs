//! An unstable plant cannot be run freely, but its predictor can. So it is fitted as A y = B u +
//! c + C e: filters without poles on the inputs and on the measured output, and a noise model for
//! C.

use blockid_core::model::{Affine, Block, Delay, Dynamic, Filter, Static, Transfer};

use super::Family;
use super::outline::{delays_of, spliced};
use super::proposal::{Context, Proposal, STEPS, Structure, starts};
use crate::pem::noise::Arma;
use crate::pem::solution::Solution;
use crate::starts::arx::Arx;
use crate::starts::framed;

const ORDERS: [usize; 3] = [1, 2, 3];

pub struct Unstable;

impl Structure for Unstable {
    fn families(&self) -> &'static [Family] {
        &[Family::Linear]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        let request = context.request;
        let is_wanted =
            request.noise_models && request.wants(Family::Linear) && context.data.outputs() == 1;
        usize::from(
            is_wanted
                && request.order.is_none_or(|order| order <= blockid_core::model::NOISE_ORDER),
        )
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let data = context.data;
        let request = context.request;
        // Only feedback can hold such a plant, and so it has a delay.
        let at_least_one =
            |delays: &[usize]| delays.iter().map(|delay| (*delay).max(1)).collect::<Vec<_>>();
        let mut delays = [0, 2, usize::MAX]
            .map(|margin| at_least_one(&request.delays_before(delays_of(&from.block), margin)))
            .to_vec();
        delays.dedup();
        let of_order = |order: usize| {
            let noise = vec![Arma::new(&[], &vec![0.1; order], false)];
            let predictor = |delays: &Vec<usize>| {
                let filters = Arx::fit(&data.for_regression(delays), order, 1e-12)?.filters();
                let past: Vec<f64> = filters[0].denominator()[1..].iter().map(|a| -a).collect();
                let taps = filters.iter().map(Filter::numerator).chain([&past[..]]);
                let row = taps.map(|taps| Filter::new(taps, &[1.0])).collect();
                Some(framed(&[&delays[..], &[1]].concat(), Transfer { rows: vec![row] }, &[0.0]))
            };
            let like = Solution { noise, ..Solution::new(from.block.clone()) };
            Some(like.best_of(delays.iter().filter_map(predictor), data)?.fitted(data, STEPS / 2))
        };
        let orders = request.order.map_or(ORDERS.into(), |order| vec![order]);
        starts(orders.into_iter().filter_map(of_order))
    }
}

/// The plant B / A that a predictor stands for. It has the predictor's parameters, but in another
/// order.
pub fn plant_of(predictor: &Block) -> Block {
    let [_, Block::Dynamic(Dynamic::Transfer(transfer)), Block::Static(Static::Affine(constant))] =
        predictor.parts()
    else {
        return predictor.clone();
    };
    let row = &transfer.rows[0];
    let delays = delays_of(predictor);
    let taps = row[..row.len() - 1].to_vec();
    let past = row[row.len() - 1].numerator();
    let denominator: Vec<f64> = [1.0].into_iter().chain(past.iter().map(|a| -a)).collect();
    let parts = [
        Delay(delays[..taps.len()].into()).into(),
        Transfer { rows: vec![taps] }.into(),
        Transfer::diagonal(1, &Filter::new(&[1.0], &denominator)).into(),
        Affine::shift(vec![constant.offset[0] / denominator.iter().sum::<f64>()]).into(),
    ];
    spliced(predictor, 0..3, parts)
}
