//! Two lists of simulated systems. The replicates of each task go through its list in turn.

use blockid_core::data::Noise;
use blockid_core::numeric::math;
use blockid_core::numeric::stats::deviation;

use super::signals::*;
use super::source::{Draw, NO_NOISE, Sampler, Source};
use crate::StudyError;

/// Records begin in mid-run, after so many samples.
const RUN_UP: usize = 300;

fn inverse_response(x: &[f64]) -> Vec<f64> {
    filter(&[0.0, -0.15, 0.18], &[-1.65, 0.68], x)
}

fn dead_zone(x: f64) -> f64 {
    x - x.clamp(-0.25, 0.35)
}

/// The first state of x⁺ = step(x, u).
fn states(u: &[f64], step: impl Fn([f64; 2], f64) -> [f64; 2]) -> Vec<f64> {
    u.iter().scan([0.5; 2], |x, u| Some(std::mem::replace(x, step(*x, *u))[0])).collect()
}

type Response = fn(&[Vec<f64>]) -> Vec<f64>;

/// The name, the inputs, their mean hold, and the response.
const BLOCK_SYSTEMS: &[(&str, usize, usize, Response)] = &[
    ("linear, inverse response", 1, 5, |u| inverse_response(&u[0])),
    ("dead zone, long delay", 1, 6, |u| lag(0.85, 37, &map(&u[0], dead_zone))),
    ("dead zone, inverse response", 1, 1, |u| inverse_response(&map(&u[0], dead_zone))),
    ("square, resonance", 1, 3, |u| resonance(0.93, 0.4, &map(&u[0], |x| x * x))),
    ("magnitude, delay", 1, 2, |u| lag(0.7, 19, &lag(0.5, 0, &map(&u[0], f64::abs)))),
    ("relay, lag", 1, 4, |u| lag(0.9, 2, &map(&u[0], |x| math::tanh(12.0 * x)))),
    ("wave, slow lag", 1, 25, |u| lag(0.98, 8, &map(&u[0], |x| math::sin(4.0 * x)))),
    ("lag, saturation", 1, 8, |u| map(&lag(0.8, 12, &u[0]), |x| x.clamp(-0.2, 0.3))),
    ("resonance, square", 1, 2, |u| map(&resonance(0.9, 0.3, &u[0]), |x| x * x)),
    ("delay, magnitude", 1, 5, |u| map(&lag(0.8, 25, &u[0]), f64::abs)),
    ("inverse response, kink", 1, 10, |u| map(&inverse_response(&u[0]), |x| x.max(0.1 * x))),
    ("lag, titration", 1, 10, |u| map(&lag(0.9, 5, &u[0]), |x| math::asinh(30.0 * x))),
    ("lags, exponential", 1, 6, |u| map(&lag(0.6, 0, &lag(0.8, 3, &u[0])), |x| math::exp(3.0 * x))),
    ("dead zone, lag, saturation", 1, 6, |u| {
        map(&lag(0.8, 9, &map(&u[0], dead_zone)), |x| x.clamp(-0.3, 0.2))
    }),
    ("cube, resonance, tanh", 1, 3, |u| {
        map(&resonance(0.9, 0.5, &map(&u[0], |x| x.powi(3) + x * x)), math::tanh)
    }),
    ("lag, saturation, resonance", 1, 2, |u| {
        resonance(0.9, 0.5, &map(&lag(0.7, 4, &u[0]), |x| x.clamp(-0.2, 0.3)))
    }),
    ("resonance, diode, inverse response", 1, 1, |u| {
        inverse_response(&map(&resonance(0.85, 0.6, &u[0]), |x| x.max(0.0)))
    }),
    ("lag, square, lag", 1, 3, |u| lag(0.85, 15, &map(&lag(0.6, 0, &u[0]), |x| x * x + 0.2 * x))),
    ("hardening spring", 1, 4, |u| {
        states(&u[0], |[y, past], u| [1.6 * y - 0.8 * past - 0.1 * y.powi(3) + 0.2 * u, y])
    }),
    ("two curves, two delays", 2, 5, |u| {
        join(
            &lag(0.8, 20, &map(&u[0], dead_zone)),
            &resonance(0.9, 0.3, &map(&u[1], |x| x * x)),
            |a, b| a + 0.5 * b,
        )
    }),
    ("two lags, tanh", 2, 6, |u| {
        join(&lag(0.9, 3, &u[0]), &lag(0.5, 14, &u[1]), |a, b| math::tanh(2.0 * a - b))
    }),
    ("product, lag", 2, 3, |u| lag(0.8, 1, &join(&u[0], &u[1], |a, b| a + a * b))),
];

