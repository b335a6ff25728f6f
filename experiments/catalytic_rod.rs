//! Section 5.1 of Qi, Zhang and Li (2009): Figs. 6 to 12.

use std::f64::consts::PI;

use super::Experiment;
use super::qi::{Case, Ends, Reproduction, Study};
use crate::plant::Rod;

const ROD: Case = Case {
    tasks: &["rod"],
    first_figure: 6,
    length: PI,
    ends: Ends::Zero,
    plant: |sensors, reaction| Box::new(Rod::default().sensors(sensors).reaction(reaction)),
    input: |t, actuator| 1.1 + 5.0 * (t / 10.0 + (actuator + 1) as f64 / 10.0).sin(),
    staircase_levels: (-0.5, 6.1),
    printed_sensors: 19,
    output_caption: "The rod ignites within the first time unit. After that the input only ripples the \
        hot profile, so most of this record's variance is its start-up.",
    sensors_caption: "With t read as the sample index, the 3-channel error does not depend on the sensors: \
        the truncation to 3 channels hides them. Only in physical time does it fall until about the \
        paper's 19.",
};

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Reproduction { case: &ROD, study: Study::default() })
}
