//! Trouble in the timing.

use blockid_core::data::Stream;

use super::case::{Case, WINDOW};
use super::lags::{Lags, of_plant};
use super::sensor::spoilt;
use crate::task::signals::*;

pub fn long_delay(samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags { delay: between(120, 280, stream), ..Lags::random(20.0, 50.0, stream) };
    let (u, y) = plant.log(samples, stream);
    Case { window: 350, ..plant.case(u, y, stream) }
}

pub fn between_samples(samples: usize, stream: &mut Stream) -> Case {
    let time = stream.uniform(1.5, 5.0);
    let delay = stream.uniform(1.0, 6.0);
    // The held input of the sample before still acts for the fraction of the delay.
    let a = pole(time);
    let rest = pole(time / (1.0 - delay.fract()));
    let respond = |u: &[Vec<f64>]| {
        vec![filter(&[0.0, 1.0 - rest, rest - a], &[-a], &delayed(delay as usize, &u[0]))]
    };
    of_plant([samples, 500].map(|n| vec![steps(n, (1, 8), stream)]), respond, WINDOW, stream)
}

pub fn oversampled(samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags { delay: between(0, 150, stream), ..Lags::random(400.0, 900.0, stream) };
    let (u, y) = plant.log(samples, stream);
    Case { window: 500, ..plant.case(u, y, stream) }
}

/// A case with the output taken only every 15 to 30 samples. `fill` gives the rows between from the
/// last value.
fn sampled(samples: usize, stream: &mut Stream, fill: fn(f64) -> f64) -> Case {
    spoilt(Lags::random(40.0, 100.0, stream), samples, stream, |mut y, _, stream| {
        while let Some([taken, later @ ..]) =
            y.split_off_mut(..between(15, 30, stream).min(y.len()))
        {
            later.fill(fill(*taken));
        }
    })
}

pub fn lab_values(samples: usize, stream: &mut Stream) -> Case {
    sampled(samples, stream, |_| f64::NAN)
}

pub fn held_values(samples: usize, stream: &mut Stream) -> Case {
    sampled(samples, stream, |last| last)
}

pub fn logged_on_change(samples: usize, stream: &mut Stream) -> Case {
    spoilt(Lags::usual(stream), samples, stream, |y, size, _| {
        for k in 1..y.len() {
            y[k] = if (y[k] - y[k - 1]).abs() < 0.2 * size { y[k - 1] } else { y[k] };
        }
    })
}

pub fn jitter(samples: usize, stream: &mut Stream) -> Case {
    spoilt(Lags::usual(stream), samples, stream, |y, _, stream| {
        let even = y.to_vec();
        for (y, around) in y[1..].iter_mut().zip(even.windows(3)) {
            *y += stream.uniform(-0.8, 0.8) * (around[2] - around[0]) / 2.0;
        }
    })
}
