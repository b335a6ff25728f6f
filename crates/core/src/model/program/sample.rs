//! Runs a program one sample at a time, without allocating.

use super::instruction::{Filtering, Instruction, Program, Queue, Recursion, Signal};
use crate::numeric::recursion;
use crate::numeric::simd::Lanes;

/// The value of every signal of a program at one sample.
#[derive(Debug, Clone)]
pub struct Workspace(pub(super) Vec<[f64; 1]>);

impl Workspace {
    #[inline]
    pub fn value(&self, signal: Signal) -> f64 {
        self.0[signal.0][0]
    }

    pub(super) fn set_inputs(&mut self, input: &[f64]) {
        self.0.as_flattened_mut()[1..][..input.len()].copy_from_slice(input);
    }
}

impl Recursion {
    /// Sets its signals from its own entries of the state.
    pub(super) fn evaluate(&self, entries: &[f64], Workspace(values): &mut Workspace) {
        self.states.iter().zip(entries).for_each(|(state, x)| values[state.signal] = [*x]);
        self.body.iter().for_each(|(result, operation)| operation.compute(*result, values, 0));
    }
}

impl Instruction {
    /// Sets its signals, and moves its own entries of the state on to the next sample.
    #[inline]
    pub(super) fn step(&self, entries: &mut [f64], workspace: &mut Workspace) {
        let values = &mut workspace.0;
        match self {
            Self::Assign((result, operation)) => operation.compute(*result, values, 0),
            Self::Filter(Filtering { filter, input, output, .. }) => {
                let (b, a) = filter.coefficients();
                values[*output] = values[*input];
                recursion::filter(b, a, entries, &mut values[*output]);
            }
            Self::Queue(Queue { input, output, .. }) => {
                values[*output] = [entries[0]];
                entries.copy_within(1.., 0);
                entries[entries.len() - 1] = values[*input][0];
            }
            Self::Recursion(recursion) => {
                recursion.evaluate(entries, workspace);
                for (x, state) in entries.iter_mut().zip(&recursion.states) {
                    *x = workspace.0[state.next][0].flushed();
                }
            }
        }
    }
}

impl Program {
    pub fn workspace(&self) -> Workspace {
        let mut values = vec![[0.0]; self.signals];
        values[Signal::ONE.0] = [1.0];
        Workspace(values)
    }

    /// Sets every signal, and moves `state` on to the next sample.
    pub fn step(&self, state: &mut [f64], input: &[f64], workspace: &mut Workspace) {
        workspace.set_inputs(input);
        for instruction in &self.instructions {
            instruction.step(&mut state[instruction.entries()], workspace);
        }
    }

    /// The outputs after a [`Self::step`].
    pub fn outputs_in(&self, workspace: &Workspace) -> impl Iterator<Item = f64> {
        self.outputs.iter().map(|signal| workspace.value(*signal))
    }

    /// The outputs at this sample; `state` moves on to the next. Without memory, `state` is empty.
    pub fn apply(&self, state: &mut [f64], input: &[f64]) -> Vec<f64> {
        let mut workspace = self.workspace();
        self.step(state, input, &mut workspace);
        self.outputs_in(&workspace).collect()
    }
}
