//! A model that is run one sample at a time.

use super::program::{Program, Workspace};
use super::{Model, SimulationError};
use crate::data::{DataError, Signals, Start};

/// A model in mid-run, for a real-time loop or a plant in a test bench. [`Model::simulator`] makes
/// one.
#[derive(Debug, Clone)]
pub struct Simulator {
    program: Program,
    state: Vec<f64>,
    workspace: Workspace,
    outputs: Vec<f64>,
    samples: usize,
}

impl Model {
    /// A simulator at rest, or in the steady state of `input`.
    pub fn simulator(&self, input: &[f64], start: Start) -> Result<Simulator, SimulationError> {
        let first = Signals::of_sample("inputs", self.inputs(), input)?;
        let program = self.block.program();
        let state = self.first_state(&program, &first.0, start);
        let workspace = program.workspace();
        Ok(Simulator { program, state, workspace, outputs: vec![0.0; self.outputs()], samples: 0 })
    }
}

impl Simulator {
    /// Returns the outputs at this sample, and applies `input` until the next: one row of
    /// [`Model::simulate`].
    ///
    /// It allocates nothing, unless the model has to search for its outputs, as one with an inverse
    /// block does.
    pub fn step(&mut self, input: &[f64]) -> Result<&[f64], SimulationError> {
        DataError::check_size("inputs", self.program.inputs, input.len())?;
        if let Some(j) = input.iter().position(|u| !u.is_finite()) {
            return Err(DataError::NotFinite {
                signal: format!("input {}", j + 1),
                sample: self.samples,
            }
            .into());
        }
        self.program.step(&mut self.state, input, &mut self.workspace);
        let outputs = self.program.outputs_in(&self.workspace);
        self.outputs.iter_mut().zip(outputs).for_each(|(y, value)| *y = value);
        self.samples += 1;
        match self.outputs.iter().all(|y| y.is_finite()) {
            true => Ok(&self.outputs),
            false => Err(SimulationError::Diverged { sample: self.samples - 1 }),
        }
    }
}
