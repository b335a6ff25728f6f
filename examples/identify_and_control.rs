//! Identifies a plant from a staged experiment, then controls it with the model.
//!
//! Run it with `cargo run --profile quick --example identify_and_control`.

use blockid::control::Mpc;
use blockid::data::Noise;
use blockid::data::excitation::{shuffled_grid, staged};
use blockid::estimate::{Mixing, StagedFir};
use blockid::plant::{JengExample3, Plant};
use blockid::{Estimator, Seed, Signals};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let plant = JengExample3::default();
    let seed = Seed(1);
    let rest = [0.0; 2];
    let limits = [(-1.0, 1.0); 2];

    // One run for each input, then one over a grid of both, which ends at rest.
    let mut inputs = staged(10, &rest, &[1.0; 2])?;
    inputs.extend(shuffled_grid(&limits, 11, &rest, 119, 1, &mut seed.stream("grid", 0))?);
    let mut records = Vec::new();
    for (run, input) in inputs.iter().enumerate() {
        let clean = plant.simulate(input, 1.0)?;
        let measured =
            Noise::Uniform(0.05).add_to(clean.outputs(), &mut seed.stream("noise", run))?;
        records.push(clean.with_outputs(measured)?);
    }

    let fit = StagedFir::default().mixing(Mixing::Dominant).degree(2).fit(&records, seed)?;
    for (name, value) in &fit.parameters {
        println!("{name} = {value:.3}");
    }

    let set_point = [2.0, -2.0];
    let controller =
        Mpc::default().horizon(5).move_weight(1.0).controller(&fit.model, &limits, &rest)?;
    let run = controller.track(&plant, &Signals::from_fn(60, 2, |_, output| set_point[output]))?;
    let reached = run.outputs.sample(59);
    println!(
        "set-point {set_point:?}, reached {reached:.3?} with inputs {:.3?}",
        run.inputs.sample(59)
    );
    assert!(reached.iter().zip(set_point).all(|(y, r)| (y - r).abs() < 0.02));
    Ok(())
}
