//! The inverse of a Hammerstein model's static map, within the limits of the inputs.

use super::ControlError;
use crate::data::{DataError, Signals};
use crate::model::{Block, Model, Program};
use crate::numeric::bounded::Limits;
use crate::numeric::{Columns, Matrix, bounded, from_columns, grid_points, linspace, math};

pub struct Inversion {
    pub program: Program,
    pub limits: Vec<Limits>,
    /// Inputs spread over the limits, one in each row, from which searches can start again.
    grid: Matrix,
    /// The inner signals at those inputs, one in each column.
    grid_inner: Matrix,
}

/// Refuses limits, or a present input, that do not suit the model.
pub fn check_inputs(model: &Model, limits: &[Limits], input: &[f64]) -> Result<(), ControlError> {
    DataError::check_size("pairs of limits", model.inputs(), limits.len())?;
    Signals::of_sample("inputs", model.inputs(), input)?;
    match limits.iter().position(|(low, high)| !(low <= high && (high - low).is_finite())) {
        Some(j) => Err(ControlError::Limits { input: j + 1 }),
        None => Ok(()),
    }
}

pub fn grid_within(limits: &[Limits]) -> Matrix {
    let points = match (math::powf(2000.0, 1.0 / limits.len() as f64) as usize).min(21) {
        ..2 => bounded::near_corners(limits).collect(),
        count => grid_points(
            &limits.iter().map(|(low, high)| linspace(*low, *high, count)).collect::<Vec<_>>(),
        ),
    };
    from_columns(&points).transpose()
}

impl Inversion {
    pub fn new(nonlinearity: &Block, limits: &[Limits]) -> Self {
        let grid = grid_within(limits);
        Self {
            program: nonlinearity.program(),
            limits: limits.to_vec(),
            grid_inner: nonlinearity.apply_to_rows(&grid).transpose(),
            grid,
        }
    }

    /// The input whose inner signal is nearest to `wanted`, searched for from `start`.
    pub fn input_for(&self, wanted: &Matrix, start: &[f64]) -> Vec<f64> {
        self.nearest(start, &Matrix::identity(wanted.len(), wanted.len()), wanted)
    }

    pub fn inner(&self, input: &[f64]) -> Matrix {
        let inner = self.program.apply(&mut [], input);
        Matrix::from_vec(inner.len(), 1, inner)
    }

    /// The input within the limits for which `gain` × its inner signal is nearest to `wanted`. A
    /// fold of the map can trap a search, so one that is left short is repeated from the best point
    /// of the grid.
    pub fn nearest(&self, start: &[f64], gain: &Matrix, wanted: &Matrix) -> Vec<f64> {
        let from_grid = std::iter::once_with(|| {
            let values = gain * &self.grid_inner;
            let miss = |i: &usize| {
                values.col(*i).iter().zip(wanted).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
            };
            self.grid.row_vec(
                (0..values.ncols()).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0),
            )
        });
        let miss = |input: &[f64]| (gain * self.inner(input) - wanted).data.into();
        let minimum =
            bounded::minimise(miss, [start.to_vec()].into_iter().chain(from_grid), &self.limits);
        // In a dead zone nothing shows the way out, so the search is repeated from either side.
        let sides = bounded::near_corners(&self.limits);
        if self.is_flat_at(&minimum) {
            bounded::minimise(miss, [minimum].into_iter().chain(sides), &self.limits)
        } else {
            minimum
        }
    }

    /// Whether some input has no effect here.
    pub fn is_flat_at(&self, input: &[f64]) -> bool {
        self.limits.iter().enumerate().any(|(j, (low, high))| {
            let mut moved = input.to_vec();
            moved[j] +=
                1e-6 * (high - low) * if input[j] < low.midpoint(*high) { 1.0 } else { -1.0 };
            low < high && self.inner(&moved) == self.inner(input)
        })
    }
}
