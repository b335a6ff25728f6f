//! Linear difference equations by least squares: a baseline, a start for other models, and the first
//! estimate of the delays.

use super::FREE_ZERO;
use super::data::{Data, lags};
use crate::model::{Affine, Block, Delay, Filter, StateSpace, Transfer};
use crate::numeric::{Matrix, least_squares};

/// y\[k\] = Σ Aₗ y\[k − l\] + Σ Bₗ u\[k − l\] + constant, with l from 1 and from 0.
pub struct Arx {
    a: Vec<Matrix>,
    b: Vec<Matrix>,
    constant: Matrix,
}

/// The delays, then the block, then an offset on each output.
pub fn framed(delays: &[usize], block: impl Into<Block>, offset: &[f64]) -> Block {
    let offset = Affine::shift(offset.iter().map(|offset| offset + FREE_ZERO).collect());
    Block::Series(vec![Delay(delays.to_vec()).into(), block.into(), offset.into()])
}

impl Arx {
    /// `data` are [for regression](Data::for_regression).
    pub fn fit(data: &Data, order: usize) -> Option<Self> {
        let (p, m, rows) = (data.outputs(), data.inputs(), data.lagged(&lags(order), &lags(order)));
        let regressors =
            rows.columns(p, rows.ncols() - p).into_owned().insert_column(rows.ncols() - p, 1.0);
        let enough = regressors.nrows() > regressors.ncols();
        let theta =
            least_squares::solve(Some(regressors).filter(|_| enough)?, &rows.columns(0, p).into())
                .ok()?
                .transpose();
        Some(Self {
            a: (0..order).map(|l| theta.columns(l * p, p).into()).collect(),
            b: (0..=order).map(|l| theta.columns(order * p + l * m, m).into()).collect(),
            constant: theta.columns(theta.ncols() - 1, 1).into(),
        })
    }

    /// Of the first output: each input's path by itself, with the common denominator.
    pub fn filters(&self) -> Vec<Filter> {
        let denominator: Vec<f64> = [1.0].into_iter().chain(self.a.iter().map(|a| -a[0])).collect();
        (0..self.b[0].ncols())
            .map(|j| {
                Filter::new(&self.b.iter().map(|b| b[(0, j)]).collect::<Vec<_>>(), &denominator)
            })
            .collect()
    }

    /// With any unstable pole pulled inside the unit circle.
    pub fn block(mut self, delays: &[usize]) -> Block {
        let (p, n) = (self.constant.nrows(), self.a.len());
        let radius = Block::from(self.observer_form()).spectral_radius();
        if radius >= 1.0 {
            self.a.iter_mut().zip(1..).for_each(|(a, l)| *a *= (0.998 / radius).powi(l));
        }
        let at_rest = self
            .a
            .iter()
            .fold(Matrix::identity(p, p), |rest, a| rest - a)
            .lu()
            .solve(&self.constant);
        let offset = at_rest.filter(|_| radius < 1.0).unwrap_or(Matrix::zeros(p, 1));
        match (p, self.b[0].ncols(), n) {
            (1, 1, _) => framed(delays, Transfer { rows: vec![self.filters()] }, offset.as_slice()),
            _ => framed(delays, self.observer_form(), offset.as_slice()),
        }
    }

    fn observer_form(&self) -> StateSpace {
        let (p, size) = (self.constant.nrows(), self.constant.nrows() * self.a.len());
        let drive: Vec<Matrix> =
            self.a.iter().zip(&self.b[1..]).map(|(a, b)| b + a * &self.b[0]).collect();
        StateSpace {
            a: Matrix::from_fn(size, size, |i, j| {
                if j < p { self.a[i / p][(i % p, j)] } else { f64::from(j == i + p) }
            }),
            b: crate::numeric::stacked(&drive),
            c: Matrix::identity(p, size),
            d: self.b[0].clone(),
        }
    }
}

/// For each input, the lag from which three of its values best explain what the outputs' own past and the
/// other inputs leave. Their squares take part, so that an even nonlinearity does not hide an input.
pub fn delays(data: &Data) -> Vec<usize> {
    const PAST: usize = 4;
    const TAPS: usize = 3;
    let data = data.head(6000).for_regression(&vec![0; data.inputs()]);
    let (p, m, longest) = (data.outputs(), data.inputs(), (data.longest() / 8).min(120));
    let rows = data.lagged(&lags(PAST), &lags(longest + TAPS));
    let first_input = p * (PAST + 1);
    let mut delays = vec![0; m];
    if rows.nrows() < 3 * (first_input + 2 * m * TAPS) {
        return delays;
    }
    let taps = |j: usize, delay: usize| {
        Matrix::from_fn(rows.nrows(), 2 * TAPS, |k, c| {
            rows[(k, first_input + (delay + c / 2) * m + j)].powi(1 + c as i32 % 2)
        })
    };
    for j in (0..m).cycle().take(if m > 1 { 2 * m } else { 1 }) {
        let mut known = vec![rows.columns(p, p * PAST).into_owned().insert_column(0, 1.0)];
        known.extend((0..m).filter(|other| *other != j).map(|other| taps(other, delays[other])));
        let Ok(known) = least_squares::Svd::new(&crate::numeric::side_by_side(&known)) else {
            break;
        };
        let basis: Matrix = known.u.columns(0, known.rank(1e-10)).into();
        let across = basis.transpose();
        let unexplained = |columns: Matrix| &columns - &basis * (&across * &columns);
        let targets = unexplained(rows.columns(0, p).into());
        let loss = |delay: usize| {
            let taps = unexplained(taps(j, delay));
            least_squares::solve(taps.clone(), &targets)
                .map_or(f64::INFINITY, |weights| (taps * weights - &targets).norm_squared())
        };
        let losses: Vec<f64> = (0..=longest).map(loss).collect();
        // Among many lags one always wins by chance, so the first that is nearly as good stands.
        let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
        let margin = 12.0 * least / rows.nrows() as f64;
        delays[j] = losses.iter().position(|loss| *loss <= least + margin).unwrap_or(0);
    }
    delays
}
