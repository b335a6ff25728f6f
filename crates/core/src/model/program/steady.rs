//! The state that a constant input holds still.

use super::instruction::{Filtering, Instruction, Program, Recursion, Steady};
use super::operation::Operation;
use super::sample::Workspace;
use crate::data::Start;
use crate::numeric::{Columns, Matrix};

/// A loop that has not come to rest by then stays where it is.
pub const MOST_SETTLING_STEPS: usize = 10_000;
/// A state stands still if it moves by less than this share of 1 + its size.
const STILL: f64 = 1e-13;
/// A loop that settles beyond this has run away, and starts from zero.
const RUN_AWAY: f64 = 1e6;

/// Signals, each with its weight.
type Sum = Vec<(usize, f64)>;

impl Recursion {
    /// Each steady state as a sum of earlier signals. `None` if it has to be iterated.
    pub fn steady_sums(&self) -> Option<Vec<Sum>> {
        match &self.steady {
            Steady::Linear => Some(self.solved()),
            Steady::At(signals) => {
                Some(signals.iter().map(|signal| vec![(signal.0, 1.0)]).collect())
            }
            Steady::Iterated => None,
        }
    }

    /// (I − A)⁻¹ B. An integrator has no steady state, so all the states are then zero.
    fn solved(&self) -> Vec<Sum> {
        let count = self.states.len();
        let first = self.states[0].signal;
        let row = |next: usize| match self.body.binary_search_by_key(&next, |(result, _)| *result) {
            Ok(place) => match &self.body[place].1 {
                Operation::Sum { terms, .. } => terms.clone(),
                _ => unreachable!("a linear recursion has only sums"),
            },
            Err(_) => vec![(next, 1.0)],
        };
        let rows: Vec<Sum> = self.states.iter().map(|state| row(state.next)).collect();
        let mut drivers: Vec<usize> =
            rows.iter().flatten().map(|term| term.0).filter(|signal| *signal < first).collect();
        drivers.sort_unstable();
        drivers.dedup();
        let mut leak = Matrix::identity(count, count);
        let mut drive = Matrix::zeros(count, drivers.len());
        for (i, terms) in rows.iter().enumerate() {
            for (signal, weight) in terms {
                match drivers.binary_search(signal) {
                    Ok(j) => drive[(i, j)] += weight,
                    Err(_) => leak[(i, signal - first)] -= weight,
                }
            }
        }
        let Some(gains) = leak.lu().solve(&drive) else { return vec![Sum::new(); count] };
        (0..count).map(|i| drivers.iter().copied().zip(gains.row_vec(i)).collect()).collect()
    }

    /// Sets its own entries of the state, which begin at zero.
    fn settle(&self, entries: &mut [f64], workspace: &mut Workspace) {
        if let Some(sums) = self.steady_sums() {
            for (x, terms) in entries.iter_mut().zip(sums) {
                *x = terms
                    .iter()
                    .fold(0.0, |sum, (signal, weight)| sum + weight * workspace.0[*signal][0]);
            }
            return;
        }
        for _ in 0..MOST_SETTLING_STEPS {
            self.evaluate(entries, workspace);
            let mut is_moving = false;
            for (x, state) in entries.iter_mut().zip(&self.states) {
                let before = std::mem::replace(x, workspace.0[state.next][0]);
                is_moving |= (before - *x).abs() > STILL * (1.0 + before.abs());
            }
            if !is_moving {
                break;
            }
        }
        if !entries.iter().all(|x| x.abs() < RUN_AWAY) {
            entries.fill(0.0);
        }
    }
}

impl Program {
    /// Each instruction settles in turn, under the signals that the earlier ones hold.
    pub fn steady_state(&self, input: &[f64]) -> Vec<f64> {
        let mut state = vec![0.0; self.states];
        let mut next = state.clone();
        let mut workspace = self.workspace();
        workspace.set_inputs(input);
        // What follows the last state, such as the search of an inverse block, has no bearing on
        // it.
        let last =
            self.instructions.iter().rposition(|instruction| !instruction.entries().is_empty());
        for instruction in &self.instructions[..last.map_or(0, |last| last + 1)] {
            let entries = &mut state[instruction.entries()];
            match instruction {
                Instruction::Assign(_) => {}
                Instruction::Filter(Filtering { filter, input, .. }) => {
                    filter.settle(entries, workspace.0[*input][0])
                }
                Instruction::Queue(queue) => entries.fill(workspace.0[queue.input][0]),
                Instruction::Recursion(recursion) => recursion.settle(entries, &mut workspace),
            }
            let next = &mut next[instruction.entries()];
            next.copy_from_slice(entries);
            instruction.step(next, &mut workspace);
        }
        state
    }

    /// The state in which a run of these inputs begins: zero, or the steady state of the first row.
    pub fn first_state(&self, inputs: &Matrix, start: Start) -> Vec<f64> {
        if start == Start::Steady && inputs.nrows() > 0 {
            self.steady_state(&inputs.row_vec(0))
        } else {
            vec![0.0; self.states]
        }
    }
}
