//! What every block with a state can do.

use crate::model::sensitivity::Element;
use crate::numeric::Matrix;
use crate::numeric::roots::Complex;

pub trait Dynamics: Element {
    fn states(&self) -> usize;

    /// The response from `state`, which is left ready for the sample after the last.
    fn advance(&self, state: &mut [f64], inputs: &Matrix) -> Matrix;

    /// Sets `state` to the steady state of a constant input. An integrator has none, and is zeroed.
    fn settle(&self, state: &mut [f64], input: &[f64]);

    /// In discrete time, without those of delays.
    fn poles(&self) -> Vec<Complex> {
        Vec::new()
    }
}
