use crate::model::Curve;
use crate::model::formula::notation::assignments;
use crate::model::sensitivity::{Element, Graph, Map, Signal};
use crate::numeric::Matrix;

/// One curve on each signal.
#[derive(Debug, Clone)]
pub struct Elementwise(pub Vec<Curve>);

impl Map for Elementwise {
    fn apply(&self, input: &[f64], output: &mut [f64]) {
        output.iter_mut().zip(input).zip(&self.0).for_each(|((y, x), curve)| *y = curve.value(*x));
    }

    fn apply_to_rows(&self, inputs: &Matrix) -> Matrix {
        inputs.map_with_location(|_, j, x| self.0[j].value(x))
    }
}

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

    fn record<'a>(&'a self, graph: &mut Graph<'a>, inputs: &[Signal]) -> Vec<Signal> {
        self.0.iter().zip(inputs).map(|(curve, input)| graph.curve(curve, *input)).collect()
    }

    fn is_sound(&self) -> bool {
        self.0.iter().all(Curve::is_sound)
    }
}
