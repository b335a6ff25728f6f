//! A run's outputs as a function of its initial state, and the state that fits some measurements
//! best.

use super::program::Program;
use crate::numeric::{Columns, Matrix, bounded, from_columns};

/// No weight of a direction goes beyond this.
const LARGEST_WEIGHT: f64 = 1e3;

/// An unknown initial state: `guess` + `directions` × weights.
pub struct InitialState<'a> {
    pub program: &'a Program,
    pub inputs: &'a Matrix,
    pub guess: &'a [f64],
    /// One orthogonal column for each way in which the state may differ from the guess.
    pub directions: &'a Matrix,
}

impl InitialState<'_> {
    fn at(&self, weights: &[f64]) -> Vec<f64> {
        (from_columns(&[self.guess]) + self.directions * from_columns(&[weights])).data.into()
    }

    /// The weights that come nearest to this state.
    fn weights_of(&self, state: &[f64]) -> Vec<f64> {
        let change = from_columns(&[state]) - from_columns(&[self.guess]);
        let along = self
            .directions
            .column_iter()
            .map(|direction| direction.dot(&change) / direction.norm_squared());
        along.map(|weight| weight.clamp(-LARGEST_WEIGHT, LARGEST_WEIGHT)).collect()
    }

    /// For each direction, how the outputs change across this length of it, about the guess.
    pub fn transients(&self, length: f64) -> Vec<Matrix> {
        let transient = |j: usize| {
            let [above, below] = [0.5 * length, -0.5 * length].map(|share| {
                let moved = self
                    .guess
                    .iter()
                    .zip(self.directions.col(j))
                    .map(|(x, change)| x + share * change);
                self.program.advance(&mut moved.collect::<Vec<_>>(), self.inputs)
            });
            above - below
        };
        (0..self.directions.ncols()).map(transient).collect()
    }

    /// The most probable state, if each weight is standard normal, and so is each of the
    /// `innovations` that the simulated outputs leave.
    ///
    /// A flat part of a curve can trap the search, so it starts from the guess and from the two
    /// likeliest of `candidates`.
    pub fn fit<'a>(
        &self,
        innovations: impl Fn(&Matrix) -> Vec<f64>,
        candidates: impl Iterator<Item = &'a [f64]>,
    ) -> Vec<f64> {
        let residual = |weights: &[f64]| {
            let simulated = self.program.advance(&mut self.at(weights), self.inputs);
            [&innovations(&simulated), weights].concat()
        };
        let scored = |weights: Vec<f64>| (crate::numeric::stats::rms(&residual(&weights)), weights);
        let mut starts: Vec<_> = candidates.map(|state| scored(self.weights_of(state))).collect();
        starts.retain(|(misfit, _)| misfit.is_finite());
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = self.directions.ncols();
        let starts = [vec![0.0; count]]
            .into_iter()
            .chain(starts.into_iter().take(2).map(|(_, weights)| weights));
        self.at(&bounded::minimise(
            residual,
            starts,
            &vec![(-LARGEST_WEIGHT, LARGEST_WEIGHT); count],
        ))
    }
}
