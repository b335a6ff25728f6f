//! Fits a model, saves it, and simulates it again. This needs none of the default features.

use blockid::estimate::{Family, OutputError};
use blockid::{Estimator, Model, Record, Seed, Signals, Start};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // In place of a log: a valve with a square law, then a lag.
    let valve: Vec<f64> = (0..200).map(|k| f64::from(k / 4 * 7 % 11)).collect();
    let level = valve.iter().scan(0.0, |x, u| Some(std::mem::replace(x, 0.8 * *x + 0.01 * u * u)));
    let level = Signals::from(level.collect::<Vec<_>>());
    let record = Record::new(valve.into(), level.clone(), 1.0)?;

    let method = OutputError::of(Family::Hammerstein).order(Some(1));
    let json = method.fit(std::slice::from_ref(&record), Seed(1))?.model.to_json()?;

    let model = Model::from_json(&json)?;
    println!("{model}");
    let simulated = model.simulate(record.inputs(), Start::Steady)?.outputs;
    assert!(blockid::bench::fit_percent(&level, &simulated) > 99.9);
    Ok(())
}
