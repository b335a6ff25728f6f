use crate::model::Polynomial;
use crate::model::sensitivity::{Element, Graph, Map, Signal};
use crate::numeric::bounded;
use crate::numeric::bounded::Limits;

/// From v to the y within the limits whose `forward`(y) is nearest to it. Where the map folds, this is
/// the solution that is reached from the middle of the limits.
#[derive(Debug, Clone)]
pub struct Inverse {
    pub forward: Polynomial,
    pub limits: Vec<Limits>,
}

impl Map for Inverse {
    fn apply(&self, input: &[f64], output: &mut [f64]) {
        let miss = |y: &[f64]| {
            let mut miss = vec![0.0; input.len()];
            self.forward.apply(y, &mut miss);
            miss.iter_mut().zip(input).for_each(|(miss, v)| *miss -= v);
            miss
        };
        let middle: Vec<f64> = self.limits.iter().map(|(low, high)| (low + high) / 2.0).collect();
        let starts = [middle].into_iter().chain(bounded::near_corners(&self.limits));
        output.copy_from_slice(&bounded::minimise(miss, starts, &self.limits));
        if input.iter().any(|v| !v.is_finite()) {
            output.fill(f64::NAN);
        }
    }
}

impl Element for Inverse {
    fn inputs(&self) -> usize {
        self.forward.outputs()
    }

    fn outputs(&self) -> usize {
        self.limits.len()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        self.forward.equations(outputs, inputs)
    }

    fn record<'a>(&'a self, graph: &mut Graph<'a>, inputs: &[Signal]) -> Vec<Signal> {
        graph.opaque(self, inputs)
    }
}
