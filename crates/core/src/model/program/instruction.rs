//! One sample of a block, as a list of instructions on numbered signals.

use std::ops::Range;

use super::operation::{Assignment, Operation};
use crate::model::formula::curve::Curve;
use crate::model::formula::filter::Filter;

/// Signal 0 is the constant 1, and the inputs follow it. Every other signal is set by one
/// instruction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signal(pub usize);

impl Signal {
    pub const ONE: Self = Self(0);
}

/// The unknown that one column of the Jacobian belongs to.
#[derive(Debug, Clone, PartialEq)]
pub enum Lane {
    /// Kept free, for a caller who wants a value beside its derivatives.
    Value,
    Parameter(usize),
    /// These entries of the initial state, all moved together.
    States(Range<usize>),
}

#[derive(Debug, Clone)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    pub inputs: usize,
    pub outputs: Vec<Signal>,
    /// The number of signals.
    pub signals: usize,
    /// The length of the state, whose entries are in the order of the blocks.
    pub states: usize,
    /// Only the first is there unless the program was lowered with sensitivities.
    pub lanes: Vec<Lane>,
    /// For each continuous block: its first entry of the state after its queue, and its delay in
    /// samples.
    pub continuous: Vec<(usize, f64)>,
}

#[derive(Debug, Clone)]
pub enum Instruction {
    Assign(Assignment),
    Filter(Filtering),
    Queue(Queue),
    Recursion(Recursion),
}

/// A filter between two signals.
#[derive(Debug, Clone)]
pub struct Filtering {
    pub filter: Filter,
    pub input: usize,
    pub output: usize,
    /// Its part of the state.
    pub entries: Range<usize>,
    pub shifts: Vec<Shift>,
}

/// A filter's derivative in one lane: a signal through 1/A, so many samples late.
#[derive(Debug, Clone)]
pub struct Shift {
    pub lane: usize,
    pub by: By,
    pub lag: usize,
}

/// The kind of unknown that a filter is differentiated by.
#[derive(Debug, Clone, Copy)]
pub enum By {
    Numerator,
    Denominator,
    State,
}

/// A delay of at least one sample between two signals.
#[derive(Debug, Clone)]
pub struct Queue {
    pub input: usize,
    pub output: usize,
    /// Its part of the state, which holds the waiting samples, oldest first.
    pub entries: Range<usize>,
    pub lane: Option<usize>,
}

/// x⁺ = f(x, earlier signals), for one or more states x.
#[derive(Debug, Clone)]
pub struct Recursion {
    /// Their signals are consecutive, and so are their entries.
    pub states: Vec<State>,
    /// It computes the next values, and may compute outputs too.
    pub body: Vec<Assignment>,
    pub steady: Steady,
}

#[derive(Debug, Clone)]
pub struct State {
    pub signal: usize,
    /// Its place in the whole state.
    pub entry: usize,
    pub lane: usize,
    /// The signal whose value it takes at the next sample.
    pub next: usize,
}

/// How a recursion's steady state is found.
#[derive(Debug, Clone)]
pub enum Steady {
    /// Each next value is one sum of the states and of earlier signals, so x = A x + B u is solved.
    Linear,
    /// Each state equals one of these earlier signals.
    At(Vec<Signal>),
    /// It is run from zero until it stands still.
    Iterated,
}

impl Instruction {
    /// Its part of the state.
    pub fn entries(&self) -> Range<usize> {
        match self {
            Self::Assign(_) => 0..0,
            Self::Filter(Filtering { entries, .. }) | Self::Queue(Queue { entries, .. }) => {
                entries.clone()
            }
            Self::Recursion(recursion) => recursion.entries(),
        }
    }

    pub fn assignments(&self) -> &[Assignment] {
        match self {
            Self::Assign(assignment) => std::slice::from_ref(assignment),
            Self::Recursion(recursion) => &recursion.body,
            Self::Filter(_) | Self::Queue(_) => &[],
        }
    }
}

impl Recursion {
    /// Its part of the state.
    pub fn entries(&self) -> Range<usize> {
        self.states[0].entry..self.states[0].entry + self.states.len()
    }
}

impl Program {
    /// Each curve, with the signal that it acts on.
    pub fn curves(&self) -> impl Iterator<Item = (&Curve, Signal)> {
        let assignments = self.instructions.iter().flat_map(Instruction::assignments);
        assignments.filter_map(|(_, operation)| match operation {
            Operation::Curve { curve, input, .. } => Some((curve, Signal(*input))),
            _ => None,
        })
    }
}
