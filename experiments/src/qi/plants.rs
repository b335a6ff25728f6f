//! The paper's two case studies.

use std::f64::consts::PI;

use blockid_bench::task::field;
use blockid_core::numeric::math;
use blockid_core::plant::{PackedBed, Rod};

use super::case::{Case, Ends, Sources, Variation};
use super::settings::{Paper, Study};

/// Section 5.1: Figs. 6 to 12.
const ROD: Case = Case {
    task: "rod",
    title: "The rod, driven by random steps",
    constants: field::ROD,
    first_figure: 6,
    sources: Sources {
        basis: "Section 3.1, Fig. 7",
        prediction: "Figs. 8 and 9",
        tnae: "Fig. 10",
        snae: "Fig. 11",
        sensors: "Fig. 12",
    },
    length: PI,
    ends: Ends::Zero,
    plant: |Variation { sensors, reaction, sources, .. }| {
        Box::new(Rod::default().sensors(sensors).reaction(reaction).sources(sources))
    },
    has_misprint: false,
    input: |t, actuator| 1.1 + 5.0 * math::sin(t / 10.0 + (actuator + 1) as f64 / 10.0),
    printed_sensors: 19,
    output_caption: "The rod ignites within the first unit of time. After that the input only ripples the \
        hot profile, so most of this record's variance comes from its start.",
    sensors_caption: "If t counts samples (a), the error of three channels does not depend on the sensors, \
        because the channel that is left out causes most of it. If t is time (b), the error falls until about the \
        paper's 19 sensors.",
};

/// Section 5.2: Figs. 14 to 20.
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
    plant: |Variation { sensors, reaction, sources, keeps_misprint }| {
        let bed = PackedBed::default().sensors(sensors).reaction(reaction).sources(sources);
        Box::new(bed.printed_exponent(keeps_misprint))
    },
    has_misprint: true,
    input: |t, _| 1.1 + 1.5 * math::sin(t / 20.0),
    printed_sensors: 16,
    output_caption: "The bed warms most at its middle, where the heater is strongest. The record ends \
        while it is still warming.",
    sensors_caption: "The first sensors lower the error under both readings of t. It levels off at about 10 \
        sensors if t counts samples (a), and at about the paper's 16 if t is time (b).",
};

pub fn rod() -> Paper {
    Paper { case: &ROD, study: Study::default() }
}

pub fn bed() -> Paper {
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
    Paper { case: &BED, study }
}

impl Paper {
    /// The paper's other plant, with its own settings. A general claim must hold on both.
    pub fn other(&self) -> Self {
        if self.case.task == ROD.task { bed() } else { rod() }
    }
}
