//! How well `auto` does on systems that we know. Its defaults are tuned on these, and on nothing else.
//!
//! `cargo bench --bench accuracy -- [NAME]` runs those whose name contains NAME.

use std::time::Instant;

use blockid::bench::rmse;
use blockid::data::Stream;
use blockid::{Fit, Record, Seed, Signals, Start};

const WINDOW: usize = 50;

fn filter(b: &[f64], a: &[f64], x: &[f64]) -> Vec<f64> {
    let mut y = Vec::new();
    for k in 0..x.len() {
        let driven: f64 = b.iter().zip(x[..=k].iter().rev()).map(|(b, x)| b * x).sum();
        y.push(driven - a.iter().zip(y.iter().rev()).map(|(a, y)| a * y).sum::<f64>());
    }
    y
}

/// Of unit gain, after `delay` samples.
fn lag(pole: f64, delay: usize, x: &[f64]) -> Vec<f64> {
    filter(&[vec![0.0; delay], vec![1.0 - pole]].concat(), &[-pole], x)
}

fn resonance(radius: f64, angle: f64, x: &[f64]) -> Vec<f64> {
    let a = [-2.0 * radius * angle.cos(), radius * radius];
    filter(&[0.0, 1.0 + a[0] + a[1]], &a, x)
}

fn inverse_response(x: &[f64]) -> Vec<f64> {
    filter(&[0.0, -0.15, 0.18], &[-1.65, 0.68], x)
}

fn map(x: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    x.iter().map(|x| f(*x)).collect()
}

fn join(x: &[f64], y: &[f64], f: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| f(*x, *y)).collect()
}

fn dead_zone(x: f64) -> f64 {
    x - x.clamp(-0.25, 0.35)
}

/// The first state of x⁺ = step(x, u).
fn states(u: &[f64], step: impl Fn([f64; 2], f64) -> [f64; 2]) -> Vec<f64> {
    u.iter().scan([0.5; 2], |x, u| Some(std::mem::replace(x, step(*x, *u))[0])).collect()
}

/// Levels in ±1, each held for 1 to 2 `hold` − 1 samples.
fn steps(samples: usize, hold: usize, stream: &mut Stream) -> Vec<f64> {
    let level =
        |_| vec![stream.uniform(-1.0, 1.0); stream.uniform(1.0, 2.0 * hold as f64) as usize];
    (0..samples).flat_map(level).take(samples).collect()
}

fn gaussian(samples: usize, stream: &mut Stream) -> Vec<f64> {
    (0..samples).map(|_| stream.gaussian()).collect()
}

fn deviation(x: &[f64]) -> f64 {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    (x.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / x.len() as f64).sqrt()
}

type Response = fn(&[Vec<f64>]) -> Vec<f64>;

