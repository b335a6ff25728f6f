//! Section 5.2 of Qi, Zhang and Li (2009): Figs. 14 to 20.

use blockid_bench::task::field;
use blockid_core::numeric::math;
use blockid_core::plant::PackedBed;

use super::harness::experiment::Experiment;
use super::qi::{Case, Ends, Paper, Sources, Study};

const BED: Case = Case {
    task: "packed-bed",
    title: "The packed bed, driven by random steps",
    constants: field::BED,
    first_figure: 14,
    sources: Sources {
        basis: "Section 3.1, Fig. 15",
        prediction: "Figs. 16 and 17",
        tnae: "Fig. 18",
        snae: "Fig. 19",
        sensors: "Fig. 20",
    },
    length: 1.0,
    ends: Ends::Measured,
    plant: |sensors, reaction, printed| {
        Box::new(PackedBed::default().sensors(sensors).reaction(reaction).printed_exponent(printed))
    },
    has_misprint: true,
    input: |t, _| 1.1 + 1.5 * math::sin(t / 20.0),
    printed_sensors: 16,
    output_caption: "The bed warms most at its middle, where the heater is strongest. The record ends \
        while it is still warming.",
    sensors_caption: "The first sensors lower the error under both readings of t. It levels off at about 10 \
        sensors if t counts samples (a), and at about the paper's 16 if t is time (b).",
};

pub fn experiment() -> Box<dyn Experiment> {
    let study = Study {
        samples: 1001,
        dt: 1e-4,
        sensors: BED.printed_sensors,
        noise: BED.constants.noise,
        reaction: PackedBed::default().reaction,
        modes: BED.constants.modes,
        rate: BED.constants.rate,
        hold: 100,
        ..Study::default()
    };
    Box::new(Paper { case: &BED, study })
}
