//! From the parameters Θ, in which every power has its own dynamics, to a few channels.

use blockid_core::SettingError;
use blockid_core::estimator::FitError;
use blockid_core::numeric::least_squares::{NotFinite, Svd};
use blockid_core::numeric::{Columns, Matrix, stacked};

use super::Design;
use super::channel::Channel;
use super::settings::ChannelSplit;

impl Design {
    /// Fits `count` channels to `targets`, which has one column for each mode.
    #[doc(hidden)]
    pub fn channels(
        &self,
        targets: &Matrix,
        split: ChannelSplit,
        count: usize,
    ) -> Result<Vec<Channel>, FitError> {
        if count > self.method.basis_functions() {
            let more = if self.method.constant { ", plus one for the constant" } else { "" };
            let expected = format!("at most the degree, {}{more}", self.method.degree);
            return Err(SettingError::invalid("channels", &count, expected).into());
        }
        Ok(match split {
            ChannelSplit::Simultaneous => self.leading(&self.solve(targets), count)?,
            ChannelSplit::Sequential => self.sequential(targets.clone(), count)?,
            ChannelSplit::Weighted => self.weighted(targets, count)?,
        })
    }

    /// The squared distance of the channels from Θ, eq. (30), as a share of ‖Θ‖².
    pub fn parameter_error(&self, targets: &Matrix, channels: &[Channel]) -> f64 {
        let theta = self.solve(targets);
        let missed =
            channels.iter().fold(theta.clone(), |rest, channel| rest - channel.parameters());
        missed.norm_squared() / theta.norm_squared()
    }

    /// Θ_αβ of eq. (26), transposed: one column for each power.
    fn unfold(&self, theta: &Matrix) -> Matrix {
        let n = self.filters();
        let entry = |i: usize, power: usize| theta[(power * n + i % n, i / n)];
        Matrix::from_fn(n * theta.ncols(), theta.nrows() / n, entry)
    }

    /// Lemma 1: the best approximation of rank `count`.
    fn leading(&self, theta: &Matrix, count: usize) -> Result<Vec<Channel>, NotFinite> {
        let svd = Svd::portable(&self.unfold(theta))?;
        let channel = |(c, value): (usize, &f64)| Channel {
            nonlinearity: svd.v.col(c).to_vec(),
            weights: Matrix::from_column_slice(self.filters(), theta.ncols(), svd.u.col(c))
                * *value,
        };
        Ok(svd.values.iter().enumerate().take(count).map(channel).collect())
    }

    fn sequential(&self, mut residual: Matrix, count: usize) -> Result<Vec<Channel>, NotFinite> {
        let mut channels = Vec::new();
        for _ in 0..count {
            let channel = self.leading(&self.solve(&residual), 1)?.remove(0);
            residual -= &self.regressors * channel.parameters();
            channels.push(channel);
        }
        Ok(channels)
    }

    /// Lemma 1 treats all parameters alike, though some barely reach the output. Here the SVD is
    /// taken in coordinates where a parameter's size is its effect.
    fn weighted(&self, targets: &Matrix, count: usize) -> Result<Vec<Channel>, NotFinite> {
        let n = self.filters();
        let degree = self.method.basis_functions();

        // Polynomials whose filtered signals are orthonormal.
        let powers = Svd::portable(&self.by_power())?;
        let rank = powers.rank(self.method.cutoff.max(f64::EPSILON));
        let polynomials = Matrix::from_fn(degree, rank, |s, c| powers.v[(s, c)] / powers.values[c]);
        let regressors = self.regressors_of(&polynomials);
        let theta = self.refit(&regressors, targets)?;

        // Each polynomial's parameters, through a square root of the filters' Gram matrix.
        let blocks: Vec<Matrix> = (0..rank).map(|c| regressors.columns(c * n, n).into()).collect();
        let filters = Svd::portable(&stacked(&blocks))?;
        let root = Matrix::from_fn(n, n, |i, j| filters.values[i] * filters.v[(j, i)]);
        let effects: Vec<Matrix> = (0..rank).map(|c| &root * theta.rows(c * n, n)).collect();
        let directions = Svd::portable(&self.unfold(&stacked(&effects)))?.v;

        let count = count.min(directions.ncols());
        self.with_polynomials(targets, &(polynomials * directions.columns(0, count)))
    }

    /// One channel for each column of `polynomials`, with the linear parts that fit best.
    #[doc(hidden)]
    pub fn with_polynomials(
        &self,
        targets: &Matrix,
        polynomials: &Matrix,
    ) -> Result<Vec<Channel>, NotFinite> {
        let weights = self.refit(&self.regressors_of(polynomials), targets)?;
        let n = self.filters();
        let channel = |c: usize| Channel {
            nonlinearity: polynomials.col(c).to_vec(),
            weights: weights.rows(c * n, n).into(),
        };
        Ok((0..polynomials.ncols()).map(channel).collect())
    }

    /// Φ with one long column for each basis function.
    fn by_power(&self) -> Matrix {
        let rows = self.regressors.nrows() * self.filters();
        Matrix::from_column_slice(rows, self.method.basis_functions(), self.regressors.as_slice())
    }

    /// Φ with these polynomials as its basis functions.
    fn regressors_of(&self, polynomials: &Matrix) -> Matrix {
        let filtered = self.by_power() * polynomials;
        let columns = polynomials.ncols();
        Matrix::from_vec(self.regressors.nrows(), self.filters() * columns, filtered.data.into())
    }

    fn refit(&self, regressors: &Matrix, targets: &Matrix) -> Result<Matrix, NotFinite> {
        Ok(Svd::portable(regressors)?.solve(targets, self.method.cutoff, self.method.ridge))
    }
}
