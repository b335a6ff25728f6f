//! Runs any plant that is itself block-oriented.

use super::interface::{PlantError, Run};
use crate::data::{DataError, Record, Signals, Start};
use crate::model::{Block, Program};

/// A run of `valve` followed by `block`, which must have no direct feedthrough.
pub fn start(
    valve: fn(&[f64]) -> Vec<f64>,
    block: Block,
    dt: f64,
) -> Result<Box<dyn Run>, PlantError> {
    DataError::check_sample_time(dt)?;
    let state = vec![0.0; block.states()];
    let outputs = vec![0.0; block.outputs()];
    Ok(Box::new(BlockRun { valve, program: block.program(), state, outputs, dt, samples: 0 }))
}

/// The whole response at once, which is far quicker than a run.
pub fn simulate(block: &Block, inputs: &Signals, dt: f64) -> Result<Record, PlantError> {
    DataError::check_size("inputs", block.inputs(), inputs.channels())?;
    inputs.check_finite("input")?;
    let outputs = Signals(block.respond(&inputs.0, Start::Rest));
    if let Some((sample, _)) = outputs.first_not_finite() {
        return Err(PlantError::Stalled { time: sample as f64 * dt });
    }
    Ok(Record::new(inputs.clone(), outputs, dt)?.starting(Start::Rest))
}

/// Returns `dt`, unless the samples that wait out the delay would fill the memory.
pub fn check_delay(delay: f64, dt: f64) -> Result<f64, DataError> {
    DataError::check_sample_time(dt)?;
    let what = "the sample time";
    let expected = "at least 1e-7 of the plant's delay";
    if delay / dt <= 1e7 {
        Ok(dt)
    } else {
        Err(DataError::OutOfRange { what, expected, value: dt })
    }
}

struct BlockRun {
    valve: fn(&[f64]) -> Vec<f64>,
    program: Program,
    state: Vec<f64>,
    outputs: Vec<f64>,
    dt: f64,
    samples: usize,
}

impl Run for BlockRun {
    fn outputs(&self) -> Vec<f64> {
        self.outputs.clone()
    }

    fn advance(&mut self, input: &[f64]) -> Result<(), PlantError> {
        DataError::check_size("inputs", self.program.inputs, input.len())?;
        let inner = (self.valve)(input);
        self.program.apply(&mut self.state, &inner);
        // Without feedthrough the next output does not depend on the next input, so any will do.
        self.outputs = self.program.apply(&mut self.state.clone(), &inner);
        if self.outputs.iter().any(|y| !y.is_finite()) {
            return Err(PlantError::Stalled { time: self.samples as f64 * self.dt });
        }
        self.samples += 1;
        Ok(())
    }
}
