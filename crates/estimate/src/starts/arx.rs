//! Linear difference equations by least squares: a baseline, and a start for other models.

use blockid_core::data::Start;
use blockid_core::model::{Block, Filter, StateSpace, Transfer};
use blockid_core::numeric::least_squares::{cross_products, solve, solve_normal};
use blockid_core::numeric::{Columns, Matrix, from_columns, side_by_side, stacked};

use super::framed;
use super::regressors::lags;
use crate::pem::data::{Data, Run};

/// y\[k\] = Σ Aₗ y\[k − l\] + Σ Bₗ u\[k − l\] + constant, with l from 1 and from 0.
pub struct Arx {
    a: Vec<Matrix>,
    b: Vec<Matrix>,
    constant: Matrix,
}

impl Arx {
    /// `data` are [for regression](Data::for_regression). Without a ridge the fit is exact, and
    /// slower.
    pub fn fit(data: &Data, order: usize, ridge: f64) -> Option<Self> {
        Self::of_rows(data.lagged(&lags(order), &lags(order)), data, order, ridge)
    }

    /// As [`Self::fit`], but each run may have a zero of its own, which would otherwise pass for a
    /// slow mode. The constant is their mean.
    pub fn fit_levelled(data: &Data, order: usize, ridge: f64) -> Option<Self> {
        let of_run = |run: &Run| data.of_run(run).lagged(&lags(order), &lags(order));
        let mut runs: Vec<Matrix> = data.runs.iter().map(of_run).collect();
        let overall = stacked(&runs).row_mean();
        for rows in runs.iter_mut().filter(|rows| !rows.is_empty()) {
            let shift = &overall - rows.row_mean();
            rows.column_iter_mut()
                .zip(&shift)
                .for_each(|(mut column, shift)| column.add_scalar_mut(*shift));
        }
        Self::of_rows(stacked(&runs), data, order, ridge)
    }

    fn of_rows(rows: Matrix, data: &Data, order: usize, ridge: f64) -> Option<Self> {
        let (p, m) = (data.outputs(), data.inputs());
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

    /// The first output's path from each input, with the common denominator.
    pub fn filters(&self) -> Vec<Filter> {
        let denominator: Vec<f64> = [1.0].into_iter().chain(self.a.iter().map(|a| -a[0])).collect();
        (0..self.b[0].ncols())
            .map(|j| {
                Filter::new(&self.b.iter().map(|b| b[(0, j)]).collect::<Vec<_>>(), &denominator)
            })
            .collect()
    }

    /// The ARX model as a block, with any unstable pole pulled inside the unit circle.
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
            (1, ..) => {
                let filters = self.filters();
                let taps = filters.iter().map(|filter| Filter::new(filter.numerator(), &[1.0]));
                let poles =
                    Transfer { rows: vec![vec![Filter::new(&[1.0], filters[0].denominator())]] };
                framed(
                    delays,
                    Block::from(Transfer { rows: vec![taps.collect()] }).then(poles),
                    offset.as_slice(),
                )
            }
            _ => framed(delays, self.observer_form(), offset.as_slice()),
        }
    }

    fn observer_form(&self) -> StateSpace {
        let p = self.constant.nrows();
        let size = self.constant.nrows() * self.a.len();
        let drive: Vec<Matrix> =
            self.a.iter().zip(&self.b[1..]).map(|(a, b)| b + a * &self.b[0]).collect();
        StateSpace {
            a: Matrix::from_fn(size, size, |i, j| {
                if j < p { self.a[i / p][(i % p, j)] } else { f64::from(j == i + p) }
            }),
            b: stacked(&drive),
            c: Matrix::identity(p, size),
            d: self.b[0].clone(),
        }
    }
}

/// A stable filter from each input to one output, by least squares, and again after a few of
/// Steiglitz and McBride's iterations. `data` are [for regression](Data::for_regression).
pub fn filter_starts(data: Data, order: usize) -> Option<[Vec<Filter>; 2]> {
    let fit = |data: &Data| {
        Some(Arx::fit(data, order, 1e-12)?.filters().iter().map(stabilised).collect::<Vec<_>>())
    };
    let first = fit(&data)?;
    let mut last = first.clone();
    for _ in 0..3 + order / 2 {
        let poles =
            Block::from(Transfer { rows: vec![vec![Filter::new(&[1.0], last[0].denominator())]] });
        // From the steady state of the first value; a missing one is taken as that, and stays
        // missing.
        let smoothed = |signals: &Matrix| {
            let smooth = |j: usize| {
                let level = signals.col(j).iter().copied().find(|x| !x.is_nan()).unwrap_or(0.0);
                let single = from_columns(&[signals.col(j)]);
                poles.respond(&single.map(|x| if x.is_nan() { level } else { x }), Start::Steady)
                    + single * 0.0
            };
            side_by_side(&(0..signals.ncols()).map(smooth).collect::<Vec<_>>())
        };
        let run = |run: &Run| Run {
            inputs: smoothed(&run.inputs),
            outputs: smoothed(&run.outputs),
            ..run.clone()
        };
        last = fit(&data.with_runs(run)).unwrap_or(last);
    }
    Some([first, last])
}

/// The filter with its poles shrunk towards zero until it is stable.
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
