//! Section 5: the choice of P, which has ones on its diagonal.

use blockid_core::SettingError;
use blockid_core::common::settings::one_for_each;
use blockid_core::estimator::FitError;
use blockid_core::numeric::roots::Complex;
use blockid_core::numeric::{Matrix, grid_points, linspace, math};

use super::settings::{Mixing, StagedFir};
use super::stages::StageResponse;
use super::unit_diagonal::{from_off_diagonal, inverse, off_diagonal, with_unit_diagonal};
use super::{arx_choice, arx_search};
use crate::solvers::simplex;

/// P, and by name what else was chosen on the way.
type Choice = (Matrix, Vec<(String, f64)>);

impl StagedFir {
    #[doc(hidden)]
    pub fn mixing_of(&self, q: &StageResponse) -> Result<Choice, FitError> {
        if self.mixing != Mixing::ArxSearch {
            return Ok((self.choose_p(&q.response.taps)?, Vec::new()));
        }
        let elements = arx_search::search(q, self.arx_tolerance)?;
        let size = q.residuals.len();
        let (orders, lags) = elements.iter().map(|e| (e.order, e.delay + e.zeros)).unzip();
        let known = self.clone().arx_orders(orders).arx_lags(lags);
        let named = elements.iter().enumerate().flat_map(|(place, element)| {
            let name = |letter| format!("{letter}{}{}", place / size + 1, place % size + 1);
            [("r", element.order), ("s", element.zeros), ("d", element.delay)]
                .map(|(letter, value)| (name(letter), value as f64))
        });
        Ok((known.choose_p(&q.response.taps)?, named.collect()))
    }

    /// Chooses P for the orders as they are set.
    #[doc(hidden)]
    pub fn choose_p(&self, q: &[Matrix]) -> Result<Matrix, FitError> {
        let size = q[0].nrows();
        if self.mixing != Mixing::Given && !self.p.is_empty() {
            return Err(SettingError::invalid("p", &self.p, "none, unless mixing=given").into());
        }
        if self.mixing != Mixing::Frequency && (self.frequency != 0.0 || self.signed) {
            let expected = "frequency, since `frequency` or `signed` is set";
            return Err(SettingError::invalid("mixing", &self.mixing, expected).into());
        }
        let p = match self.mixing {
            Mixing::Decoupled => decoupled(q),
            Mixing::Dominant => dominant(q, &one_for_each("weights", &self.weights, size)?),
            Mixing::Frequency => at_frequency(q, self.frequency, self.signed),
            Mixing::Arx | Mixing::ArxSearch => arx_choice::choose(self, q)?,
            Mixing::Given if [0, size * (size - 1)].contains(&self.p.len()) => {
                from_off_diagonal(size, &self.p)
            }
            Mixing::Given => {
                let expected = format!("{} numbers, or none", size * (size - 1));
                return Err(SettingError::invalid("p", &self.p, expected).into());
            }
        };
        inverse(&p).map(|_| p)
    }
}

/// Solves eq. (19). The paper's solution, eq. (20), has p₁ and p₂ swapped.
fn decoupled(q: &[Matrix]) -> Matrix {
    with_unit_diagonal(&q[1..].iter().fold(q[0].clone(), |gain, tap| gain + tap))
}

/// The frequency response at `frequency` radians a sample.
pub fn frequency_response(taps: &[Matrix], frequency: f64) -> nalgebra::DMatrix<Complex> {
    nalgebra::DMatrix::from_fn(taps[0].nrows(), taps[0].ncols(), |i, j| {
        let terms = taps.iter().zip(0..);
        terms.map(|(tap, lag)| math::phasor(-frequency * f64::from(lag)) * tap[(i, j)]).sum()
    })
}

/// Eq. (22), with p₁ and p₂ exchanged as in [`decoupled`].
fn at_frequency(q: &[Matrix], frequency: f64, signed: bool) -> Matrix {
    let gains = frequency_response(q, frequency);
    Matrix::from_fn(gains.nrows(), gains.ncols(), |i, j| {
        let ratio = gains[(i, j)] / gains[(i, i)];
        if signed { math::magnitude(ratio).copysign(ratio.re) } else { math::magnitude(ratio) }
    })
}

/// Eq. (21): the least Σ wᵢ ‖hᵢⱼ‖ / ‖hᵢᵢ‖ over i ≠ j.
fn dominant(q: &[Matrix], weights: &[f64]) -> Matrix {
    const GRID_POINTS: f64 = 2000.0;
    const STARTS: usize = 4;
    let size = q[0].nrows();
    // For each output, one row for each lag and one column for each stage.
    let responses: Vec<Matrix> =
        (0..size).map(|i| Matrix::from_fn(q.len(), size, |l, j| q[l][(i, j)])).collect();
    let cost = |entries: &[f64]| {
        let Ok(inverse) = inverse(&from_off_diagonal(size, entries)) else { return f64::INFINITY };
        let h: Vec<Matrix> = responses.iter().map(|response| response * &inverse).collect();
        off_diagonal(size)
            .map(|(i, j)| weights[i] * h[i].column(j).norm() / h[i].column(i).norm())
            .sum()
    };

    let unknowns = size * (size - 1);
    let levels = match math::powf(GRID_POINTS, 1.0 / unknowns.max(2) as f64) as usize {
        ..3 => vec![0.0],
        count => linspace(-5.0, 5.0, count),
    };
    let steady = decoupled(q);
    let mut starts = grid_points(&vec![levels; unknowns]);
    starts.push(off_diagonal(size).map(|at| steady[at]).collect());
    let mut starts: Vec<(f64, Vec<f64>)> =
        starts.into_iter().map(|start| (cost(&start).abs(), start)).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let minima = starts.iter().take(STARTS).map(|(_, start)| simplex::minimise(cost, start, 0.2));
    let best = minima.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    from_off_diagonal(size, &best.map_or(Vec::new(), |(entries, _)| entries))
}
