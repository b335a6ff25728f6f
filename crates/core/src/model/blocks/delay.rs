use super::dynamics::Dynamics;
use crate::model::formula::notation::assignments;
use crate::model::sensitivity::{Element, Graph, Signal};
use crate::numeric::{Columns, Matrix};

/// Delays each signal by its own whole number of samples. Its state is the waiting samples, oldest first.
#[derive(Debug, Clone)]
pub struct Delay(pub Vec<usize>);

/// Passes `signal` through a queue.
pub fn delayed(queue: &mut [f64], signal: &mut [f64]) {
    let line = [&*queue, signal].concat();
    signal.copy_from_slice(&line[..signal.len()]);
    queue.copy_from_slice(&line[signal.len()..]);
}

impl Dynamics for Delay {
    fn states(&self) -> usize {
        self.0.iter().sum()
    }

    fn advance(&self, mut state: &mut [f64], inputs: &Matrix) -> Matrix {
        let mut outputs = inputs.clone();
        for (j, samples) in self.0.iter().enumerate() {
            delayed(state.split_off_mut(..*samples).unwrap_or_default(), outputs.col_mut(j));
        }
        outputs
    }

    fn settle(&self, state: &mut [f64], input: &[f64]) {
        let held =
            self.0.iter().zip(input).flat_map(|(samples, x)| std::iter::repeat_n(*x, *samples));
        state.iter_mut().zip(held).for_each(|(state, x)| *state = x);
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

    fn record<'a>(&'a self, graph: &mut Graph<'a>, inputs: &[Signal]) -> Vec<Signal> {
        self.0.iter().zip(inputs).map(|(samples, input)| graph.queue(*input, *samples)).collect()
    }
}
