//! How blocks connect.

use super::affine::Affine;
use super::dynamic::Dynamic;
use super::static_map::Static;
use crate::data::Start;
use crate::numeric::{Columns, Matrix, side_by_side};

/// A block holds no state of its own. A state is a slice: the parts' states, one after the other.
#[derive(Debug, Clone)]
pub enum Block {
    Static(Static),
    Dynamic(Dynamic),
    /// Each feeds the next.
    Series(Vec<Block>),
    /// All see the same input, and their outputs add.
    Parallel(Vec<Block>),
    /// All see the same input, and their outputs stand side by side.
    Stack(Vec<Block>),
}

impl Block {
    pub fn then(self, next: impl Into<Self>) -> Self {
        let next = next.into();
        debug_assert_eq!(self.outputs(), next.inputs());
        let parts = |block| match block {
            Self::Series(parts) => parts,
            other => vec![other],
        };
        Self::Series(parts(self).into_iter().chain(parts(next)).collect())
    }

    pub fn mean(members: Vec<Self>) -> Self {
        let share = Self::share(&members);
        Self::Parallel(members).then(Affine::linear(share))
    }

    fn share(members: &[Self]) -> Matrix {
        Matrix::identity(members[0].outputs(), members[0].outputs()) / members.len() as f64
    }

    /// If it is a [`Self::mean`] between static blocks: the whole with each member alone in its place. Their
    /// states, one after the other, are its own.
    pub fn members(&self) -> Option<Vec<Self>> {
        let parts = self.parts();
        let place = parts.iter().position(|part| part.states() == self.states())?;
        let [Self::Parallel(members), Self::Static(Static::Affine(share)), later @ ..] =
            &parts[place..]
        else {
            return None;
        };
        let whole = |member: &Self| Self::Series([&parts[..place], member.parts(), later].concat());
        (share.weights == Self::share(members) && share.offset.iter().all(|x| *x == 0.0))
            .then(|| members.iter().map(whole).collect())
    }

    /// Those in series, or itself.
    pub fn parts(&self) -> &[Self] {
        if let Self::Series(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    pub fn inputs(&self) -> usize {
        match self {
            Self::Static(block) => block.map().inputs(),
            Self::Dynamic(block) => block.dynamics().inputs(),
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => parts[0].inputs(),
        }
    }

    pub fn outputs(&self) -> usize {
        match self {
            Self::Static(block) => block.map().outputs(),
            Self::Dynamic(block) => block.dynamics().outputs(),
            Self::Series(parts) | Self::Parallel(parts) => parts[parts.len() - 1].outputs(),
            Self::Stack(parts) => parts.iter().map(Self::outputs).sum(),
        }
    }

    pub fn states(&self) -> usize {
        match self {
            Self::Static(_) => 0,
            Self::Dynamic(block) => block.dynamics().states(),
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => {
                parts.iter().map(Self::states).sum()
            }
        }
    }

    /// The response to a whole run of inputs.
    pub fn respond(&self, inputs: &Matrix, start: Start) -> Matrix {
        self.advance(&mut self.first_state(inputs, start), inputs)
    }

    pub fn first_state(&self, inputs: &Matrix, start: Start) -> Vec<f64> {
        let mut state = vec![0.0; self.states()];
        if start == Start::Steady && inputs.nrows() > 0 {
            self.settle(&mut state, &inputs.row_vec(0));
        }
        state
    }

    /// The response from `state`, which is left ready for the sample after the last.
    pub fn advance(&self, state: &mut [f64], inputs: &Matrix) -> Matrix {
        match self {
            Self::Static(block) => block.map().apply_to_rows(inputs),
            Self::Dynamic(block) => block.dynamics().advance(state, inputs),
            Self::Series(parts) => with_states(parts, state)
                .fold(inputs.clone(), |signals, (part, state)| part.advance(state, &signals)),
            Self::Stack(parts) => {
                let outputs =
                    with_states(parts, state).map(|(part, state)| part.advance(state, inputs));
                side_by_side(&outputs.collect::<Vec<_>>())
            }
            Self::Parallel(parts) => {
                let zero = Matrix::zeros(inputs.nrows(), self.outputs());
                with_states(parts, state)
                    .fold(zero, |sum, (part, state)| sum + part.advance(state, inputs))
            }
        }
    }

    /// The output of a block without memory.
    pub fn apply(&self, input: &[f64]) -> Vec<f64> {
        match self {
            Self::Static(block) => {
                let mut output = vec![0.0; block.map().outputs()];
                block.map().apply(input, &mut output);
                output
            }
            Self::Series(parts) => {
                parts[1..].iter().fold(parts[0].apply(input), |signal, part| part.apply(&signal))
            }
            _ => self.advance(&mut [], &Matrix::from_row_slice(1, input.len(), input)).data.into(),
        }
    }

    /// Sets `state` to the steady state of a constant input.
    pub fn settle(&self, state: &mut [f64], input: &[f64]) {
        match self {
            Self::Static(_) => {}
            Self::Dynamic(block) => block.dynamics().settle(state, input),
            Self::Series(parts) => {
                let mut signal = Matrix::from_row_slice(1, input.len(), input);
                for (part, state) in with_states(parts, state) {
                    part.settle(state, signal.as_slice());
                    signal = part.advance(&mut state.to_vec(), &signal);
                }
            }
            Self::Parallel(parts) | Self::Stack(parts) => {
                with_states(parts, state).for_each(|(part, state)| part.settle(state, input));
            }
        }
    }
}

fn with_states<'a>(
    parts: &'a [Block],
    mut state: &'a mut [f64],
) -> impl Iterator<Item = (&'a Block, &'a mut [f64])> {
    parts.iter().map(move |part| {
        (part, state.split_off_mut(..part.states()).expect("the state has room for every part"))
    })
}
