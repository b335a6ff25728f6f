//! One output, given its paths' lags and dead times. All else enters linearly, and is found by
//! least squares.

use std::sync::Arc;

use blockid_core::data::{Record, Start};
use blockid_core::model::{Affine, Block};
use blockid_core::numeric::least_squares::{cross_products, solve_normal};
use blockid_core::numeric::{Matrix, from_columns, side_by_side, stacked};

use super::path::ProcessPath;

pub fn observations(records: &[Record], output: usize) -> usize {
    records
        .iter()
        .flat_map(|record| record.outputs().channel(output))
        .filter(|y| !y.is_nan())
        .count()
}

/// Its vectors have the records one after the other.
#[derive(Clone)]
pub struct Regression<'a> {
    records: &'a [Record],
    measured: Arc<Matrix>,
    pub paths: Vec<ProcessPath>,
    /// Whether a record in mid-run may begin in any state, and not only in a steady one.
    pub free_start: bool,
    /// The columns of each path: the response to each term of its numerator, that to a constant if its
    /// reference matters, and any free responses.
    columns: Vec<Arc<Matrix>>,
    /// Those of the levels, and then of each path's columns.
    weights: Vec<f64>,
}

impl<'a> Regression<'a> {
    /// A regression without any path yet.
    pub fn new(records: &'a [Record], output: usize) -> Self {
        let measured = records.iter().flat_map(|record| record.outputs().channel(output)).copied();
        let measured = Arc::new(from_columns(&[measured.collect::<Vec<_>>()]));
        Self {
            records,
            measured,
            paths: Vec::new(),
            free_start: false,
            columns: Vec::new(),
            weights: Vec::new(),
        }
        .solved()
    }

    pub fn longest(&self) -> usize {
        self.records.iter().map(Record::samples).max().unwrap_or(0)
    }

    fn has_reference(&self, path: &ProcessPath) -> bool {
        path.shape.integrator || self.records.iter().any(|record| record.start() == Start::Rest)
    }

    /// Each record's part in columns of its own.
    fn apart(&self, part: impl Fn(&Record) -> Matrix) -> Matrix {
        let parts: Vec<Matrix> = self.records.iter().map(part).collect();
        let mut all = Matrix::zeros(self.measured.nrows(), parts.iter().map(Matrix::ncols).sum());
        let mut at = (0, 0);
        for part in parts {
            all.view_mut(at, part.shape()).copy_from(&part);
            at = (at.0 + part.nrows(), at.1 + part.ncols());
        }
        all
    }

    fn columns_of(&self, j: usize, path: &ProcessPath) -> Matrix {
        let dt = self.records[0].dt();
        let response = |numerator: &[f64], input: &dyn Fn(f64) -> f64| {
            let block = Block::from(path.block(numerator, dt));
            let run = |record: &Record| {
                block.respond(&record.inputs().0.columns(j, 1).map(input), record.start())
            };
            stacked(&self.records.iter().map(run).collect::<Vec<_>>())
        };
        let mut columns = vec![response(&[1.0], &|u| u - path.reference)];
        columns.extend(path.shape.zero.then(|| response(&[0.0, 1.0], &|u| u - path.reference)));
        columns.extend(self.has_reference(path).then(|| response(&[1.0], &|_| 1.0)));
        columns.extend(self.free_start.then(|| {
            let block = path.block(&[1.0], dt);
            self.apart(|record| match record.start() {
                Start::Rest => Matrix::zeros(record.samples(), 0),
                // That of an integrator is a constant, which the levels have already.
                _ => block
                    .free_responses(record.samples())
                    .remove_columns(0, path.shape.integrator.into()),
            })
        }));
        side_by_side(&columns)
    }

    /// The common level; and where the output integrates, one more for each later record in
    /// mid-run.
    fn levels(&self) -> Matrix {
        let integrates = self.paths.iter().any(|path| path.shape.integrator);
        let of_record = |record: &Record| {
            let has_level = integrates
                && record.start() != Start::Rest
                && !std::ptr::eq(record, &self.records[0]);
            Matrix::from_element(record.samples(), has_level.into(), 1.0)
        };
        self.apart(of_record).insert_column(0, 1.0)
    }

    fn regressors(&self) -> Matrix {
        side_by_side(
            &[self.levels()]
                .into_iter()
                .chain(self.columns.iter().map(|of_path| (**of_path).clone()))
                .collect::<Vec<_>>(),
        )
    }

    fn solved(mut self) -> Self {
        let mut x = self.regressors();
        let mut y = (*self.measured).clone();
        for k in (0..y.nrows()).filter(|k| self.measured[*k].is_nan()) {
            x.row_mut(k).fill(0.0);
            y[k] = 0.0;
        }
        // About its mean, so that the ridge takes nothing from a large level.
        let level = y.sum() / x.column(0).sum();
        y -= x.column(0) * level;
        let weights = solve_normal(cross_products(&x, &x), &cross_products(&x, &y), 1e-13);
        self.weights = weights.map_or(vec![f64::NAN; x.ncols()], |weights| weights.data.into());
        self.weights[0] += level;
        self
    }

    /// The regression with other paths, without fitting the weights again.
    fn replaced(&self, paths: Vec<ProcessPath>, free_start: bool) -> Self {
        let changed = Self { free_start, ..self.clone() };
        let columns = |(j, path): (usize, &ProcessPath)| match self.paths.get(j) {
            Some(same) if same == path && free_start == self.free_start => self.columns[j].clone(),
            _ => Arc::new(changed.columns_of(j, path)),
        };
        Self { columns: paths.iter().enumerate().map(columns).collect(), paths, ..changed }
    }