/// The name, the inputs, their mean hold, and the response.
const BLOCK_SYSTEMS: &[(&str, usize, usize, Response)] = &[
    ("linear, inverse response", 1, 5, |u| inverse_response(&u[0])),
    ("dead zone, long delay", 1, 6, |u| lag(0.85, 37, &map(&u[0], dead_zone))),
    ("dead zone, inverse response", 1, 1, |u| inverse_response(&map(&u[0], dead_zone))),
    ("square, resonance", 1, 3, |u| resonance(0.93, 0.4, &map(&u[0], |x| x * x))),
    ("magnitude, delay", 1, 2, |u| lag(0.7, 19, &lag(0.5, 0, &map(&u[0], f64::abs)))),
    ("relay, lag", 1, 4, |u| lag(0.9, 2, &map(&u[0], |x| (12.0 * x).tanh()))),
    ("wave, slow lag", 1, 25, |u| lag(0.98, 8, &map(&u[0], |x| (4.0 * x).sin()))),
    ("lag, saturation", 1, 8, |u| map(&lag(0.8, 12, &u[0]), |x| x.clamp(-0.2, 0.3))),
    ("resonance, square", 1, 2, |u| map(&resonance(0.9, 0.3, &u[0]), |x| x * x)),
    ("delay, magnitude", 1, 5, |u| map(&lag(0.8, 25, &u[0]), f64::abs)),
    ("inverse response, kink", 1, 10, |u| map(&inverse_response(&u[0]), |x| x.max(0.1 * x))),
    ("lag, titration", 1, 10, |u| map(&lag(0.9, 5, &u[0]), |x| (30.0 * x).asinh())),
    ("lags, exponential", 1, 6, |u| map(&lag(0.6, 0, &lag(0.8, 3, &u[0])), |x| (3.0 * x).exp())),
    ("dead zone, lag, saturation", 1, 6, |u| {
        map(&lag(0.8, 9, &map(&u[0], dead_zone)), |x| x.clamp(-0.3, 0.2))
    }),
    ("cube, resonance, tanh", 1, 3, |u| {
        map(&resonance(0.9, 0.5, &map(&u[0], |x| x.powi(3) + x * x)), f64::tanh)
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
        join(&lag(0.9, 3, &u[0]), &lag(0.5, 14, &u[1]), |a, b| (2.0 * a - b).tanh())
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
                    t + 0.1 * (0.8 * u - 2.0 * t + 1.6 * c * t.exp()),
                    c + 0.1 * (1.0 - c - 0.8 * c * t.exp()),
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
                &resonance(0.97, 0.35, &map(&u[0], |x| x - 0.03 * (9.0 * x).tanh())),
            )
        },
        700,
        [0.02, 0.02],
    ),
    ("beam", 1, 4, |u| lag(0.97, 1, &lag(0.97, 0, &u[0])), 700, [0.05, 0.4]),
    ("valve", 1, 20, |u| lag(0.9, 6, &map(&u[0], |x| (1.2 * x).exp())), 400, [0.15, 0.3]),
    (
        "neutraliser",
        2,
        12,
        |u| join(&lag(0.8, 1, &u[0]), &lag(0.85, 2, &u[1]), |a, b| (6.0 * (a - b)).tanh()),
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
        |u| join(&lag(0.8, 0, &u[0]), &lag(0.6, 1, &u[3]), |a, b| (0.7 * a).exp() - 0.5 * b),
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

fn record(inputs: &[Vec<f64>], output: &[f64], from: usize, to: usize) -> Record {
    let inputs = Signals::from_fn(to - from, inputs.len(), |k, j| 1e5 + 2e3 * inputs[j][from + k]);
    Record::new(inputs, map(&output[from..to], |y| 3e-3 + 1e-4 * y).into(), 1.0)
        .expect("it is finite")
}

/// The RMSE against `truth`, after a window of `measured`.
fn test_error(fit: &Fit, measured: &Record, truth: &Record, window: usize) -> f64 {
    let after = |signals: &Signals| Signals::from(signals.channel(0)[window..].to_vec());
    let seen = measured.outputs().channel(0)[..window].to_vec().into();
    let simulation = fit.model.simulate_with_window(measured.inputs(), Start::Steady, &seen);
    simulation.map_or(f64::INFINITY, |run| rmse(&after(truth.outputs()), &after(&run.outputs)))
}

fn fit(method: &str, records: &[Record]) -> Fit {
    blockid::estimate::by_name(method)
        .expect("it is a method")
        .fit(records, Seed(1))
        .expect("the records are sound")
}

fn report(title: &str, cases: impl Iterator<Item = (&'static str, f64, Fit)>) {
    println!("{title}");
    let (mut ratios, mut clock) = (Vec::new(), Instant::now());
    for (name, ratio, fit) in cases {
        let seconds = std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
        let chosen: Vec<_> = fit.trials.iter().filter(|trial| trial.chosen).collect();
        println!(
            "  {name:36} {ratio:6.3} {seconds:4.1} s  {} × {}: {}",
            chosen.len(),
            chosen[chosen.len() - 1].method,
            chosen[chosen.len() - 1].description
        );
        ratios.push(ratio);
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("  geometric mean {mean:.3}, worst {:.3}", ratios.iter().copied().fold(0.0, f64::max));
}

fn main() {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let seeds = || 0..std::env::var("SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(3);

    let systems =
        BLOCK_SYSTEMS.iter().filter(|system| format!("block {}", system.0).contains(&wanted));
    let cases = systems.flat_map(|system| seeds().map(move |seed| (system, seed))).map(
        |((name, inputs, hold, respond), seed)| {
            let mut stream = Seed(seed).stream(name, 0);
            let runs = [(); 4].map(|()| {
                let u: Vec<Vec<f64>> =
                    (0..*inputs).map(|_| steps(1300, *hold, &mut stream)).collect();
                let y = respond(&u);
                let noisy = join(&y, &gaussian(y.len(), &mut stream), {
                    let level = 0.05 * deviation(&y[300..]);
                    move |y, e| y + level * e
                });
                [noisy, y].map(|y| record(&u, &y, 300, 1300))
            });
            let (found, [noisy, clean]) =
                (fit("auto", &[0, 1, 2].map(|i| runs[i][0].clone())), &runs[3]);
            (
                *name,
                test_error(&found, noisy, clean, 2 * WINDOW)
                    / rmse(clean.outputs(), noisy.outputs()),
                found,
            )
        },
    );
    report("Block systems: the error against the noise-free output, over the noise", cases);

    let processes =
        PROCESSES.iter().filter(|process| format!("process {}", process.0).contains(&wanted));
    let cases = processes.flat_map(|process| seeds().map(move |seed| (process, seed))).map(
        |((name, inputs, hold, respond, samples, [white, drift]), seed)| {
            let (mut stream, split, end) =
                (Seed(seed).stream(name, 0), 300 + samples, 300 + samples + samples.max(&400) / 2);
            // An operator moves the inputs partly together.
            let common = steps(end, 4 * hold, &mut stream);
            let u: Vec<Vec<f64>> = (0..*inputs)
                .map(|_| {
                    join(&steps(end, *hold, &mut stream), &common, |own, common| {
                        0.75 * own + 0.3 * common
                    })
                })
                .collect();
            let (y, slow) = (respond(&u), lag(0.98, 0, &gaussian(end, &mut stream)));
            let (size, slow_size) = (deviation(&y[300..]), deviation(&slow));
            let y = join(
                &y,
                &join(&slow, &gaussian(end, &mut stream), |slow, e| {
                    drift * slow / slow_size + white * e
                }),
                |y, e| y + size * e,
            );
            let (train, test) = ([record(&u, &y, 300, split)], record(&u, &y, split, end));
            let [found, baseline] = ["auto", "arx"].map(|method| fit(method, &train));
            (
                *name,
                test_error(&found, &test, &test, 20) / test_error(&baseline, &test, &test, 20),
                found,
            )
        },
    );
    report(
        "Short records with drift: the error against the measured output, over that of arx",
        cases,
    );
}