/// Also the samples, and the white noise and the drift as shares of the output.
type Process = (&'static str, usize, usize, Response, usize, [f64; 2]);

const PROCESSES: &[Process] = &[
    ("level", 1, 8, |u| filter(&[0.0, 0.02], &[-1.0], &u[0]), 600, [0.03, 0.03]),
    ("dryer", 1, 5, |u| lag(0.6, 0, &lag(0.8, 3, &u[0])), 700, [0.03, 0.1]),
    ("drifting lag", 1, 10, |u| lag(0.9, 2, &u[0]), 500, [0.1, 0.6]),
    (
        "tanks",
        1,
        40,
        |u| {
            states(&u[0], |[low, top], u| {
                [
                    (low + 0.04 * (top.sqrt() - low.sqrt())).clamp(0.0, 1.5),
                    (top + 0.04 * (1.0 + 0.6 * u - top.sqrt())).clamp(0.0, 1.8),
                ]
            })
        },
        800,
        [0.02, 0.05],
    ),
    (
        "exchanger",
        1,
        3,
        |u| {
            states(&u[0], |[y, wall], u| {
                [y + 0.3 * (wall - y) - 0.2 * (1.1 + u) * y, wall + 0.1 * (1.0 + y - 2.0 * wall)]
            })
        },
        1200,
        [0.1, 0.2],
    ),
    (
        "reactor",
        1,
        15,
        |u| {
            states(&u[0], |[t, c], u| {
                [
                    t + 0.1 * (0.8 * u - 2.0 * t + 1.6 * c * math::exp(t)),
                    c + 0.1 * (1.0 - c - 0.8 * c * math::exp(t)),
                ]
            })
        },
        1500,
        [0.01, 0.02],
    ),
    (
        "arm",
        1,
        1,
        |u| {
            resonance(
                0.98,
                0.9,
                &resonance(0.97, 0.35, &map(&u[0], |x| x - 0.03 * math::tanh(9.0 * x))),
            )
        },
        700,
        [0.02, 0.02],
    ),
    ("beam", 1, 4, |u| lag(0.97, 1, &lag(0.97, 0, &u[0])), 700, [0.05, 0.4]),
    ("valve", 1, 20, |u| lag(0.9, 6, &map(&u[0], |x| math::exp(1.2 * x))), 400, [0.15, 0.3]),
    (
        "neutraliser",
        2,
        12,
        |u| join(&lag(0.8, 1, &u[0]), &lag(0.85, 2, &u[1]), |a, b| math::tanh(6.0 * (a - b))),
        1200,
        [0.1, 0.15],
    ),
    (
        "evaporator",
        3,
        2,
        |u| {
            join(
                &join(&lag(0.7, 1, &u[0]), &lag(0.9, 4, &u[1]), |a, b| a + b + 0.3 * a * b),
                &lag(0.3, 0, &u[2]),
                |a, b| a - 0.2 * b,
            )
        },
        2000,
        [0.3, 0.4],
    ),
    (
        "boiler",
        4,
        8,
        |u| {
            join(
                &join(&lag(0.95, 1, &u[0]), &lag(0.8, 1, &u[1]), |a, b| a * (1.0 + 0.5 * b)),
                &inverse_response(&u[2]),
                |a, b| a + 0.3 * b,
            )
        },
        1500,
        [0.1, 0.2],
    ),
    (
        "winder",
        5,
        3,
        |u| {
            join(
                &resonance(0.8, 0.4, &u[0]),
                &join(&lag(0.6, 1, &u[1]), &lag(0.9, 0, &u[2]), |a, b| a - b),
                |a, b| a + b + 0.2 * b * b,
            )
        },
        1500,
        [0.15, 0.2],
    ),
    (
        "power plant",
        5,
        10,
        |u| {
            join(
                &lag(0.7, 0, &u[0]),
                &join(&lag(0.9, 1, &u[1]), &lag(0.5, 2, &u[2]), |a, b| a + 0.3 * b),
                |a, b| a + b,
            )
        },
        150,
        [0.1, 0.2],
    ),
    (
        "column",
        5,
        4,
        |u| join(&lag(0.8, 0, &u[0]), &lag(0.6, 1, &u[3]), |a, b| math::exp(0.7 * a) - 0.5 * b),
        70,
        [0.15, 0.1],
    ),
    (
        "furnace",
        3,
        15,
        |u| {
            join(
                &lag(0.97, 1, &u[0]),
                &join(&lag(0.95, 2, &u[1]), &lag(0.98, 0, &u[2]), |a, b| b - a),
                |a, b| a + b,
            )
        },
        900,
        [0.02, 0.5],
    ),
    ("noisy lag", 2, 6, |u| lag(0.8, 1, &u[0]), 250, [0.6, 0.3]),
];

fn in_turn<'a, T>(list: &'a [T], sampler: &Sampler) -> &'a T {
    &list[sampler.replicate % list.len()]
}