    pub fn with(&self, paths: Vec<ProcessPath>, free_start: bool) -> Self {
        self.replaced(paths, free_start).solved()
    }

    /// With this path for input `j`, which may be the next that it lacks.
    pub fn with_path(&self, j: usize, path: ProcessPath) -> Self {
        let mut paths = self.paths.clone();
        paths.splice(j..paths.len().min(j + 1), [path]);
        self.with(paths, self.free_start)
    }

    pub fn fitted(&self) -> Matrix {
        self.regressors() * from_columns(&[&self.weights])
    }

    /// NaN where the output is missing.
    pub fn errors(&self) -> Matrix {
        self.fitted() - &*self.measured
    }

    /// The errors, with 0 where the output is missing.
    pub fn residuals(&self) -> Vec<f64> {
        self.errors()
            .iter()
            .zip(&*self.measured)
            .map(|(error, y)| if y.is_nan() { 0.0 } else { *error })
            .collect()
    }

    pub fn cost(&self) -> f64 {
        Some(self.residuals().iter().map(|error| error * error).sum::<f64>())
            .filter(|cost| cost.is_finite())
            .unwrap_or(f64::INFINITY)
    }

    /// The numbers that it fits.
    pub fn size(&self) -> usize {
        self.weights.len() + self.paths.iter().map(|path| path.unknowns.len()).sum::<usize>()
    }

    pub fn by_record(&self, all: &Matrix) -> Vec<Matrix> {
        let mut first = 0;
        let part = |record: &Record| {
            first += record.samples();
            all.rows(first - record.samples(), record.samples()).into()
        };
        self.records.iter().map(part).collect()
    }

    /// The reference takes in the weight of the constant.
    pub fn numerator_and_reference(&self, j: usize) -> (Vec<f64>, f64) {
        let path = &self.paths[j];
        let later = self.columns[j..].iter().map(|of_path| of_path.ncols()).sum::<usize>();
        let (numerator, others) =
            self.weights[self.weights.len() - later..].split_at(1 + usize::from(path.shape.zero));
        let shift = self
            .has_reference(path)
            .then(|| others[0] / numerator[0])
            .filter(|shift| shift.is_finite());
        (numerator.into(), path.reference - shift.unwrap_or(0.0))
    }

    /// Not if it has a free response that lasts much of the record, a resonance that the record
    /// does not see swing, or an integrator that balances at an input which the records never come
    /// near. Each would fit any drift.
    pub fn is_plausible(&self) -> bool {
        let is_slow = |path: &ProcessPath| 3.0 * path.slowest() > self.longest() as f64;
        let is_unseen =
            |path: &ProcessPath| path.period().is_some_and(|period| period > self.longest() as f64);
        !self.paths.iter().any(|path| is_unseen(path) || (self.free_start && is_slow(path)))
            && self.balances()
    }

    fn balances(&self) -> bool {
        (0..self.paths.len()).filter(|j| self.paths[*j].shape.integrator).all(|j| {
            let inputs: Vec<f64> = self
                .records
                .iter()
                .flat_map(|record| record.inputs().channel(j))
                .copied()
                .collect();
            let (low, high) = blockid_core::numeric::stats::extent(&inputs);
            (self.numerator_and_reference(j).1 - low.midpoint(high)).abs() <= 0.6 * (high - low)
        })
    }

    /// The regression with the references that it has found. A zero acts on a reference too, which
    /// its regression leaves out.
    pub fn recentred(&self) -> Self {
        let path = |(j, path): (usize, &ProcessPath)| ProcessPath {
            reference: self.numerator_and_reference(j).1,
            ..path.clone()
        };
        self.with(self.paths.iter().enumerate().map(path).collect(), self.free_start)
    }

    /// A copy for each number that it fits, with that one moved by a small step.
    pub fn moved(&self) -> Vec<(Self, f64)> {
        const STEP: f64 = 1e-6;
        let places = self
            .paths
            .iter()
            .enumerate()
            .flat_map(|(j, path)| (0..path.unknowns.len()).map(move |i| (j, i)));
        let nonlinear = places.map(|(j, i)| {
            let mut paths = self.paths.clone();
            paths[j].unknowns[i] += STEP;
            (self.replaced(paths, self.free_start), STEP)
        });
        let regressors = self.regressors();
        let size = self.fitted().norm();
        let linear = (0..self.weights.len()).map(|i| {
            let step = Some(STEP * size / regressors.column(i).norm())
                .filter(|step| step.is_normal())
                .unwrap_or(STEP);
            let mut moved = self.clone();
            moved.weights[i] += step;
            (moved, step)
        });
        nonlinear.chain(linear).collect()
    }

    pub fn block(&self) -> Block {
        let inputs = self.paths.len();
        let dt = self.records[0].dt();
        let path = |(j, path): (usize, &ProcessPath)| {
            let (numerator, reference) = self.numerator_and_reference(j);
            Block::from(Affine { offset: vec![-reference], ..Affine::selection(inputs, j, 1) })
                .then(path.block(&numerator, dt))
        };
        let mut paths: Vec<Block> = self.paths.iter().enumerate().map(path).collect();
        if inputs == 1 { paths.remove(0) } else { Block::Parallel(paths) }
            .then(Affine::shift(vec![self.weights[0]]))
    }
}
