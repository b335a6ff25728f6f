use crate::model::Curve;
use crate::model::blocks::element::Element;
use crate::model::formula::notation::assignments;
use crate::model::program::{Lowering, Signal};

/// One curve on each signal.
#[derive(Debug, Clone)]
pub struct Elementwise(pub Vec<Curve>);

impl Element for Elementwise {
    fn inputs(&self) -> usize {
        self.0.len()
    }

    fn outputs(&self) -> usize {
        self.0.len()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        assignments(outputs, self.0.iter().zip(inputs).map(|(curve, x)| curve.formula(x)))
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        self.0.iter_mut().flat_map(Curve::parameters_mut).collect()
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        self.0.iter().zip(inputs).map(|(curve, input)| lowering.curve(curve, *input)).collect()
    }

    fn is_sound(&self) -> bool {
        self.0.iter().all(Curve::is_sound)
    }
}
