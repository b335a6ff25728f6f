//! The model's linear part, running beside the plant.

use crate::model::{Block, Program};
use crate::numeric::{Matrix, from_columns, stacked};

/// Vectors over a horizon hold all the signals of one sample, then those of the next.
pub struct Predictor {
    dynamics: Program,
    state: Vec<f64>,
    horizon: usize,
    /// The response at lag 0, which predictions leave out.
    feedthrough: Matrix,
    /// The matrix from the moves of the inner signal to the change in the outputs over the horizon.
    pub dynamic_matrix: Matrix,
    /// The steady outputs are `steady_gain` × the inner signal + `steady_offset`.
    pub steady_gain: Matrix,
    pub steady_offset: Matrix,
    /// Those two mean nothing unless it does.
    pub settles: bool,
}

impl Predictor {
    /// Starts in the steady state of `inner`.
    pub fn new(dynamics: Block, inner: &Matrix, horizon: usize, moves: usize) -> Self {
        let settles = dynamics.settles();
        let dynamics = dynamics.program();
        let outputs = dynamics.outputs.len();
        let signals = dynamics.inputs;
        let zero = Matrix::zeros(signals, 1);
        let units: Vec<Matrix> = Matrix::identity(signals, signals)
            .column_iter()
            .map(|unit| from_columns(&[unit.as_slice()]))
            .collect();
        let from_rest =
            |inner: &Matrix| held(&dynamics, &vec![0.0; dynamics.states], inner, horizon + 1);
        let step_responses: Vec<Matrix> =
            units.iter().map(|unit| from_rest(unit) - from_rest(&zero)).collect();
        let feedthrough = Matrix::from_fn(outputs, signals, |i, j| step_responses[j][(i, 0)]);
        let dynamic_matrix = Matrix::from_fn(horizon * outputs, moves * signals, |row, column| {
            let (i, j) = (row % outputs, column % signals);
            let lag = (row / outputs + 1).saturating_sub(column / signals);
            step_responses[j][(i, lag)] - feedthrough[(i, j)]
        });

        let settled = |inner: &Matrix| dynamics.steady_state(inner.as_slice());
        let steady =
            |inner: &Matrix| held(&dynamics, &settled(inner), inner, 1) - &feedthrough * inner;
        let steady_offset = steady(&zero);
        let gains: Vec<Matrix> =
            units.iter().map(|unit| (steady(unit) - &steady_offset).transpose()).collect();
        let steady_gain = stacked(&gains).transpose();
        let state = settled(inner);
        Self {
            settles,
            dynamics,
            state,
            horizon,
            feedthrough,
            dynamic_matrix,
            steady_gain,
            steady_offset,
        }
    }

    /// The outputs now and over the horizon if `inner` is held: one column for each sample.
    pub fn free_response(&self, inner: &Matrix) -> Matrix {
        let mut response = held(&self.dynamics, &self.state, inner, self.horizon + 1);
        let instant = &self.feedthrough * inner;
        response.column_iter_mut().for_each(|mut sample| sample -= &instant);
        response
    }

    pub fn advance(&mut self, inner: &Matrix) {
        self.dynamics.advance(&mut self.state, &inner.transpose());
    }
}

/// The response to a constant input: one column for each sample.
fn held(dynamics: &Program, state: &[f64], inner: &Matrix, samples: usize) -> Matrix {
    dynamics.run(state, &Matrix::from_fn(samples, inner.len(), |_, j| inner[j])).transpose()
}
