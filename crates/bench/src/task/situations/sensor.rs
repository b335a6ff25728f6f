//! Trouble in the sensor.

use blockid_core::data::Stream;
use blockid_core::numeric::stats::deviation;

use super::case::Case;
use super::lags::Lags;
use crate::task::signals::*;

/// The usual log, whose output `spoil` changes. It is told the output's deviation.
pub(super) fn spoilt(
    plant: Lags,
    samples: usize,
    stream: &mut Stream,
    spoil: impl Fn(&mut [f64], f64, &mut Stream),
) -> Case {
    let (u, mut y) = plant.log(samples, stream);
    let size = deviation(&y);
    spoil(&mut y, size, stream);
    plant.case(u, y, stream)
}

fn freeze(y: &mut [f64], stream: &mut Stream) {
    let length = y.len() / 10;
    for earliest in [length, 5 * length] {
        let first = earliest + between(0, 2 * length, stream);
        let value = y[first];
        y[first..first + length].fill(value);
    }
}

fn spike_and_drop_out(y: &mut [f64], size: f64, stream: &mut Stream) {
    let last = y.len() - 1;
    for _ in 0..y.len() / 100 {
        y[between(0, last, stream)] += size * stream.uniform(1.0, 8.0) * stream.gaussian().signum();
    }
    for _ in 0..3 {
        y[between(0, last - 9, stream)..][..between(5, 10, stream)].fill(0.0);
    }
}

pub fn stuck_sensor(samples: usize, stream: &mut Stream) -> Case {
    spoilt(Lags::usual(stream), samples, stream, |y, _, stream| freeze(y, stream))
}

pub fn outliers(samples: usize, stream: &mut Stream) -> Case {
    spoilt(Lags::usual(stream), samples, stream, spike_and_drop_out)
}

pub fn coarse_sensor(samples: usize, stream: &mut Stream) -> Case {
    spoilt(Lags::usual(stream), samples, stream, |y, size, _| {
        y.iter_mut().for_each(|y| *y = 0.25 * size * (*y / (0.25 * size)).round())
    })
}

pub fn bad_log(samples: usize, stream: &mut Stream) -> Case {
    spoilt(Lags::usual(stream), samples, stream, |y, size, stream| {
        let walk = filter(&[size / (samples as f64).sqrt()], &[-1.0], &gaussian(samples, stream));
        y.iter_mut().zip(walk).for_each(|(y, walk)| *y += walk);
        freeze(y, stream);
        spike_and_drop_out(y, size, stream);
        y[between(0, samples * 9 / 10, stream)..][..samples / 20].fill(f64::NAN);
    })
}

pub fn shifted_records(samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags::usual(stream);
    let mut log = || {
        let (u, y) = plant.log(samples, stream);
        let shift = stream.gaussian();
        (u, map(&y, |y| y + shift))
    };
    let [(u, y), others @ ..] = [(); 4].map(|()| log());
    let mut training = Vec::new();
    training.extend(others.map(|(u, y)| record(&[u], &[y], 0)));
    let case = plant.case(u, y, stream);
    Case { training: [case.training, training].concat(), ..case }
}
