//! Filters, the input at which they balance, and an integrator on each output.

use blockid_core::model::{Affine, Block, Dynamic, Filter, Transfer};
use blockid_core::numeric::roots::{product, real_factors, roots};

use super::outline::{Kind, spliced};
use super::paths::{self, DelayedFilter};
use super::proposal::{Context, Proposal, Structure, starts};
use super::{Family, linear};
use crate::pem::data::Data;
use crate::pem::solution::Solution;
use crate::starts::FREE_ZERO;
use crate::starts::delays::Lag;

/// The poles that are tried beside the integrator: none, a quick one and a slow one.
pub const LAGS: [f64; 3] = [0.0, 0.8, 0.98];

pub struct Integrator;

impl Structure for Integrator {
    fn families(&self) -> &'static [Family] {
        &[Family::Linear]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        usize::from(context.data.outputs() == 1)
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        starts(with_lags(
            context,
            from,
            &LAGS[..if context.request.order.is_some() { 1 } else { LAGS.len() }],
        ))
    }
}

/// For each of these poles, the best start that has it beside the integrator.
pub fn with_lags(context: &Context, from: &Solution, poles: &[f64]) -> Vec<Solution> {
    let mut lagging: Vec<Block> =
        context.guesses.iter().map(|guess| linear::of_guess(context, guess)).collect();
    lagging.push(linear::of_guess(
        context,
        &vec![vec![Lag { delay: 1, pole: 0.99, gain: 0.1 }; context.data.inputs()]],
    ));
    lagging.extend((Kind::all(&from.block) == [Kind::Filters]).then(|| from.block.clone()));
    let with_lag = |pole: &f64| {
        let blocks = lagging
            .iter()
            .filter_map(|block| paths::changed(context, block, |_, path| rate(path, *pole)));
        from.best_of(blocks.map(|block| integrated(&block)), context.data)
    };
    poles.iter().filter_map(with_lag).collect()
}

/// False if every path has a zero so slow that it all but cancels the integrator, which then only
/// makes a drift.
pub fn is_driven(block: &Block, data: &Data) -> bool {
    /// A zero is slow unless the record lasts so many of its time constants.
    const TIMES: f64 = 10.0;
    let filters = Kind::Filters.place(block).filter(|_| block.integrates());
    let Some(Block::Dynamic(Dynamic::Transfer(transfer))) = filters.map(|at| &block.parts()[at])
    else {
        return true;
    };
    // The sum of a numerator, over its first moment, is the rate of its slowest zero if that is
    // slow.
    let drives = |filter: &Filter| {
        let taps = || filter.numerator().iter().skip_while(|b| **b == 0.0);
        let moment: f64 = taps().zip(0..).map(|(b, lag)| b * f64::from(lag)).sum();
        taps().sum::<f64>().abs() * data.span > TIMES * moment.abs()
    };
    transfer.rows.iter().flatten().any(drives)
}

/// The path with its slowest real pole, which the integrator replaces, moved to this place.
fn rate(path: DelayedFilter, pole: f64) -> Option<DelayedFilter> {
    let mut poles = roots(&path.denominator);
    let real = (0..poles.len()).filter(|i| poles[*i].im == 0.0);
    let slowest = real.max_by(|a, b| poles[*a].re.total_cmp(&poles[*b].re))?;
    poles[slowest].re = pole;
    let numerator = path.numerator.iter().map(|b| b * (1.0 - pole)).collect();
    Some(DelayedFilter { numerator, denominator: product(&real_factors(poles)), ..path })
}

fn integrated(block: &Block) -> Block {
    let integrator = Transfer::diagonal(1, &Filter::new(&[1.0], &[1.0, -1.0]));
    spliced(block, 2..2, [Affine::shift(vec![FREE_ZERO]).into(), integrator.into()])
}
