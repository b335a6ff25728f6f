//! Evenly sampled signals, and their sample time.

use blockid_core::common::text::rounded;
use blockid_core::numeric::Matrix;

use super::tidy;

/// Evenly sampled signals, the inputs first, on their clock's own unit. NaN is an unknown value.
pub struct Run {
    pub values: Matrix,
    pub instants: Vec<f64>,
    pub dt: f64,
    /// Whether it follows a gap in another run, and so cannot begin at rest.
    pub goes_on: bool,
}

/// The sample times that are known beforehand, in the clock's unit.
#[derive(Clone, Copy)]
pub struct Known {
    pub given: Option<f64>,
    pub of_model: Option<f64>,
}

/// The mean step, with no more digits than times of this size can show.
pub fn mean_step(span: f64, steps: usize, instants: &[f64]) -> f64 {
    let step = span / steps as f64;
    let size = instants[0].abs().max(instants[instants.len() - 1].abs());
    let doubt = 2.0 * f64::EPSILON * size / steps as f64;
    (1..12)
        .map(|digits| rounded(step, digits))
        .find(|near| (near - step).abs() <= doubt)
        .unwrap_or(tidy(step))
}
