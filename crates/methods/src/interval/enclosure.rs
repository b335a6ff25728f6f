use blockid_core::model::{Affine, Block, Curve, Elementwise};
use blockid_core::numeric::{Matrix, from_columns, side_by_side};

use crate::solvers::interval_lp::Intervals;

/// Parameters centre ± radius, with one row for each output and one column for each regressor.
#[derive(Clone)]
pub struct Enclosure {
    pub centre: Matrix,
    pub radius: Matrix,
    /// For each output, the little that is added to its half-width for rounding.
    pub margin: Vec<f64>,
}

impl Enclosure {
    pub fn of_outputs(outputs: &[Intervals]) -> Self {
        let rows = |part: fn(&Intervals) -> &Vec<f64>| {
            from_columns(&outputs.iter().map(part).collect::<Vec<_>>()).transpose()
        };
        Self {
            centre: rows(|o| &o.centre),
            radius: rows(|o| &o.radius),
            margin: outputs.iter().map(|o| o.margin).collect(),
        }
    }

    pub fn exact(centre: Matrix) -> Self {
        Self::between(&centre, &centre)
    }

    pub fn between(low: &Matrix, high: &Matrix) -> Self {
        Self {
            centre: (low + high) / 2.0,
            radius: (high - low) / 2.0,
            margin: vec![0.0; low.nrows()],
        }
    }

    pub fn low(&self) -> Matrix {
        &self.centre - &self.radius
    }

    pub fn high(&self) -> Matrix {
        &self.centre + &self.radius
    }

    pub fn columns(&self, first: usize, count: usize) -> Self {
        let part = |matrix: &Matrix| matrix.columns(first, count).into();
        Self { centre: part(&self.centre), radius: part(&self.radius), margin: self.margin.clone() }
    }

    /// These columns and then the other's, with the other's margin.
    pub fn beside(&self, other: &Self) -> Self {
        Self {
            centre: side_by_side(&[self.centre.clone(), other.centre.clone()]),
            radius: side_by_side(&[self.radius.clone(), other.radius.clone()]),
            margin: other.margin.clone(),
        }
    }

    /// The map from regressors to φ·c.
    pub fn middle(&self) -> Block {
        Affine::linear(self.centre.clone()).into()
    }

    /// The map from regressors to `side` × (|φ|·r + margin).
    pub fn half_width(&self, side: f64) -> Block {
        let sum = Affine {
            weights: &self.radius * side,
            offset: self.margin.iter().map(|margin| side * margin).collect(),
        };
        Block::from(Elementwise(vec![Curve::Magnitude; self.radius.ncols()])).then(sum)
    }

    /// The map from regressors to the lower edges of the band, then the upper ones.
    pub fn edges(&self) -> Block {
        Block::Stack(
            [-1.0, 1.0]
                .map(|side| Block::Parallel(vec![self.middle(), self.half_width(side)]))
                .into(),
        )
    }

    /// Each bound, as `<letter>(<row>,<column>) low` and `high`, counted from 1.
    pub fn named(&self, letter: &str) -> Vec<(String, f64)> {
        let low = self.low();
        let high = self.high();
        let entries = (0..low.nrows()).flat_map(|i| (0..low.ncols()).map(move |j| (i, j)));
        let bounds = |(i, j)| {
            [("low", low[(i, j)]), ("high", high[(i, j)])]
                .map(|(end, x)| (format!("{letter}({},{}) {end}", i + 1, j + 1), x))
        };
        entries.flat_map(bounds).collect()
    }
}
