//! A whole block as a program. The methods that run it lower it each time, so a caller in a loop
//! keeps the program.

use super::connection::Block;
use crate::data::Start;
use crate::model::program::{Lowering, Program, Sensitivities, Signal, Term};
use crate::numeric::Matrix;

impl Block {
    pub fn program(&self) -> Program {
        self.lowered(Sensitivities::None)
    }

    pub fn lowered(&self, sensitivities: Sensitivities) -> Program {
        Lowering::program(self.inputs(), sensitivities, |lowering, inputs| {
            self.lower(lowering, inputs)
        })
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        match self {
            Self::Static(block) => block.map().lower(lowering, inputs),
            Self::Dynamic(block) => block.dynamics().lower(lowering, inputs),
            Self::Series(parts) => {
                parts.iter().fold(inputs.to_vec(), |signals, part| part.lower(lowering, &signals))
            }
            Self::Stack(parts) => {
                parts.iter().flat_map(|part| part.lower(lowering, inputs)).collect()
            }
            Self::Parallel(parts) => {
                let branches: Vec<Vec<Signal>> =
                    parts.iter().map(|part| part.lower(lowering, inputs)).collect();
                let sum = |i: usize| {
                    lowering.sum(branches.iter().map(|branch| Term::fixed(1.0, branch[i])))
                };
                (0..self.outputs()).map(sum).collect()
            }
        }
    }

    /// The response to a whole run of inputs.
    pub fn respond(&self, inputs: &Matrix, start: Start) -> Matrix {
        let program = self.program();
        program.advance(&mut program.first_state(inputs, start), inputs)
    }

    /// The response from `state`.
    pub fn run(&self, state: &[f64], inputs: &Matrix) -> Matrix {
        self.program().run(state, inputs)
    }

    /// The outputs of a block without memory, for each row of inputs.
    pub fn apply_to_rows(&self, inputs: &Matrix) -> Matrix {
        self.run(&[], inputs)
    }

    /// The same for one sample.
    pub fn apply(&self, input: &[f64]) -> Vec<f64> {
        self.program().apply(&mut [], input)
    }
}
