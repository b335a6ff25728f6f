//! One sample of a block as a flat list of instructions on one array of numbers.
//!
//! The array holds the block's state, in its usual order, then the inputs, then every inner signal. The simulator
//! runs such a list, the exports translate it, and the linear model is its tangent.

mod lowering;
mod tangent;

use std::ops::Range;

pub use tangent::{System, Tangent};

use super::blocks::state_space::without_denormals;
use super::{Curve, Filter, Static};
use crate::numeric::recursion;

/// Every `usize` is a place in the array.
#[derive(Debug, Clone)]
pub enum Instruction {
    Sum {
        to: usize,
        constant: f64,
        terms: Vec<(f64, usize)>,
    },
    Product {
        to: usize,
        factors: Vec<usize>,
    },
    Curve {
        to: usize,
        from: usize,
        curve: Curve,
    },
    /// A map that has no formula, between runs of places.
    Map {
        to: Range<usize>,
        from: Range<usize>,
        map: Static,
    },
    Filter {
        to: usize,
        from: usize,
        state: Range<usize>,
        filter: Filter,
    },
    Queue {
        to: usize,
        from: usize,
        state: Range<usize>,
    },
    /// Gives states their next values.
    Carry {
        state: Range<usize>,
        from: usize,
    },
    /// As [`Self::Filter`], but it first sets the steady state, and stays there.
    SettleFilter {
        to: usize,
        from: usize,
        state: Range<usize>,
        filter: Filter,
    },
    /// Runs a loop from the zero state until it stands still. `body` leaves the next state at `from`.
    SettleLoop {
        state: Range<usize>,
        from: usize,
        body: Vec<Instruction>,
    },
}

#[derive(Debug, Clone)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    pub states: usize,
    pub inputs: usize,
    pub outputs: Vec<usize>,
    /// The length of the array.
    pub size: usize,
    /// Of each continuous block: its first state after its queue, and its delay in samples.
    pub continuous: Vec<(usize, f64)>,
}

impl Instruction {
    fn run(&self, cells: &mut [f64]) {
        match self {
            Self::Sum { to, constant, terms } => {
                cells[*to] =
                    terms.iter().fold(*constant, |sum, (weight, from)| sum + weight * cells[*from]);
            }
            Self::Product { to, factors } => {
                cells[*to] = factors.iter().map(|from| cells[*from]).product()
            }
            Self::Curve { to, from, curve } => cells[*to] = curve.value(cells[*from]),
            Self::Map { to, from, map } => {
                let (earlier, later) = cells.split_at_mut(to.start);
                map.map().apply(&earlier[from.clone()], &mut later[..to.len()]);
            }
            Self::Filter { to, from, state, filter } => {
                let ((b, a), mut signal) = (filter.coefficients(), [cells[*from]]);
                recursion::filter(b, a, &mut cells[state.clone()], &mut signal);
                cells[*to] = signal[0];
            }
            Self::Queue { to, from, state } => {
                cells[*to] = cells[state.start];
                cells.copy_within(state.start + 1..state.end, state.start);
                cells[state.end - 1] = cells[*from];
            }
            Self::Carry { state, from } => {
                state
                    .clone()
                    .zip(*from..)
                    .for_each(|(to, from)| cells[to] = without_denormals(cells[from]));
            }
            Self::SettleFilter { .. } | Self::SettleLoop { .. } => {
                unreachable!("these are only exported; a block settles by itself")
            }
        }
    }
}

impl Program {
    /// The array, with this state.
    pub fn cells(&self, state: &[f64]) -> Vec<f64> {
        let mut cells = state.to_vec();
        cells.resize(self.size, 0.0);
        cells
    }

    /// Leaves the next state in `cells`, and the outputs at their places.
    pub fn step(&self, cells: &mut [f64], input: &[f64]) {
        cells[self.states..][..self.inputs].copy_from_slice(input);
        self.instructions.iter().for_each(|instruction| instruction.run(cells));
    }
}
