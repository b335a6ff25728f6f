//! The Kalman filter that turns an ARMA disturbance into its innovations, exactly, from the first sample on. A missing
//! value is a skipped update.
//!
//! The disturbance is v = x₁ + e, where x⁺ = A x + K e, A is a companion matrix and e has unit variance (Brockwell and
//! Davis, "Time Series: Theory and Methods", section 12.2). The gains do not depend on the values, so they serve for
//! any signal that is missing at the same samples.

use nalgebra::{Matrix4, Vector4};

use crate::numeric::simd::Lanes;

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
    /// Of the state; `None` while that is known.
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
    /// For v\[k\] = Σ `weights`ᵢ v\[k − i\] + e\[k\] + Σ `moving_average`ᵢ e\[k − i\], both from i = 1.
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
            covariance => self.riccati_step(covariance.unwrap_or_default(), is_known),
        }
    }

    fn riccati_step(&mut self, covariance: Square, is_known: bool) -> Update {
        let (weights, drive) = (self.weights, self.drive);
        let (mut next, mut shared) = ([[0.0; ORDER]; ORDER], drive);
        // Row i of A P, without its first term.
        let below = |i: usize| if i + 1 < ORDER { covariance[i + 1] } else { [0.0; ORDER] };
        for i in 0..ORDER {
            let half: [f64; ORDER] =
                std::array::from_fn(|j| weights[i] * covariance[0][j] + below(i)[j]);
            shared[i] += half[0];
            for j in 0..ORDER {
                next[i][j] = half[0] * weights[j]
                    + if j + 1 < ORDER { half[j + 1] } else { 0.0 }
                    + drive[i] * drive[j];
            }
        }
        let mut update = Update { weights, ..Update::default() };
        if is_known {
            let precision = 1.0 / (1.0 + covariance[0][0].max(0.0));
            (update.gain, update.scale) =
                (shared.map(|shared| shared * precision), precision.sqrt());
            for (row, gain) in next.iter_mut().zip(update.gain) {
                row.iter_mut().zip(shared).for_each(|(entry, shared)| *entry -= gain * shared);
            }
        }
        self.covariance = Some(next).filter(|next| (0..ORDER).any(|i| next[i][i] > KNOWN));
        update
    }
}

impl Update {
    /// Returns the innovation, in units of its own deviation. A missing value may be any finite number. Before this,
    /// the first entry of `state` is the forecast of the value.
    #[inline(always)]
    pub fn apply<T: Lanes>(&self, state: &mut [T; ORDER], value: T) -> T {
        let (forecast, mut next) = (state[0], [T::default(); ORDER]);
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
        let (weights, zeros) = ([1.1, -0.5, 0.2], [0.4, -0.3]);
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
        let values: Vec<f64> = known.iter().map(|k| ((k * k) as f64).sin()).collect();
        let expected = factor.solve_lower_triangular(&from_columns(&[values])).unwrap();

        let (mut whitener, mut state) = (Whitener::new(&weights, &zeros), [0.0; ORDER]);
        let all = (0..90)
            .map(|k| whitener.next(known.contains(&k)).apply(&mut state, ((k * k) as f64).sin()));
        let found = from_columns(&[all.collect::<Vec<_>>()]).select_rows(&known);
        assert!((found - expected).amax() < 1e-7);
    }
}
