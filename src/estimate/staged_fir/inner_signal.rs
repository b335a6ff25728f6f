//! Section 4: the inner signal at each grid point, and the static map through those points.

use std::collections::HashMap;

use super::StaticForm;
use super::stages::Stages;
use crate::SettingError;
use crate::estimate::FitError;
use crate::estimate::fir::ImpulseResponse;
use crate::model::{Affine, Block, Lookup, Polynomial};
use crate::numeric::{Columns, Matrix, grid_points, least_squares, stats};

/// The deconvolution is dense: this many unknowns take a few seconds for each grid record.
const MOST_UNKNOWNS: usize = 4000;

pub struct InnerSignal {
    /// One row for each distinct input other than rest, where the inner signal is zero by definition.
    points: Matrix,
    values: Matrix,
    rest: Vec<f64>,
}

/// Adding zero makes −0 and 0 one point.
fn key(point: &[f64]) -> Vec<u64> {
    point.iter().map(|x| (x + 0.0).to_bits()).collect()
}

impl Stages<'_> {
    /// Solves the block convolution y = H ∗ v, eq. (15), by least squares. Filtering y by H⁻¹ would
    /// diverge where H has a zero outside the unit circle, as in the paper's Example 1.
    pub(super) fn inner_signal(&self, h: &ImpulseResponse) -> Result<InnerSignal, FitError> {
        let size = self.rest.len();
        let (mut index, mut points) = (HashMap::new(), Vec::new());
        for point in
            self.grids.iter().flat_map(|grid| (0..grid.samples()).map(|k| grid.inputs().sample(k)))
        {
            if point != self.rest && !index.contains_key(&key(&point)) {
                index.insert(key(&point), index.len());
                points.extend(point);
            }
        }
        if points.is_empty() || points.len() > MOST_UNKNOWNS {
            let (count, most) = (index.len(), MOST_UNKNOWNS / size);
            let reason = format!(
                "the grid has {count} points other than rest; staged-fir takes 1 to {most}"
            );
            return Err(FitError::Unsuitable { reason });
        }

        // Each output is weighted by its spread, so that its unit does not matter.
        let spread = |i: usize| stats::deviation(self.grids[0].outputs().channel(i));
        let weights: Vec<f64> = (0..size).map(|i| spread(i).recip()).collect();
        let rows = size * self.grids.iter().map(|grid| grid.samples()).sum::<usize>();
        let (mut convolution, mut outputs) = (Matrix::zeros(rows, points.len()), Vec::new());
        for grid in &self.grids {
            for k in 0..grid.samples() {
                if let Some(point) = index.get(&key(&grid.inputs().sample(k))) {
                    for (lag, tap) in h.taps.iter().enumerate() {
                        let mut block = convolution
                            .view_mut((outputs.len() + lag * size, point * size), (size, size));
                        block += Matrix::from_fn(size, size, |i, j| weights[i] * tap[(i, j)]);
                    }
                }
                outputs.extend(
                    (0..size).map(|i| weights[i] * (grid.outputs().channel(i)[k] - h.offset[i])),
                );
            }
        }
        let values =
            least_squares::solve_full_rank(convolution, &Matrix::from_vec(rows, 1, outputs));
        let values = values.ok_or_else(|| FitError::Unsuitable {
            reason: "the stages move the outputs alike, or one not at all, so the inner signals cannot be told apart"
                .into(),
        })?;
        Ok(InnerSignal {
            points: Matrix::from_row_slice(index.len(), size, &points),
            values: Matrix::from_row_slice(index.len(), size, values.as_slice()),
            rest: self.rest.clone(),
        })
    }
}

impl InnerSignal {
    pub(super) fn static_map(&self, form: StaticForm, degree: usize) -> Result<Block, FitError> {
        let size = self.rest.len();
        let levels: Vec<Vec<f64>> =
            (0..size).map(|j| stats::levels(self.points.col(j).to_vec())).collect();
        match form {
            StaticForm::Polynomial => self.polynomial(degree, &levels),
            StaticForm::Table => self.table(levels),
        }
    }

    /// Eq. (17). Eq. (16) prints only the terms of the highest degree; all degrees from 1 are needed.
    fn polynomial(&self, degree: usize, levels: &[Vec<f64>]) -> Result<Block, FitError> {
        let away = |(levels, rest): (&Vec<f64>, &f64)| {
            levels.iter().filter(|level| *level != rest).count()
        };
        let most = levels.iter().zip(&self.rest).map(away).min().unwrap_or(0);
        if degree > most {
            let expected = format!(
                "at most {most}, the fewest levels other than rest that the grid gives an input"
            );
            return Err(SettingError::invalid("degree", &degree, expected).into());
        }
        let scaling = Block::from(Affine::scaling(&self.rest, &self.points));
        let exponents = Polynomial::monomials(levels.len(), degree);
        let (samples, parameters) = (self.points.nrows(), exponents.len());
        if samples < parameters {
            return Err(FitError::TooFewSamples { samples, parameters });
        }
        let terms = scaling
            .clone()
            .then(Polynomial::basis(exponents.clone()))
            .advance(&mut [], &self.points);
        let coefficients = least_squares::solve(terms, &self.values)?.transpose();
        Ok(scaling.then(Polynomial { exponents, coefficients }))
    }

    fn table(&self, levels: Vec<Vec<f64>>) -> Result<Block, FitError> {
        let incomplete = || {
            FitError::Unsuitable {
            reason: "a table needs every combination of two or more levels of each input; use map=polynomial".into(),
        }
        };
        let count = levels.iter().map(|levels| levels.len() as f64).product::<f64>();
        if count > (self.points.nrows() + 1) as f64 || levels.iter().any(|levels| levels.len() < 2)
        {
            return Err(incomplete());
        }
        let rows: HashMap<_, _> =
            (0..self.points.nrows()).map(|i| (key(&self.points.row_vec(i)), i)).collect();
        let mut values = Vec::new();
        for point in grid_points(&levels) {
            match rows.get(&key(&point)) {
                Some(row) => values.extend(self.values.row_vec(*row)),
                None if point == self.rest => values.extend(vec![0.0; levels.len()]),
                None => return Err(incomplete()),
            }
        }
        Ok(Lookup { values: Matrix::from_vec(levels.len(), count as usize, values), levels }.into())
    }
}