/// Three records of a block system with 5% noise.
pub struct BlockSystems;

impl Source for BlockSystems {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let (name, inputs, hold, respond) = in_turn(BLOCK_SYSTEMS, sampler);
        let mut stream = sampler.stream(name);
        let mut run = |samples: usize| {
            let input = |_| steps(RUN_UP + samples, (1, 2 * hold - 1), &mut stream);
            let u: Vec<Vec<f64>> = (0..*inputs).map(input).collect();
            record(&u, &[respond(&u)], RUN_UP)
        };
        let test = run(1000);
        let training = [sampler.samples(1000); 3].map(run);
        Ok(Draw { window: 100, ..sampler.measured(&training, Noise::Gaussian(0.05), vec![test])? })
    }
}

/// One short record of a process that drifts. As with a real record, the test is its noisy
/// continuation.
pub struct ShortRecords;

impl Source for ShortRecords {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let (name, inputs, hold, respond, usual, [white, drift]) = in_turn(PROCESSES, sampler);
        let mut stream = sampler.stream(name);
        let samples = sampler.samples(*usual);
        let length = RUN_UP + samples + usual.max(&400) / 2;
        // An operator moves the inputs partly together.
        let common = steps(length, (1, 8 * hold - 1), &mut stream);
        let input = |_| {
            let separate = steps(length, (1, 2 * hold - 1), &mut stream);
            join(&separate, &common, |separate, common| 0.75 * separate + 0.3 * common)
        };
        let u: Vec<Vec<f64>> = (0..*inputs).map(input).collect();
        let y = respond(&u);
        let slow = lag(0.98, 0, &gaussian(length, &mut stream));
        let size = deviation(&y[RUN_UP..]);
        let y = plus(&y, size * drift / deviation(&slow[RUN_UP..]), &slow);
        let whole = record(&u, &[plus(&y, size * white, &gaussian(length, &mut stream))], RUN_UP);
        let training = whole.part(0..samples);
        let test = whole.part(samples..whole.samples());
        Ok(Draw { window: 20, ..sampler.measured(&[training], NO_NOISE, vec![test])? })
    }
}
