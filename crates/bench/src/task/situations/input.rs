//! Trouble in the input: it is poor, it follows the output, or it is not the only one.

use blockid_core::data::Stream;
use blockid_core::numeric::math;
use blockid_core::numeric::stats::deviation;

use super::case::{Case, WINDOW};
use super::lags::{Lags, noisy, of_plant};
use crate::task::signals::*;

fn driven(plant: &Lags, u: Vec<f64>, stream: &mut Stream) -> Case {
    let y = noisy(&plant.respond(&u), 0.02, stream);
    plant.case(u, y, stream)
}

fn one_step(plant: &Lags, samples: usize, at: usize, stream: &mut Stream) -> Case {
    driven(plant, (0..samples).map(|k| if k < at { -1.0 } else { 1.0 }).collect(), stream)
}

pub fn step_early(samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags::random(20.0, 50.0, stream);
    let time_constants = [plant.time_constants[0], 0.0];
    let delay = between(20, 45, stream);
    one_step(&Lags { time_constants, delay, ..plant }, samples, between(2, 6, stream), stream)
}

pub fn single_step(samples: usize, stream: &mut Stream) -> Case {
    one_step(&Lags::usual(stream), samples, samples / 6, stream)
}

pub fn chirp(samples: usize, stream: &mut Stream) -> Case {
    let u = (0..samples).map(|k| math::sin(0.1 * (k * k) as f64 / samples as f64)).collect();
    driven(&Lags::usual(stream), u, stream)
}

pub fn quiet_start(samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags::usual(stream);
    let mut u = vec![0.2; samples];
    let first = between(samples / 2, samples * 7 / 8, stream);
    u[first..first + samples / 12].copy_from_slice(&plant.steps(samples / 12, stream));
    driven(&plant, u, stream)
}

pub fn noisy_input(samples: usize, stream: &mut Stream) -> Case {
    let plant = Lags::usual(stream);
    let (u, y) = plant.log(samples, stream);
    plant.case(noisy(&u, 0.05, stream), y, stream)
}

pub fn correlated_inputs(samples: usize, stream: &mut Stream) -> Case {
    let paths = [(); 2].map(|()| Lags::usual(stream));
    let mut inputs = |samples| paths.each_ref().map(|path| path.steps(samples, stream)).to_vec();
    let [mut u, fresh] = [inputs(samples), inputs(1000)];
    u[1] = join(&u[0], &u[1], |common, separate| 0.9 * common + 0.3 * separate);
    let respond =
        |u: &[Vec<f64>]| vec![plus(&paths[0].respond(&u[0]), 1.0, &paths[1].respond(&u[1]))];
    of_plant([u, fresh], respond, WINDOW, stream)
}

/// The input and the measured output of y⁺ = a y + b u\[k − delay\] under PI control, with a
/// disturbance on the reading.
fn controlled(
    (a, b, delay): (f64, f64, usize),
    [proportional, integral]: [f64; 2],
    set_point: &[f64],
    disturbance: &[f64],
) -> (Vec<f64>, Vec<f64>) {
    let mut u = Vec::new();
    let mut y = Vec::new();
    let mut state = 0.0;
    let mut sum = 0.0;
    for k in 0..set_point.len() {
        y.push(state + disturbance[k]);
        sum += set_point[k] - y[k];
        u.push(proportional * (set_point[k] - y[k]) + integral * sum);
        state = a * state + b * k.checked_sub(delay).map_or(0.0, |earlier| u[earlier]);
    }
    (u, y)
}

pub fn closed_loop(samples: usize, stream: &mut Stream) -> Case {
    let time = stream.uniform(12.0, 35.0);
    let delay = between(1, 8, stream);
    let plant = Lags { time_constants: [time, 0.0], delay, level: 0.0, ..Lags::usual(stream) };
    // Skogestad's tuning, for a loop about twice as fast as the plant.
    let proportional = time / (plant.gain * (0.5 * time + delay as f64));
    let load = filter(&[0.01], &[-0.995], &[vec![0.0], gaussian(samples - 1, stream)].concat());
    let (u, y) = controlled(
        (pole(time), plant.gain * (1.0 - pole(time)), delay),
        [proportional, proportional / time],
        &steps(samples, (80, 250), stream),
        &plus(&load, 0.02, &gaussian(samples, stream)),
    );
    plant.case(u, y, stream)
}

pub fn unstable_loop(samples: usize, stream: &mut Stream) -> Case {
    let (a, b) = (stream.uniform(1.02, 1.06), stream.uniform(0.05, 0.15));
    let delay = between(0, 1, stream);
    let mut run = |samples, holds, noise: f64| {
        let noise = map(&gaussian(samples, stream), |e| noise * e);
        controlled((a, b, delay), [0.2 / b, 0.0], &steps(samples, holds, stream), &noise)
    };
    let (u, y) = run(samples, (15, 50), 0.01);
    let (fresh, truth) = run(50, (8, 20), 0.0);
    Case { training: vec![record(&[u], &[y], 0)], test: record(&[fresh], &[truth], 0), window: 20 }
}

/// The usual log, with this disturbance added in units of the response's deviation.
fn disturbed(disturbance: &[f64], stream: &mut Stream) -> Case {
    let plant = Lags::usual(stream);
    let (u, y) = plant.log(disturbance.len(), stream);
    plant.case(u, plus(&y, deviation(&y), disturbance), stream)
}

pub fn drift(samples: usize, stream: &mut Stream) -> Case {
    let count = samples as f64;
    let sign = stream.gaussian().signum();
    let moves = map(&gaussian(samples, stream), |e| 3.0 * sign / count + e / count.sqrt());
    disturbed(&filter(&[1.0], &[-1.0], &moves), stream)
}

pub fn load_steps(samples: usize, stream: &mut Stream) -> Case {
    let load = lag(0.9, 0, &steps(samples, (samples / 8, samples / 3), stream));
    disturbed(&load, stream)
}

pub fn cycling(samples: usize, stream: &mut Stream) -> Case {
    let angle = std::f64::consts::TAU / stream.uniform(20.0, 200.0);
    disturbed(&(0..samples).map(|k| 0.5 * math::sin(angle * k as f64)).collect::<Vec<_>>(), stream)
}
