//! The linear finite impulse response, by least squares.

use blockid_core::common::settings::settings;
use blockid_core::data::{Record, Seed, Start};
use blockid_core::estimator::{Estimator, Fit, FitError, Training};
use blockid_core::model::{Affine, Block, Model, Transfer};
use blockid_core::numeric::{Matrix, least_squares, stacked};

settings! {
    /// y\[k\] = Σ H(l) u\[k − l\] + offset.
    ///
    /// Before a record begins, its input is taken as its first value. If it starts from rest that
    /// input is zero without an offset, and with one it is estimated.
    pub struct Fir {
        /// Lags, from 0 to one less than this.
        length: usize = 30 => 1..=2000,
        /// Estimate a constant in each output.
        offset: bool = true,
    }
}

/// An estimate, before it becomes a block.
pub struct ImpulseResponse {
    /// H(0), H(1), …, each with one row for each output.
    pub taps: Vec<Matrix>,
    pub offset: Vec<f64>,
}

/// The rows of a regression in which no output is missing.
fn with_known_outputs(regressors: Matrix, outputs: Matrix) -> [Matrix; 2] {
    let missing: Vec<usize> =
        (0..outputs.nrows()).filter(|k| outputs.row(*k).iter().any(|y| y.is_nan())).collect();
    let known: Vec<usize> =
        (0..outputs.nrows()).filter(|k| missing.binary_search(k).is_err()).collect();
    [regressors, outputs].map(|all| if missing.is_empty() { all } else { all.select_rows(&known) })
}

impl ImpulseResponse {
    pub fn block(&self) -> Block {
        Block::from(Transfer::fir(&self.taps)).then(Affine::shift(self.offset.clone()))
    }

    /// The same model, with its zero state at the input that explains how records from rest begin.
    fn about_rest(mut self, records: &[Record]) -> Result<Block, FitError> {
        // At sample k the rest input still acts through the taps beyond lag k.
        let mut beyond = vec![self.taps[0].clone() * 0.0];
        self.taps.iter().rev().for_each(|tap| beyond.push(tap + &beyond[beyond.len() - 1]));
        beyond.reverse();
        let mut effects = Vec::new();
        let mut misses = Vec::new();
        for record in records.iter().filter(|record| record.start() == Start::Rest) {
            let start = record.part(0..record.samples().min(self.taps.len()));
            let miss = &start.outputs().0 - self.block().respond(&start.inputs().0, Start::Rest);
            effects.extend_from_slice(&beyond[1..=start.samples()]);
            misses.extend(
                miss.row_iter().map(|row| Matrix::from_iterator(row.len(), 1, row.iter().copied())),
            );
        }
        if effects.is_empty() {
            return Ok(self.block());
        }
        let [effects, misses] = with_known_outputs(stacked(&effects), stacked(&misses));
        let rest = least_squares::solve(effects, &misses)?;
        self.offset
            .iter_mut()
            .zip(&(&beyond[0] * &rest))
            .for_each(|(offset, steady)| *offset += steady);
        Ok(Block::from(Affine::shift((-rest).data.into())).then(self.block()))
    }
}

impl Fir {
    /// Leaves out the first `skipped` samples of records that start from rest.
    pub(crate) fn regress(
        &self,
        training: Training,
        skipped: usize,
    ) -> Result<ImpulseResponse, FitError> {
        let inputs = training.inputs;
        let lagged = training.inputs * self.length;
        let parameters = lagged + usize::from(self.offset);
        let first = |record: &Record| {
            if record.start() == Start::Rest { skipped.min(record.samples()) } else { 0 }
        };
        training.require_samples(parameters + training.records.iter().map(first).sum::<usize>())?;
        let regressors = training.stack(|record| {
            let u = &record.inputs().0;
            let at_rest = record.start() == Start::Rest;
            Matrix::from_fn(u.nrows(), parameters, |k, column| {
                match (column / inputs, column % inputs) {
                    _ if column == lagged => 1.0,
                    (lag, _) if lag > k && at_rest => 0.0,
                    (lag, j) => u[(k.saturating_sub(lag), j)],
                }
            })
            .remove_rows(0, first(record))
        });
        let outputs =
            training.stack(|record| record.outputs().0.clone().remove_rows(0, first(record)));
        let [regressors, outputs] = with_known_outputs(regressors, outputs);
        if outputs.nrows() < parameters {
            return Err(FitError::TooFewSamples { samples: outputs.nrows(), parameters });
        }
        let theta = least_squares::solve(regressors, &outputs)?.transpose();
        let offset = |i| if self.offset { theta[(i, lagged)] } else { 0.0 };
        Ok(ImpulseResponse {
            taps: (0..self.length).map(|lag| theta.columns(lag * inputs, inputs).into()).collect(),
            offset: (0..theta.nrows()).map(offset).collect(),
        })
    }
}

impl Estimator for Fir {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::with_gaps(records)?;
        let response = self.regress(training, if self.offset { self.length - 1 } else { 0 })?;
        let block = if self.offset { response.about_rest(records)? } else { response.block() };
        Ok(Fit::direct(Model::new(block, training.dt)))
    }
}

#[cfg(test)]
mod tests {
    use blockid_core::data::Signals;
    use blockid_core::data::excitation::staircase;
    use blockid_core::score::rmse;

    use super::*;

    #[test]
    fn recovers_taps_offset_and_rest_input_in_unlike_units() {
        for start in [Start::Steady, Start::Rest] {
            let record = |seed| {
                let u = staircase(
                    60,
                    1,
                    &[(1e5, 2e5), (0.0, 1e-4)],
                    &mut Seed(seed).stream("input", 0),
                );
                let before = if start == Start::Rest { vec![1.3e5, 5e-5] } else { u.sample(0) };
                let past = |j: usize, k: usize, lag| {
                    k.checked_sub(lag).map_or(before[j], |k| u.channel(j)[k])
                };
                let y = Signals::from_fn(60, 1, |k, _| {
                    7.0 + 2e-5 * past(0, k, 1) - 3e4 * past(1, k, 3)
                });
                Record::new(u, y, 1.0).unwrap().starting(start)
            };
            let model = Fir::default().length(5).fit(&[record(1)], Seed(0)).unwrap().model;
            let simulated = model.simulate(record(2).inputs(), start).unwrap();
            assert!(rmse(record(2).outputs(), &simulated.outputs) < 1e-11, "{start:?}");
        }
    }
}
