//! Section 4: the inner signal at each grid point, and the static map through those points.

use std::collections::HashMap;

use blockid_core::SettingError;
use blockid_core::data::Seed;
use blockid_core::estimator::FitError;
use blockid_core::model::{Affine, Block, Lookup, Polynomial};
use blockid_core::numeric::{Columns, Matrix, grid_points, least_squares, stats};

use super::deconvolution::{Visits, deconvolve};
use super::network;
use super::prefilter::convolved;
use super::settings::{StagedFir, StaticForm};
use super::stages::Stages;
use crate::fir::ImpulseResponse;

/// The deconvolution is dense: this many unknowns take about a second.
const MOST_UNKNOWNS: usize = 4000;

pub struct InnerSignal {
    /// One row for each distinct input other than rest, where the inner signal is zero by
    /// definition.
    points: Matrix,
    values: Matrix,
    rest: Vec<f64>,
}

/// Adding zero makes −0 and 0 one point.
fn key(point: &[f64]) -> Vec<u64> {
    point.iter().map(|x| (x + 0.0).to_bits()).collect()
}

impl Stages<'_> {
    /// Each output counts relative to its spread, so that its unit does not matter.
    pub(super) fn output_weights(&self) -> Vec<f64> {
        let outputs = self.grids[0].outputs();
        (0..outputs.channels()).map(|i| stats::deviation(outputs.channel(i)).recip()).collect()
    }

    /// The inner signals that go with `h`, by eq. (15).
    pub(super) fn inner_signal(
        &self,
        h: &ImpulseResponse,
        method: &StagedFir,
    ) -> Result<InnerSignal, FitError> {
        let size = self.rest.len();
        let mut index = HashMap::new();
        let mut points = Vec::new();
        for point in
            self.grids.iter().flat_map(|grid| (0..grid.samples()).map(|k| grid.inputs().sample(k)))
        {
            if point != self.rest && !index.contains_key(&key(&point)) {
                index.insert(key(&point), index.len());
                points.extend(point);
            }
        }
        if points.is_empty() || points.len() > MOST_UNKNOWNS {
            let count = index.len();
            let most = MOST_UNKNOWNS / size;
            let reason = format!(
                "the grid has {count} points other than rest; staged-fir takes 1 to {most}"
            );
            return Err(FitError::Unsuitable { reason });
        }

        let weights = self.output_weights();
        let filter = &method.prefilter;
        // One row for each lag, and one column for each entry of H.
        let entries = Matrix::from_fn(h.taps.len(), size * size, |lag, entry| {
            weights[entry % size] * h.taps[lag][entry]
        });
        let entries = convolved(filter, &entries);
        let tap = |lag| Matrix::from_vec(size, size, entries.row_vec(lag));
        let visits = self.grids.iter().map(|grid| {
            let outputs =
                grid.outputs().0.map_with_location(|_, i, y| weights[i] * (y - h.offset[i]));
            let point = |k| Some((k, *index.get(&key(&grid.inputs().sample(k)))?));
            Visits {
                points: (0..grid.samples()).filter_map(point).collect(),
                outputs: convolved(filter, &outputs),
            }
        });
        let taps: Vec<Matrix> = (0..entries.nrows()).map(tap).collect();
        let values = deconvolve(&taps, &visits.collect::<Vec<_>>(), index.len());
        let values = values.ok_or_else(|| FitError::Unsuitable {
            reason: "the stages move the outputs alike, or one not at all, so the inner signals cannot be told apart"
                .into(),
        })?;
        Ok(InnerSignal {
            points: Matrix::from_row_slice(index.len(), size, &points),
            values: Matrix::from_row_slice(index.len(), size, &values),
            rest: self.rest.clone(),
        })
    }
}

impl InnerSignal {
    /// Those that go with H P⁻¹ in place of H.
    pub(super) fn mixed(self, p: &Matrix) -> Self {
        Self { values: self.values * p.transpose(), ..self }
    }

    pub(super) fn static_map(&self, method: &StagedFir, seed: Seed) -> Result<Block, FitError> {
        match method.map {
            StaticForm::Polynomial => self.polynomial(method.degree),
            StaticForm::Table => self.table(),
            StaticForm::Network => self.network(method.units, seed),
        }
    }

    /// The values that each input takes.
    fn levels(&self) -> Vec<Vec<f64>> {
        (0..self.rest.len()).map(|j| stats::levels(self.points.col(j).to_vec())).collect()
    }

    fn network(&self, units: usize, seed: Seed) -> Result<Block, FitError> {
        let samples = self.values.len();
        let parameters = units * (2 * self.rest.len() + 1);
        if samples < parameters {
            return Err(FitError::TooFewSamples { samples, parameters });
        }
        let scaling = Block::from(Affine::scaling(&self.rest, &self.points));
        let points = scaling.apply_to_rows(&self.points);
        Ok(scaling.then(network::fitted(
            &points,
            &self.values,
            units,
            &mut seed.stream("units", 0),
        )))
    }

    /// Eq. (17). Eq. (16) prints only the terms of the highest degree; all degrees from 1 are
    /// needed.
    pub(super) fn polynomial(&self, degree: usize) -> Result<Block, FitError> {
        let levels = self.levels();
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
        let samples = self.points.nrows();
        let parameters = exponents.len();
        if samples < parameters {
            return Err(FitError::TooFewSamples { samples, parameters });
        }
        let terms =
            scaling.clone().then(Polynomial::basis(exponents.clone())).apply_to_rows(&self.points);
        let coefficients = least_squares::solve(terms, &self.values)?.transpose();
        Ok(scaling.then(Polynomial { exponents, coefficients }))
    }

    fn table(&self) -> Result<Block, FitError> {
        let levels = self.levels();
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
