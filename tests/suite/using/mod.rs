//! A fitted model at work.

mod commands;
mod control;
mod excite;
mod library;
mod linear;
mod prediction;
mod process;
mod uncertainty;

use blockid::data::excitation::staircase;
use blockid::model::Curve;
use blockid::{Model, Record, Seed, Signals, Start};

/// The README's valve.
fn valve() -> Model {
    let zone = Curve::DeadZone { low: 45.0, high: 55.0, gain: 1.0, offset: 0.0 };
    Model::builder(1, 2.0)
        .delay(3)
        .curve(zone)
        .continuous(&[0.8], &[1.0, 19.0], 0.0)
        .build()
        .unwrap()
}

fn steps(samples: usize, range: (f64, f64), seed: u64) -> Signals {
    staircase(samples, 10, &[range], &mut Seed(seed).stream("input", 0))
}

fn response(model: &Model, inputs: &Signals) -> Signals {
    model.simulate(inputs, Start::Steady).unwrap().outputs
}

/// v\[k\] = `pole` v\[k − 1\] + e\[k\] + `zero` e\[k − 1\], where e has this deviation.
#[derive(Debug, Clone, Copy)]
struct Arma {
    pole: f64,
    zero: f64,
    deviation: f64,
}

impl Arma {
    fn white(deviation: f64) -> Self {
        Self { pole: 0.0, zero: 0.0, deviation }
    }

    fn record(self, plant: &Model, inputs: &Signals, seed: u64) -> Record {
        let clean = response(plant, inputs);
        let mut stream = Seed(seed).stream("noise", 0);
        let mut past = (0.0, 0.0);
        let mut next = || {
            let new = self.deviation * stream.gaussian();
            past = (self.pole * past.0 + new + self.zero * past.1, new);
            past.0
        };
        (0..200).for_each(|_| _ = next());
        let outputs = Signals::from_fn(clean.samples(), clean.channels(), |k, i| {
            clean.channel(i)[k] + next()
        });
        Record::new(inputs.clone(), outputs, plant.dt()).unwrap()
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// One of every kind of block, by name.
fn every_kind() -> Vec<(String, Model)> {
    let files = crate::support::files(&crate::support::repository("tests/blocks")).into_iter();
    files
        .map(|(path, bytes)| {
            (
                path.display().to_string(),
                Model::from_json(&String::from_utf8(bytes).unwrap()).unwrap(),
            )
        })
        .collect()
}
