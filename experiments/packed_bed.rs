//! Section 5.2 of Qi, Zhang and Li (2009): Figs. 14 to 20.

use super::Experiment;
use super::qi::{Case, Ends, Reproduction, Study};
use crate::plant::PackedBed;

const BED: Case = Case {
    tasks: &["packed-bed"],
    first_figure: 14,
    length: 1.0,
    ends: Ends::Measured,
    plant: |sensors, reaction| Box::new(PackedBed::default().sensors(sensors).reaction(reaction)),
    input: |t, _| 1.1 + 1.5 * (t / 20.0).sin(),
    staircase_levels: (-0.4, 2.6),
    printed_sensors: 16,
    output_caption: "The bed warms most at its middle, where the heater is strongest. The record ends \
        while it is still warming.",
    sensors_caption: "The error falls with the first sensors under both readings of t. With the sample \
        index it levels off near 10; in physical time, near the paper's 16.",
};

pub fn experiment() -> Box<dyn Experiment> {
    let study = Study {
        samples: 1001,
        dt: 1e-4,
        sensors: BED.printed_sensors,
        noise: 5e-4,
        reaction: PackedBed::default().reaction,
        modes: 3,
        rate: 20.5,
        hold: 100,
        ..Study::default()
    };
    Box::new(Reproduction { case: &BED, study })
}
