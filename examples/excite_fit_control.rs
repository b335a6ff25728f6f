//! From a test signal, through a fit, to a closed loop around a valve with a dead zone and a delay.
//!
//! Run it with `cargo run --profile quick --example excite_fit_control`.

use blockid::control::Mpc;
use blockid::data::Noise;
use blockid::data::excitation::{Design, Waveform};
use blockid::estimate::OutputError;
use blockid::model::Curve;
use blockid::{Estimator, Model, Record, Seed, Start};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let dt = 2.0;
    let limits = [(20.0, 80.0)];
    let seed = Seed(1);
    // This stands for your plant.
    let plant = Model::builder(1, dt)
        .curve(Curve::DeadZone { low: 45.0, high: 55.0, gain: 1.0, offset: 150.0 })
        .continuous(&[0.8], &[1.0, 19.0], 6.0)
        .build()?;

    let inputs = Design::of(Waveform::Steps).records(1000, &limits, dt, seed)?.remove(0);
    let clean = plant.simulate(&inputs, Start::Steady)?.outputs;
    let measured = Noise::Uniform(0.5).add_to(&clean, &mut seed.stream("noise", 0))?;
    let model = OutputError::default().fit(&[Record::new(inputs, measured, dt)?], seed)?.model;
    println!("{model}");

    let mut valve = vec![50.0];
    let set_point = [130.0];
    let mut controller = Mpc::default().horizon(15).controller(&model, &limits, &valve)?;
    let mut running = plant.simulator(&valve, Start::Steady)?;
    let mut level = vec![120.0];
    for _ in 0..100 {
        valve = controller.step(&level, &set_point)?;
        level = running.step(&valve)?.to_vec();
    }
    println!("set-point {set_point:?}, reached {level:.2?} with the valve at {valve:.2?}");
    assert!((level[0] - set_point[0]).abs() < 0.01);
    Ok(())
}
