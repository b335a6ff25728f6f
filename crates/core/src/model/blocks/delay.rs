use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation::assignments;
use crate::model::program::{Lowering, Signal};

/// Delays each signal by its own whole number of samples. Its state is the waiting samples, oldest
/// first.
#[derive(Debug, Clone)]
pub struct Delay(pub Vec<usize>);

impl Dynamics for Delay {
    fn states(&self) -> usize {
        self.0.iter().sum()
    }
}

impl Element for Delay {
    fn inputs(&self) -> usize {
        self.0.len()
    }

    fn outputs(&self) -> usize {
        self.0.len()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let formula = |(samples, x): (&usize, &String)| {
            if *samples == 0 { x.clone() } else { format!("{x}[k − {samples}]") }
        };
        assignments(outputs, self.0.iter().zip(inputs).map(formula))
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        self.0.iter().zip(inputs).map(|(samples, input)| lowering.queue(*input, *samples)).collect()
    }
}
