//! Turns an ARMA disturbance into its innovations, exactly, from the first sample on. A missing
//! value is a skipped update.
//!
//! The disturbance is v = x₁ + e, where x⁺ = A x + K e, A is a companion matrix and e has unit
//! variance (Brockwell and Davis, "Time Series: Theory and Methods", section 12.2). The gains do
//! not depend on the values, so they serve for any signal that is missing at the same samples.

use nalgebra::{Matrix4, Matrix5, Vector4};

use crate::numeric::kalman::Kalman;
use crate::numeric::math;
use crate::numeric::simd::{Batch, Lanes, WIDTH, widest};

/// The most poles, and the most zeros.
pub const ORDER: usize = 4;

/// A state that is known this well, beside the innovation, is taken as known.
const KNOWN: f64 = 1e-8;

type Square = [[f64; ORDER]; ORDER];

#[derive(Clone)]
pub struct Whitener {
    weights: [f64; ORDER],
    /// K
    drive: [f64; ORDER],
    /// The covariance of x; `None` while x is known.
    covariance: Option<Square>,
}

/// What the filter does at one sample.
#[derive(Clone, Copy, Default)]
pub struct Update {
    weights: [f64; ORDER],
    gain: [f64; ORDER],
    /// One over the deviation of the innovation; 0 if the value is missing.
    pub scale: f64,
}

impl Whitener {
    /// The filter for v\[k\] = Σ `weights`ᵢ v\[k − i\] + e\[k\] + Σ `moving_average`ᵢ e\[k − i\],
    /// both from i = 1.
    pub fn new(weights: &[f64], moving_average: &[f64]) -> Self {
        let padded =
            |values: &[f64]| std::array::from_fn(|i| values.get(i).copied().unwrap_or(0.0));
        let weights: [f64; ORDER] = padded(weights);
        let drive = Vector4::from(weights) + Vector4::from(padded(moving_average));
        let mut power =
            Matrix4::from_fn(|i, j| if j == 0 { weights[i] } else { f64::from(j == i + 1) });
        // The stationary covariance is Σ Aᵏ K Kᵀ Aᵏᵀ, and each round doubles the terms.
        let mut covariance = drive * drive.transpose();
        for _ in 0..30 {
            if power.amax() > KNOWN {
                covariance += power * covariance * power.transpose();
                power *= power;
            }
        }
        Self { weights, drive: drive.into(), covariance: Some(covariance.into()) }
    }

    #[inline(always)]
    pub fn next(&mut self, is_known: bool) -> Update {
        match self.covariance {
            None if is_known => Update { weights: self.weights, gain: self.drive, scale: 1.0 },
            covariance => self.riccati_step(&covariance.unwrap_or_default(), is_known),
        }
    }

    /// One step of the Kalman filter of (x, e), which v reads exactly.
    #[inline(always)]
    fn riccati_step(&mut self, covariance: &Square, is_known: bool) -> Update {
        let Self { weights, drive, .. } = *self;
        let transition = |state: &mut [f64]| {
            let forecast = state[0];
            let innovation = std::mem::take(&mut state[ORDER]);
            for i in 0..ORDER {
                state[i] = weights[i] * forecast + state[i + 1] + drive[i] * innovation;
            }
        };
        let mut joint = [[0.0; ORDER + 1]; ORDER + 1];
        (0..ORDER).for_each(|j| joint[j][..ORDER].copy_from_slice(&covariance[j]));
        joint[ORDER][ORDER] = 1.0;
        let mut filter = Kalman::new(Matrix5::from_data(nalgebra::ArrayStorage(joint)));
        let mut update = Update { weights, ..Update::default() };
        if is_known {
            let forecast = filter.forecast(|state| state[0] + state[ORDER]);
            let variance = forecast.variance.max(1.0);
            // From a zero mean, a unit innovation leaves the gain as the mean.
            filter.update(&forecast, 1.0, variance);
            update.scale = variance.recip().sqrt();
        }
        filter.advance(transition);
        update.gain = std::array::from_fn(|i| filter.mean[i]);
        let next: Square =
            std::array::from_fn(|j| std::array::from_fn(|i| filter.covariance[(i, j)]));
        self.covariance = Some(next).filter(|next| (0..ORDER).any(|i| next[i][i] > KNOWN));
        update
    }
}

