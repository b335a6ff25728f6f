//! Section 5.1 of Qi, Zhang and Li (2009): Figs. 6 to 12.

use std::f64::consts::PI;

use blockid_bench::task::field;
use blockid_core::numeric::math;
use blockid_core::plant::Rod;

use super::harness::experiment::Experiment;
use super::qi::{Case, Ends, Paper, Sources, Study};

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
    plant: |sensors, reaction, _| Box::new(Rod::default().sensors(sensors).reaction(reaction)),
    has_misprint: false,
    input: |t, actuator| 1.1 + 5.0 * math::sin(t / 10.0 + (actuator + 1) as f64 / 10.0),
    printed_sensors: 19,
    output_caption: "The rod ignites within the first unit of time. After that the input only ripples the \
        hot profile, so most of this record's variance comes from its start.",
    sensors_caption: "If t counts samples (a), the error of three channels does not depend on the sensors, \
        because the channel that is left out causes most of it. If t is time (b), the error falls until about the \
        paper's 19 sensors.",
};

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Paper { case: &ROD, study: Study::default() })
}
