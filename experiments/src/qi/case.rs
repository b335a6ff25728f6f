//! What differs between the paper's two plants.

use blockid_bench::task::field::Field;
use blockid_core::plant::NamedPlant;

/// What differs between the two plants, apart from the settings.
pub struct Case {
    /// Its task in `compare`, and what the figures call that.
    pub task: &'static str,
    pub title: &'static str,
    pub constants: Field,
    pub first_figure: usize,
    pub sources: Sources,
    pub length: f64,
    pub ends: Ends,
    pub plant: fn(Variation) -> Box<dyn NamedPlant>,
    pub has_misprint: bool,
    /// The input, from t and the actuator, counted from 0.
    pub input: fn(f64, usize) -> f64,
    pub printed_sensors: usize,
    pub output_caption: &'static str,
    pub sensors_caption: &'static str,
}

/// What readings and controls change in a plant.
pub struct Variation {
    pub sensors: usize,
    pub reaction: f64,
    /// The further inputs that carry process noise.
    pub sources: usize,
    pub keeps_misprint: bool,
}

/// Where the paper makes each claim about this plant.
pub struct Sources {
    pub basis: &'static str,
    pub prediction: &'static str,
    pub tnae: &'static str,
    pub snae: &'static str,
    pub sensors: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    /// Known to be zero, so no sensor is spent on them.
    Zero,
    Measured,
}