/// The innovations of the values that are there, under each of up to eight filters at once: one
/// lane for each. They come with the geometric mean of their deviations. Lane i first takes
/// `ramps[i]` × (k/n − ½) from the k-th of n values.
pub fn whitened(mut whiteners: Vec<Whitener>, ramps: Batch, values: &[f64]) -> (Vec<Batch>, Batch) {
    let mut all = Vec::with_capacity(values.len());
    let mut logarithms = Batch::default();
    let [mut weights, mut gains, mut state] = [[Batch::default(); ORDER]; 3];
    let mut scales = Batch([1.0; WIDTH]);
    let step = 1.0 / values.len() as f64;
    let mut is_settled = false;
    widest(
        #[inline(always)]
        || {
            const STRETCH: usize = 32;
            for (first, stretch) in (0..).step_by(STRETCH).zip(values.chunks(STRETCH)) {
                let mut products = [1.0; WIDTH];
                for (k, value) in (first..).zip(stretch) {
                    let is_known = !value.is_nan();
                    if !(is_settled && is_known) {
                        is_settled = is_known && whiteners.iter().all(|w| w.covariance.is_none());
                        for (lane, whitener) in whiteners.iter_mut().enumerate() {
                            let update = whitener.next(is_known);
                            for i in 0..ORDER {
                                weights[i].0[lane] = update.weights[i];
                                gains[i].0[lane] = update.gain[i];
                            }
                            scales.0[lane] = update.scale;
                            products[lane] *= if is_known { update.scale } else { 1.0 };
                        }
                    }
                    let value = Batch([if is_known { *value } else { 0.0 }; WIDTH]);
                    let forecast = state[0];
                    let news = value.plus(0.5 - f64::from(k) * step, ramps).plus(-1.0, forecast);
                    for i in 0..ORDER {
                        let later = if i + 1 < ORDER { state[i + 1] } else { Batch::default() };
                        state[i] = later.plus_each(weights[i], forecast).plus_each(gains[i], news);
                    }
                    if is_known {
                        all.push(Batch::default().plus_each(scales, news));
                    }
                }
                for (sum, product) in logarithms.0.iter_mut().zip(products) {
                    *sum -= if product < 1.0 { math::ln(product) } else { 0.0 };
                }
                state.iter_mut().for_each(|entry| *entry = entry.flushed());
            }
        },
    );
    let deviations = logarithms.0.map(|sum| math::exp(sum / all.len().max(1) as f64));
    (all, Batch(deviations))
}

impl Update {
    /// Returns the innovation, in units of its own deviation. A missing value may be any finite
    /// number. Before this, the first entry of `state` is the forecast of the value.
    #[inline(always)]
    pub fn apply<T: Lanes>(&self, state: &mut [T; ORDER], value: T) -> T {
        let forecast = state[0];
        let mut next = [T::default(); ORDER];
        let news = value.plus(-1.0, forecast);
        for i in 0..ORDER {
            let later = if i + 1 < ORDER { state[i + 1] } else { T::default() };
            next[i] = later.plus(self.weights[i], forecast).plus(self.gain[i], news);
        }
        *state = next;
        T::default().plus(self.scale, news)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Matrix, from_columns};

    /// The innovations are L⁻¹ v, where L Lᵀ is the covariance of the values that are there.
    #[test]
    fn innovations_with_gaps_are_those_of_the_cholesky_factor() {
        let weights = [1.1, -0.5, 0.2];
        let zeros = [0.4, -0.3];
        let mut pulse = vec![1.0, zeros[0], zeros[1]];
        pulse.resize(500, 0.0);
        for k in 1..pulse.len() {
            pulse[k] += crate::numeric::dot(
                &weights,
                &pulse[..k].iter().rev().copied().collect::<Vec<_>>(),
            );
        }
        let known: Vec<usize> = (0..90).filter(|k| k % 37 != 5 && !(60..66).contains(k)).collect();
        let shared =
            |i: usize, j: usize| crate::numeric::dot(&pulse, &pulse[known[i].abs_diff(known[j])..]);
        let factor = Matrix::from_fn(known.len(), known.len(), shared).cholesky().unwrap().unpack();
        let values: Vec<f64> = known.iter().map(|k| math::sin((k * k) as f64)).collect();
        let expected = factor.solve_lower_triangular(&from_columns(&[values])).unwrap();

        let mut whitener = Whitener::new(&weights, &zeros);
        let mut state = [0.0; ORDER];
        let all = (0..90).map(|k| {
            whitener.next(known.contains(&k)).apply(&mut state, math::sin((k * k) as f64))
        });
        let computed = from_columns(&[all.collect::<Vec<_>>()]).select_rows(&known);
        assert!((computed - expected).amax() < 1e-7);
    }

    #[test]
    fn each_lane_has_the_innovations_of_its_own_filter() {
        let filters = [Whitener::new(&[0.9], &[-0.5]), Whitener::new(&[1.1, -0.5], &[0.4, -0.3])];
        let value = |k: usize| if k % 97 == 60 { f64::NAN } else { math::sin((k * k) as f64) };
        let values = (0..300).map(value).collect::<Vec<f64>>();
        let ramp = 0.7;
        let (lanes, _) = whitened(filters.to_vec(), Batch([ramp; WIDTH]), &values);
        for (lane, mut whitener) in filters.into_iter().enumerate() {
            let mut state = [0.0; ORDER];
            let mut lanes = lanes.iter();
            for (k, value) in values.iter().enumerate() {
                let levelled = value - ramp * (k as f64 / 300.0 - 0.5);
                let update = whitener.next(!value.is_nan());
                let known = levelled.max(-9.0);
                let news = update.apply(&mut state, known);
                assert!(value.is_nan() || (lanes.next().unwrap().0[lane] - news).abs() < 1e-12);
            }
        }
    }
}
