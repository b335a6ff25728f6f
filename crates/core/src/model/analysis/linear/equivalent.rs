//! The continuous transfer function that matches a discrete one.

use crate::data::Start;
use crate::model::formula::notation;
use crate::model::{Block, Continuous, ON_THE_CIRCLE};
use crate::numeric::roots::{Complex, product, real_factors};
use crate::numeric::{Matrix, from_columns, least_squares, math, side_by_side};

const HIGHEST_ORDER: usize = 8;

/// numerator(s) exp(−`dead_time` s) / denominator(s). It prints as a formula.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TransferFunction {
    /// The coefficients, in rising powers of s.
    pub numerator: Vec<f64>,
    /// Likewise. The first that is not zero is 1.
    pub denominator: Vec<f64>,
    /// The dead time, in units of time.
    pub dead_time: f64,
    /// The largest difference between its step response and the discrete one, as a share of the
    /// latter's peak. It is above rounding where no continuous system gives the same samples, as
    /// with a pole on the negative axis.
    pub mismatch: f64,
}

impl TransferFunction {
    /// The poles are s = ln(z)/dt, and the numerator keeps the gain and is otherwise fitted to the
    /// step response. `pulse` gives so many samples of the impulse response, of which the first
    /// `waiting` may be spent in delays.
    pub(super) fn like(
        pulse: impl Fn(usize) -> Vec<f64>,
        poles: &[Complex],
        gain: Option<f64>,
        dead_time: f64,
        dt: f64,
        waiting: usize,
    ) -> Option<Self> {
        let rates = poles.iter().filter(|pole| pole.im != 0.0 || pole.re > 0.0).map(|pole| {
            let (radius, angle) = math::polar(*pole);
            Complex::new(
                if (radius - 1.0).abs() <= ON_THE_CIRCLE { 0.0 } else { math::ln(radius) },
                angle,
            ) / dt
        });
        let mut denominator: Vec<f64> =
            product(&real_factors(rates.clone())).into_iter().rev().collect();
        let order = denominator.len() - 1;
        let lowest = denominator.iter().copied().find(|c| *c != 0.0)?;
        denominator.iter_mut().for_each(|c| *c = *c / lowest + 0.0);
        if order > HIGHEST_ORDER {
            return None;
        }
        // Long enough for the slowest mode to show, unless one grows.
        let lengths =
            || rates.clone().filter(|rate| rate.re != 0.0).map(|rate| -6.0 / (rate.re * dt));
        let growing = lengths()
            .filter(|length| *length < 0.0)
            .fold(5000.0, |least: f64, length| least.min(-length));
        let samples = waiting + 10 + lengths().fold(0.0, f64::max).min(growing) as usize;
        let add = |sum: &mut f64, change: f64| {
            *sum += change;
            Some(*sum)
        };
        let step = from_columns(&[pulse(samples).into_iter().scan(0.0, add).collect::<Vec<_>>()]);
        let ones = Matrix::from_element(samples, 1, 1.0);
        let power = |i: usize| match order {
            0 => Matrix::from_fn(samples, 1, |k, _| f64::from(step[k] != 0.0)),
            _ => {
                let numerator: Vec<f64> = (0..=i).map(|j| f64::from(j == i)).collect();
                Block::from(Continuous::new(&numerator, &denominator, dead_time, dt))
                    .respond(&ones, Start::Rest)
            }
        };
        let basis = side_by_side(&(0..=order).map(power).collect::<Vec<_>>());
        let fit = |terms: usize| {
            let columns = basis.columns(0, terms);
            let known = usize::from(gain.is_some());
            let mut numerator =
                Matrix::from_fn(terms, 1, |i, _| gain.filter(|_| i == 0).unwrap_or(0.0));
            if terms > known {
                let others = least_squares::solve(
                    columns.columns(known, terms - known).into(),
                    &(&step - columns * &numerator),
                );
                numerator.rows_mut(known, terms - known).copy_from(&others.ok()?);
            }
            let mismatch = (columns * &numerator - &step).amax() / step.amax().max(1e-300);
            Some(Self {
                numerator: numerator.data.into(),
                denominator: denominator.clone(),
                dead_time,
                mismatch,
            })
        };
        // A term of the numerator that changes nothing would only be rounding.
        let fullest = fit(order + 1).filter(|fullest| fullest.mismatch < 0.1)?;
        (1..=order)
            .filter_map(fit)
            .find(|fewer| fewer.mismatch <= 1.1 * fullest.mismatch + 1e-7)
            .or(Some(fullest))
    }
}

impl std::fmt::Display for TransferFunction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&notation::transfer_function(
            &self.numerator,
            &self.denominator,
            self.dead_time,
        ))
    }
}
