//! A plant, its noise model and its initial states, as the objective sees them.

use blockid_core::data::Start;
use blockid_core::estimator::Stop;
use blockid_core::model::Block;
use blockid_core::numeric::stats::observed;
use blockid_core::numeric::{Columns, Matrix};

use super::data::{Data, Run};
use super::noise::Arma;

/// What is known of the state in which each run begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Beginning {
    /// It is among the unknowns. Runs from rest share theirs.
    Free,
    /// It is the steady state of the record's first input.
    Steady,
    Given,
}

#[derive(Clone)]
pub struct Solution {
    pub block: Block,
    /// One for each output. With none, the plain free-run error is minimised; with these, each run
    /// and output also has a level of its own.
    pub noise: Vec<Arma>,
    pub beginning: Beginning,
    /// One for each run; none until it has met the data.
    pub states: Vec<Vec<f64>>,
    /// The parameters towards which a prior pulls, if there is one.
    pub prior: Option<Vec<f64>>,
    /// Minus twice the logarithm of the likelihood, but for a constant.
    pub cost: f64,
    pub stop: Stop,
}

/// Where a block is at the first sample of a run, if the record began in a steady state.
pub fn steady_state(block: &Block, run: &Run) -> Vec<f64> {
    let [past, inputs] = run.drive(block);
    let program = block.program();
    let mut state =
        program.first_state(if past.is_empty() { &inputs } else { &past }, Start::Steady);
    if !past.is_empty() {
        program.advance(&mut state, &past);
    }
    state
}

impl Solution {
    pub fn new(block: Block) -> Self {
        Self {
            block,
            noise: Vec::new(),
            beginning: Beginning::Free,
            states: Vec::new(),
            prior: None,
            cost: f64::INFINITY,
            stop: Stop::IterationLimit,
        }
    }

    /// Another plant, to be fitted as this one was.
    pub fn with_block(&self, block: Block) -> Self {
        let beginning =
            if block.has_loop() || block.integrates() { Beginning::Free } else { self.beginning };
        Self { noise: self.noise.clone(), beginning, ..Self::new(block) }
    }

    /// The same, for other data.
    pub fn without_initial_states(&self) -> Self {
        Self { states: Vec::new(), ..self.clone() }
    }

    /// Whether it takes the measured output as one more input, and so predicts one step at a time.
    pub fn is_predictor(&self, data: &Data) -> bool {
        self.block.inputs() > data.inputs()
    }

    pub fn has_noise_model(&self) -> bool {
        !self.noise.iter().all(Arma::is_white)
    }

    /// The state in which the runs from rest begin.
    pub fn rest(&self, data: &Data) -> Option<Vec<f64>> {
        Some(self.states[data.runs.iter().position(|run| run.at_rest)?].clone())
    }

    pub fn simulated(&self, data: &Data) -> Vec<Matrix> {
        let program = self.block.program();
        data.charge(data.samples() as f64 * program.work(false));
        let simulate =
            |(run, state): (&Run, &Vec<f64>)| program.run(state, &run.drive(&self.block)[1]);
        data.runs.iter().zip(&self.states).map(simulate).collect()
    }

    pub fn errors(&self, data: &Data) -> Vec<Matrix> {
        errors_of(self.simulated(data), data)
    }
}

/// Simulated less measured, for each run. NaN where a sample does not count, and infinite where the
/// simulation failed.
pub fn errors_of(mut simulated: Vec<Matrix>, data: &Data) -> Vec<Matrix> {
    for (errors, run) in simulated.iter_mut().zip(data.runs.iter()) {
        for i in 0..errors.ncols() {
            for (y, measured) in errors.col_mut(i).iter_mut().zip(run.outputs.col(i)) {
                *y = if y.is_finite() { *y - measured } else { f64::INFINITY };
            }
        }
    }
    simulated
}

/// Those of one output that count, run after run.
pub fn observed_errors(errors: &[Matrix], output: usize) -> Vec<f64> {
    errors.iter().flat_map(|run| observed(run.col(output))).collect()
}

/// The mean square of the errors that count.
pub fn mean_square(errors: &[Matrix]) -> f64 {
    let counted = errors.iter().flat_map(Matrix::as_slice).filter(|error| !error.is_nan());
    let (count, sum) =
        counted.fold((0.0, 0.0), |(count, sum), error| (count + 1.0, sum + error * error));
    sum / f64::max(count, 1.0)
}
