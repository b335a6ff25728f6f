//! The linear finite impulse response, by least squares.

use super::{Estimator, Fit, FitError, Training};
use crate::data::{Record, Seed, Start};
use crate::model::{Affine, Block, Model, Transfer};
use crate::numeric::{Matrix, least_squares};
use crate::settings::settings;

settings! {
    /// y\[k\] = Σ H(l) u\[k − l\] + offset. Before its first sample, a record's input is taken as zero if
    /// it starts from rest, and as its first value otherwise.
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

impl ImpulseResponse {
    pub fn block(&self) -> Block {
        Block::from(Transfer::fir(&self.taps)).then(Affine::shift(self.offset.clone()))
    }
}

impl Fir {
    pub(super) fn regress(&self, training: Training) -> Result<ImpulseResponse, FitError> {
        let (inputs, lagged) = (training.inputs, training.inputs * self.length);
        let parameters = lagged + usize::from(self.offset);
        training.require_samples(parameters)?;
        let regressors = training.stack(|record| {
            let (u, at_rest) = (&record.inputs().0, record.start() == Start::Rest);
            Matrix::from_fn(u.nrows(), parameters, |k, column| {
                match (column / inputs, column % inputs) {
                    _ if column == lagged => 1.0,
                    (lag, _) if lag > k && at_rest => 0.0,
                    (lag, j) => u[(k.saturating_sub(lag), j)],
                }
            })
        });
        let theta = least_squares::solve(regressors, &training.all_outputs())?.transpose();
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
        let training = Training::new(records)?;
        Ok(Fit::direct(Model::new(self.regress(training)?.block(), training.dt)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::rmse;
    use crate::data::Signals;
    use crate::data::excitation::staircase;

    #[test]
    fn recovers_taps_and_offset_in_unlike_units() {
        let record = |seed| {
            let u =
                staircase(60, 1, &[(1e5, 2e5), (0.0, 1e-4)], &mut Seed(seed).stream("input", 0));
            let past = |j, k: usize, lag| u.channel(j)[k.saturating_sub(lag)];
            let y =
                Signals::from_fn(60, 1, |k, _| 7.0 + 2e-5 * past(0, k, 1) - 3e4 * past(1, k, 3));
            Record::new(u, y, 1.0).unwrap()
        };
        let model = Fir::default().length(5).fit(&[record(1)], Seed(0)).unwrap().model;
        let simulated = model.simulate(record(2).inputs(), Start::Steady).unwrap();
        assert!(rmse(record(2).outputs(), &simulated.outputs) < 1e-11);
    }
}
