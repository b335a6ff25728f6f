use super::DataError;
use crate::numeric::{Columns, Matrix, from_columns};

/// Several signals sampled at the same instants.
#[derive(Debug, Clone, PartialEq)]
pub struct Signals(#[doc(hidden)] pub Matrix);

impl Signals {
    /// One signal from each of `channels`, which must be equally long.
    pub fn from_channels(channels: &[impl AsRef<[f64]>]) -> Result<Self, DataError> {
        for channel in channels {
            let expected = channels[0].as_ref().len();
            let actual = channel.as_ref().len();
            DataError::check_size("samples in every channel", expected, actual)?;
        }
        Ok(Self(from_columns(channels)))
    }

    /// Signals whose value is `value(sample, channel)`, both counted from 0.
    pub fn from_fn(
        samples: usize,
        channels: usize,
        value: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        Self(Matrix::from_fn(samples, channels, value))
    }

    /// The length of each signal.
    pub fn samples(&self) -> usize {
        self.0.nrows()
    }

    /// The number of signals.
    pub fn channels(&self) -> usize {
        self.0.ncols()
    }

    /// One signal. Panics if there is no such channel.
    pub fn channel(&self, index: usize) -> &[f64] {
        self.0.col(index)
    }

    /// Every signal's value at one instant. Panics if there is no such sample.
    pub fn sample(&self, index: usize) -> Vec<f64> {
        self.0.row_vec(index)
    }

    /// One sample, which must have so many finite values.
    pub(crate) fn of_sample(
        what: &'static str,
        expected: usize,
        values: &[f64],
    ) -> Result<Self, DataError> {
        DataError::check_size(what, expected, values.len())?;
        let sample = Self(Matrix::from_row_slice(1, expected, values));
        sample.check_finite(what).map(|()| sample)
    }

    /// The first sample at which a signal is NaN or infinite, and that signal's channel.
    #[doc(hidden)]
    pub fn first_not_finite(&self) -> Option<(usize, usize)> {
        let first = |j| Some((self.channel(j).iter().position(|x| !x.is_finite())?, j));
        (0..self.channels()).filter_map(first).min()
    }

    pub(crate) fn check_finite(&self, role: &str) -> Result<(), DataError> {
        let Some((sample, channel)) = self.first_not_finite() else { return Ok(()) };
        Err(DataError::NotFinite { signal: format!("{role} {}", channel + 1), sample })
    }
}

impl From<Vec<f64>> for Signals {
    fn from(signal: Vec<f64>) -> Self {
        Self(Matrix::from_vec(signal.len(), 1, signal))
    }
}
