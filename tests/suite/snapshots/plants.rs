//! Each plant's response to an input that is large enough for every term to matter.

use std::fmt::Write;

use blockid::{Seed, Signals};
use blockid_core::data::excitation::staircase;
use blockid_core::plant::PLANTS;

use super::{assert_snapshot, listed};
use crate::support::Csv;

/// The input and the sample time: those of the plant's reference, or else random steps.
fn excitation(name: &str, inputs: usize) -> (Signals, f64) {
    if name.contains("example") {
        (staircase(60, 3, &vec![(-1.0, 1.0); inputs], &mut Seed(1).stream("input", 0)), 0.25)
    } else {
        let reference = Csv::reference(name);
        (reference.signals("u"), reference.numbers("t")[1])
    }
}

#[test]
fn every_plant_gives_its_snapshot() {
    let mut text = String::new();
    for entry in PLANTS {
        let plant = (entry.make)();
        let (inputs, dt) = excitation(entry.name, plant.inputs());
        let record = plant.simulate(&inputs, dt).unwrap();
        let outputs = record.outputs();
        writeln!(text, "{}", entry.name).unwrap();
        for k in (1..=4).map(|quarter| quarter * (outputs.samples() - 1) / 4) {
            let some = outputs.sample(k).into_iter().step_by(outputs.channels().div_ceil(4));
            writeln!(text, "  sample {k}: {}", listed(some, 8)).unwrap();
        }
    }
    assert_snapshot("plants", &text);
}
