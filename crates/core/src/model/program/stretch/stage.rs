//! A program's instructions, grouped into the stages that a pass runs one after the other.

use crate::model::program::instruction::{Filtering, Instruction, Program, Queue, State};
use crate::model::program::operation::{Assignment, Operation};

pub enum Stage<'a> {
    Segment(Segment<'a>),
    Filter(&'a Filtering),
    Queue(&'a Queue),
}

/// The operations that lie between two filters or queues, with any states that they carry from
/// sample to sample.
#[derive(Default)]
pub struct Segment<'a> {
    pub operations: Vec<&'a Assignment>,
    pub states: Vec<&'a State>,
}

impl<'a> Stage<'a> {
    pub fn all(program: &'a Program) -> Vec<Self> {
        let mut stages = Vec::new();
        for instruction in &program.instructions {
            let states = match instruction {
                Instruction::Filter(filtering) => {
                    stages.push(Self::Filter(filtering));
                    continue;
                }
                Instruction::Queue(queue) => {
                    stages.push(Self::Queue(queue));
                    continue;
                }
                Instruction::Recursion(recursion) => &recursion.states[..],
                Instruction::Assign(_) => &[],
            };
            if !matches!(stages.last(), Some(Self::Segment(_))) {
                stages.push(Self::Segment(Segment::default()));
            }
            if let Some(Self::Segment(segment)) = stages.last_mut() {
                segment.operations.extend(instruction.assignments());
                segment.states.extend(states);
            }
        }
        stages
    }

    pub fn operands(&self) -> Vec<usize> {
        match self {
            Self::Segment(Segment { operations, states }) => {
                let read = operations.iter().flat_map(|(_, operation)| operation.operands());
                read.chain(states.iter().map(|state| state.next)).collect()
            }
            Self::Filter(Filtering { input, .. }) | Self::Queue(Queue { input, .. }) => {
                vec![*input]
            }
        }
    }

    /// The cost of one sample, in units of about a nanosecond: that of the values, and that of the
    /// derivatives in so many batches.
    pub fn work(&self, batches: f64) -> [f64; 2] {
        match self {
            Self::Segment(segment) => segment.work(batches),
            Self::Filter(Filtering { entries, shifts, .. }) => {
                let order = entries.len() as f64;
                [3.0 + 0.4 * order, 4.0 + order + 0.7 * shifts.len() as f64]
            }
            Self::Queue(_) => [1.0, 0.0],
        }
    }
}

impl<'a> Segment<'a> {
    /// Its operations in three groups: those before the loop over samples, those in it, and those
    /// after it. Only what lies on the way from a state to a next value has to be in it.
    pub fn schedule(&self, signals: usize) -> [Vec<&'a Assignment>; 3] {
        if self.states.is_empty() {
            return [self.operations.clone(), Vec::new(), Vec::new()];
        }
        let mut follows_state = vec![false; signals];
        let mut leads_to_state = vec![false; signals];
        for state in &self.states {
            follows_state[state.signal] = true;
            leads_to_state[state.next] = true;
        }
        for (result, operation) in &self.operations {
            follows_state[*result] =
                operation.operands().iter().any(|operand| follows_state[*operand]);
        }
        for (result, operation) in self.operations.iter().rev() {
            let leads = leads_to_state[*result];
            operation.operands().iter().for_each(|operand| leads_to_state[*operand] |= leads);
            if let Operation::Call { output, .. } = operation {
                leads_to_state[result - output] |= leads;
            }
        }
        let mut groups: [Vec<_>; 3] = Default::default();
        for assignment in &self.operations {
            let group = match (follows_state[assignment.0], leads_to_state[assignment.0]) {
                (false, _) => 0,
                (true, true) => 1,
                (true, false) => 2,
            };
            groups[group].push(*assignment);
        }
        groups
    }

    fn work(&self, batches: f64) -> [f64; 2] {
        let states = self.states.len() as f64;
        let operations = self.operations.iter().map(|(_, operation)| operation);
        let values: f64 = operations.clone().map(Operation::work).sum();
        let lanes: usize = operations.map(|operation| operation.lanes().len().min(12)).sum();
        if self.states.is_empty() {
            return [values, 1.5 * values + lanes as f64 + 2.0 * batches];
        }
        // A long state is mostly a row of delays.
        let links = states * states.min(3.0);
        [
            2.0 * values + 2.0 * self.operations.len() as f64,
            2.0 * (values + lanes as f64) + batches * (3.0 + 2.0 * states + links),
        ]
    }
}
