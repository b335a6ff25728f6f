//! Signals as plain lists, from which the simulated plants of the accuracy gate are put together.

use blockid_core::data::{Record, Signals, Stream};
use blockid_core::model::Filter;
use blockid_core::numeric::math;

/// (b₀ + b₁q⁻¹ + …) / (1 + a₁q⁻¹ + …) x, from the steady state of the first x. `a` is without its
/// 1.
pub fn filter(b: &[f64], a: &[f64], x: &[f64]) -> Vec<f64> {
    let filter = Filter::new(b, &[&[1.0], a].concat());
    let mut state = vec![0.0; filter.states()];
    let mut y = vec![0.0; x.len()];
    filter.settle(&mut state, x[0]);
    filter.advance(&mut state, x, &mut y);
    y
}

pub fn delayed(samples: usize, x: &[f64]) -> Vec<f64> {
    (0..x.len()).map(|k| x[k.saturating_sub(samples)]).collect()
}

/// The response of a first-order lag of unit gain, after `delay` samples.
pub fn lag(pole: f64, delay: usize, x: &[f64]) -> Vec<f64> {
    filter(&[1.0 - pole], &[-pole], &delayed(delay, x))
}

/// That of a time constant in samples.
pub fn pole(time_constant: f64) -> f64 {
    math::exp(-1.0 / time_constant)
}

pub fn resonance(radius: f64, angle: f64, x: &[f64]) -> Vec<f64> {
    let a = [-2.0 * radius * math::cos(angle), radius * radius];
    filter(&[0.0, 1.0 + a[0] + a[1]], &a, x)
}

pub fn map(x: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    x.iter().map(|x| f(*x)).collect()
}

pub fn join(x: &[f64], y: &[f64], f: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| f(*x, *y)).collect()
}

/// x + `weight` y
pub fn plus(x: &[f64], weight: f64, y: &[f64]) -> Vec<f64> {
    join(x, y, |x, y| x + weight * y)
}

/// A whole number from `low` to `high`.
pub fn between(low: usize, high: usize, stream: &mut Stream) -> usize {
    stream.uniform(low as f64, (high + 1) as f64) as usize
}

/// Levels in ±1, each held for `shortest` to `longest` samples.
pub fn steps(samples: usize, (shortest, longest): (usize, usize), stream: &mut Stream) -> Vec<f64> {
    let level = |_| vec![stream.uniform(-1.0, 1.0); between(shortest, longest, stream)];
    (0..samples).flat_map(level).take(samples).collect()
}

pub fn gaussian(samples: usize, stream: &mut Stream) -> Vec<f64> {
    (0..samples).map(|_| stream.gaussian()).collect()
}

/// The samples from `first` on.
pub fn record(inputs: &[Vec<f64>], outputs: &[Vec<f64>], first: usize) -> Record {
    let signals = |channels: &[Vec<f64>]| {
        Signals::from_fn(channels[0].len() - first, channels.len(), |k, j| channels[j][first + k])
    };
    Record::new(signals(inputs), signals(outputs), 1.0).expect("a simulated plant stays finite")
}
