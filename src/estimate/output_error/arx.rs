//! Linear difference equations by least squares: a baseline, and a start for other models.

use super::data::{Data, lags};
use super::structure::framed;
use crate::model::{Block, Filter, StateSpace, Transfer};
use crate::numeric::least_squares::{cross_products, solve, solve_normal};
use crate::numeric::{Columns, Matrix, recursion};

/// y\[k\] = Σ Aₗ y\[k − l\] + Σ Bₗ u\[k − l\] + constant, with l from 1 and from 0.
pub struct Arx {
    a: Vec<Matrix>,
    b: Vec<Matrix>,
    constant: Matrix,
}

impl Arx {
    /// `data` are [for regression](Data::for_regression). Without a ridge the fit is exact, and slower.
    pub fn fit(data: &Data, order: usize, ridge: f64) -> Option<Self> {
        let (p, m, rows) = (data.outputs(), data.inputs(), data.lagged(&lags(order), &lags(order)));
        let (targets, width): (Matrix, _) = (rows.columns(0, p).into(), rows.ncols());
        let regressors = Some(rows.insert_column(width, 1.0).remove_columns(0, p))
            .filter(|x| x.nrows() > x.ncols())?;
        let theta = if ridge > 0.0 {
            solve_normal(
                cross_products(&regressors, &regressors),
                &cross_products(&regressors, &targets),
                ridge,
            )?
        } else {
            solve(regressors, &targets).ok()?
        };
        let theta = theta.transpose();
        Some(Self {
            a: (0..order).map(|l| theta.columns(l * p, p).into()).collect(),
            b: (0..=order).map(|l| theta.columns(order * p + l * m, m).into()).collect(),
            constant: theta.columns(theta.ncols() - 1, 1).into(),
        })
    }

    /// Of the first output: each input's path by itself, with the common denominator.
    fn filters(&self) -> Vec<Filter> {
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

/// Of one output: a stable filter for each input by least squares, and again after a few of Steiglitz and
/// McBride's iterations. `data` are [for regression](Data::for_regression).
pub fn filter_starts(data: Data, order: usize) -> Option<[Vec<Filter>; 2]> {
    let fit = |data: &Data| {
        Some(Arx::fit(data, order, 1e-12)?.filters().iter().map(stabilised).collect::<Vec<_>>())
    };
    let first = fit(&data)?;
    let mut last = first.clone();
    for _ in 0..3 {
        let (a, mut filtered) = (last[0].denominator(), data.clone());
        let unit: Vec<f64> = (0..a.len()).map(|i| f64::from(i == 0)).collect();
        for signals in filtered.runs.iter_mut().flat_map(|run| [&mut run.inputs, &mut run.outputs])
        {
            for j in 0..signals.ncols() {
                // From the steady state of the first value; a missing one is taken as that, and stays missing.
                let level = signals.col(j).iter().copied().find(|x| !x.is_nan()).unwrap_or(0.0);
                let mut smooth: Vec<f64> = signals
                    .col(j)
                    .iter()
                    .map(|x| if x.is_nan() { 0.0 } else { x - level })
                    .collect();
                recursion::filter(&unit, a, &mut vec![0.0; a.len() - 1], &mut smooth);
                let steady = level / a.iter().sum::<f64>();
                signals
                    .col_mut(j)
                    .iter_mut()
                    .zip(smooth)
                    .for_each(|(x, smooth)| *x = steady + smooth + 0.0 * *x);
            }
        }
        last = fit(&filtered).unwrap_or(last);
    }
    Some([first, last])
}

/// With its poles shrunk towards zero until it is stable.
fn stabilised(filter: &Filter) -> Filter {
    let shrunk = |factor: f64| {
        let denominator: Vec<f64> =
            filter.denominator().iter().zip(0..).map(|(a, l)| a * factor.powi(l)).collect();
        Filter::new(filter.numerator(), &denominator)
    };
    [1.0, 0.995, 0.98, 0.9, 0.7]
        .into_iter()
        .map(shrunk)
        .find(Filter::is_stable)
        .unwrap_or_else(|| shrunk(0.01))
}
