//! The poles and zeros of each path: one more, or one less.

use blockid_core::numeric::math;
use blockid_core::numeric::roots::{Complex, convolve, product, real_factors, roots};

use super::paths::{self, DelayedFilter};
use super::proposal::{Context, Proposal, Structure};
use crate::pem::solution::Solution;
use crate::starts::FREE_ZERO;

const HIGHEST_ORDER: usize = 30;

type Change = fn(DelayedFilter) -> Option<DelayedFilter>;

/// Each with whether it changes the poles.
const LARGER: [(Change, bool); 6] = [
    (|path| with_lag(path, 0.05), true),
    (|path| with_lag(path, 0.3), true),
    (|path| with_pair(path, 0.4), true),
    (|path| with_pair(path, 0.95), true),
    (|path| with_tap(path, true), false),
    (|path| with_tap(path, false), false),
];
const SMALLER: [(Change, bool); 5] = [
    (without_lag, true),
    (without_pair, true),
    (|path| without_tap(path, true), false),
    (|path| without_tap(path, false), false),
    (|path| Some(DelayedFilter { numerator: Vec::new(), ..path }), true),
];

pub struct Orders;

impl Structure for Orders {
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        2 * paths::places(context, &from.block).len()
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let keeps_poles = context.request.order.is_some() || from.is_predictor(context.data);
        // A path can go only if its output has another.
        let (place, ..) = paths::places(context, &from.block)[which / 2];
        let smaller =
            &SMALLER[..SMALLER.len() - usize::from(from.block.parts()[place].inputs() == 1)];
        let changes = if which.is_multiple_of(2) { smaller } else { &LARGER[..] };
        let apply = |(change, _): &(Change, bool)| {
            paths::changed(context, &from.block, |number, path| {
                (number == which / 2 && path.acts()).then(|| change(path))?
            })
        };
        let blocks = changes
            .iter()
            .filter(|(_, moves_poles)| !(keeps_poles && *moves_poles))
            .filter_map(apply);
        from.proposing(blocks)
    }
}

fn time_constant(pole: Complex) -> f64 {
    -2.0 / math::ln(pole.norm_sqr())
}

/// One more lag, of this share of the slowest, in exchange for as much delay as there is.
fn with_lag(path: DelayedFilter, share: f64) -> Option<DelayedFilter> {
    let slowest = roots(&path.denominator).into_iter().map(time_constant).reduce(f64::max);
    let time = (share * slowest.unwrap_or(30.0)).max(0.7);
    let pole = math::exp(-1.0 / time);
    (path.denominator.len() <= HIGHEST_ORDER).then(|| DelayedFilter {
        delay: path
            .delay
            .saturating_sub((pole / (1.0 - pole)).round() as usize)
            .max(path.delay.min(1)),
        numerator: convolve(&path.numerator, &[1.0 - pole]),
        denominator: convolve(&path.denominator, &[1.0, -pole]),
    })
}

/// The path without its fastest real pole, in exchange for delay.
fn without_lag(path: DelayedFilter) -> Option<DelayedFilter> {
    let mut poles = roots(&path.denominator);
    let real = (0..poles.len()).filter(|i| poles[*i].im == 0.0);
    let pole = poles.swap_remove(real.min_by(|a, b| poles[*a].re.total_cmp(&poles[*b].re))?).re;
    Some(DelayedFilter {
        delay: path.delay + (pole / (1.0 - pole)).clamp(0.0, 100.0).round() as usize,
        numerator: convolve(&path.numerator, &[1.0 / (1.0 - pole)]),
        denominator: product(&real_factors(poles)),
    })
}

/// The same response from one more pole, and a zero that nearly cancels it.
fn with_pair(path: DelayedFilter, at: f64) -> Option<DelayedFilter> {
    (path.denominator.len() <= HIGHEST_ORDER).then(|| DelayedFilter {
        numerator: convolve(&path.numerator, &[1.0, -at + FREE_ZERO]),
        denominator: convolve(&path.denominator, &[1.0, -at]),
        ..path
    })
}

/// The path without the pole and the zero that are nearest each other, and their conjugates.
fn without_pair(path: DelayedFilter) -> Option<DelayedFilter> {
    let [mut poles, mut zeros] =
        [&path.denominator, &path.numerator].map(|coefficients| roots(coefficients));
    let pairs = (0..poles.len()).flat_map(|i| (0..zeros.len()).map(move |j| (i, j)));
    let side = |root: Complex| root.im.partial_cmp(&0.0);
    let alike = |(i, j): &(usize, usize)| poles[*i].im >= 0.0 && side(poles[*i]) == side(zeros[*j]);
    let distance = |(i, j): &(usize, usize)| (poles[*i] - zeros[*j]).norm_sqr();
    let (i, j) = pairs.filter(alike).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    poles.swap_remove(i);
    zeros.swap_remove(j);
    let numerator = convolve(&product(&real_factors(zeros)), &path.numerator[..1]);
    Some(DelayedFilter { numerator, denominator: product(&real_factors(poles)), ..path })
}

/// One more term in the numerator. It also makes a delay that lies between two samples.
fn with_tap(mut path: DelayedFilter, at_front: bool) -> Option<DelayedFilter> {
    path.delay = path.delay.checked_sub(usize::from(at_front))?;
    path.numerator.insert(if at_front { 0 } else { path.numerator.len() }, FREE_ZERO);
    Some(path).filter(|path| path.numerator.len() <= path.denominator.len() + 3)
}

/// The term next to it keeps the gain.
fn without_tap(mut path: DelayedFilter, at_front: bool) -> Option<DelayedFilter> {
    let last = path.numerator.len().checked_sub(2)?;
    let dropped = path.numerator.remove(if at_front { 0 } else { last + 1 });
    path.numerator[if at_front { 0 } else { last }] += dropped;
    Some(DelayedFilter { delay: path.delay + usize::from(at_front), ..path })
}
