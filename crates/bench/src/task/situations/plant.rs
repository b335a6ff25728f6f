//! Plants that are more than a lag or two.

use blockid_core::data::Stream;
use blockid_core::numeric::math;
use blockid_core::numeric::stats::{deviation, mean};

use super::case::{Case, WINDOW};
use super::lags::{Lags, of_plant};
use crate::task::signals::*;

pub fn tank_level(samples: usize, stream: &mut Stream) -> Case {
    let balance = stream.uniform(35.0, 65.0);
    let rate = stream.uniform(0.01, 0.04);
    let delay = between(2, 15, stream);
    let mut valve = |samples| {
        // An operator keeps the tank from running over.
        let moves = steps(samples, (15, 50), stream);
        let centre = mean(&moves);
        vec![map(&moves, |x| balance + 12.0 * (x - centre))]
    };
    let inputs = [valve(samples), valve(1000)];
    let respond = |u: &[Vec<f64>]| {
        let flow = map(&delayed(delay, &u[0]), |u| u - balance);
        vec![map(&filter(&[0.0, rate], &[-1.0], &flow), |y| 50.0 + y)]
    };
    of_plant(inputs, respond, WINDOW, stream)
}

/// It follows x only once that has crossed a gap of this width.
fn play(width: f64, x: &[f64]) -> Vec<f64> {
    let follow = |held: &mut f64, x: &f64| {
        *held = held.clamp(x - width / 2.0, x + width / 2.0);
        Some(*held)
    };
    x.iter().scan(x[0], follow).collect()
}

/// Lags behind a sum of plays, each with its width and its weight.
fn with_play(plays: &[(f64, f64)], samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags::usual(stream);
    let inputs = [samples, 1500].map(|samples| vec![plant.steps(samples, stream)]);
    let respond = |u: &[Vec<f64>]| {
        let add =
            |sum: Vec<f64>, (width, weight): &(f64, f64)| plus(&sum, *weight, &play(*width, &u[0]));
        vec![plant.respond(&plays.iter().fold(vec![0.0; u[0].len()], add))]
    };
    of_plant(inputs, respond, 2 * WINDOW, stream)
}

pub fn backlash(samples: usize, stream: &mut Stream) -> Case {
    with_play(&[(stream.uniform(0.25, 0.5), 1.0)], samples, stream)
}

pub fn hysteresis(samples: usize, stream: &mut Stream) -> Case {
    let widest = stream.uniform(0.8, 1.4);
    let plays: Vec<(f64, f64)> = (1..=6).map(|i| (widest * f64::from(i) / 6.0, 0.12)).collect();
    with_play(&[&[(0.0, 0.5)], &plays[..]].concat(), samples, stream)
}

pub fn resonant(samples: usize, stream: &mut Stream) -> Case {
    let mode = |i: i32| {
        let angle = 0.12 * 1.75f64.powi(i) * stream.uniform(0.85, 1.15);
        let radius = math::exp(-angle * stream.uniform(0.01, 0.04));
        let size = deviation(&resonance(radius, angle, &gaussian(2000, stream)));
        (radius, angle, stream.uniform(0.3, 1.0) * stream.gaussian().signum() / size)
    };
    let modes: Vec<(f64, f64, f64)> = (0..6).map(mode).collect();
    let respond = |u: &[Vec<f64>]| {
        let add = |sum: Vec<f64>, &(radius, angle, weight): &(f64, f64, f64)| {
            plus(&sum, weight, &resonance(radius, angle, &u[0]))
        };
        vec![modes.iter().fold(vec![0.0; u[0].len()], add)]
    };
    of_plant([samples, 2000].map(|n| vec![gaussian(n, stream)]), respond, 2 * WINDOW, stream)
}

pub fn two_speeds(samples: usize, stream: &mut Stream) -> Case {
    let [fast, slow] = [Lags::random(2.0, 5.0, stream), Lags::random(150.0, 300.0, stream)];
    let slow = Lags { delay: fast.delay, ..slow };
    let respond = |u: &[Vec<f64>]| vec![plus(&fast.respond(&u[0]), 1.0, &slow.respond(&u[0]))];
    of_plant(
        [samples, 2000].map(|n| vec![steps(n, (10, 300), stream)]),
        respond,
        2 * WINDOW,
        stream,
    )
}

pub fn large_plant(samples: usize, stream: &mut Stream) -> Case {
    const SIZE: usize = 6;
    let mut path = |i: usize, j: usize| {
        let lags = Lags::random(5.0, 35.0, stream);
        let acts = i == j || stream.uniform(0.0, 1.0) < 0.6;
        let time_constants = [lags.time_constants[0], 0.0];
        let gain = lags.gain * f64::from(acts);
        Lags { time_constants, gain, delay: between(0, 40, stream), ..lags }
    };
    let paths: Vec<Vec<Lags>> =
        (0..SIZE).map(|i| (0..SIZE).map(|j| path(i, j)).collect()).collect();
    let inputs = [samples, 1000].map(|n| (0..SIZE).map(|_| steps(n, (10, 60), stream)).collect());
    let respond = |u: &[Vec<f64>]| {
        let row = |row: &Vec<Lags>| {
            let add =
                |sum: Vec<f64>, (path, u): (&Lags, &Vec<f64>)| plus(&sum, 1.0, &path.respond(u));
            row.iter().zip(u).fold(vec![0.0; u[0].len()], add)
        };
        paths.iter().map(row).collect()
    };
    of_plant(inputs, respond, 2 * WINDOW, stream)
}
