//! What every kind of block can do.

use crate::model::program::{Lowering, Program, Sensitivities, Signal};
use crate::numeric::roots::Complex;

pub trait Element {
    fn inputs(&self) -> usize;
    fn outputs(&self) -> usize;

    /// The block as lines of text, between signals with these names.
    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String>;

    /// Its parameters, in the order in which [`Self::lower`] meets them.
    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        Vec::new()
    }

    /// Brings what is derived from the parameters up to date.
    fn refresh(&mut self) {}

    /// Writes the instructions of one sample, with its states in their usual order. Returns the
    /// outputs.
    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal>;

    /// The program of this block alone.
    fn program(&self) -> Program {
        Lowering::program(self.inputs(), Sensitivities::None, |lowering, inputs| {
            self.lower(lowering, inputs)
        })
    }

    /// Whether its parameters make a usable block: a stable filter, or knots in order.
    fn is_sound(&self) -> bool {
        true
    }
}

/// What a block with a state can also do.
pub trait Dynamics: Element {
    fn states(&self) -> usize;

    /// Its poles in discrete time, without those of delays.
    fn poles(&self) -> Vec<Complex> {
        Vec::new()
    }
}
