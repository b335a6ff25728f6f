use super::{DataError, Record, Signals, Stream};
use crate::numeric::{Columns, stats};

/// Measurement noise. Relative levels are taken for each channel by itself.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Noise {
    /// White and uniform within ± this bound.
    Uniform(f64),
    /// White and Gaussian, with this multiple of the signal's standard deviation.
    Gaussian(f64),
    /// n\[k\] = `pole` n\[k − 1\] + Gaussian, scaled so that mean |n| = `ratio` × mean |signal|.
    Coloured {
        /// The pole of the filter, between −1 and 1.
        pole: f64,
        /// The noise-to-signal ratio of the mean magnitudes.
        ratio: f64,
    },
}

impl Noise {
    /// The signals with this noise added.
    pub fn add_to(self, signals: &Signals, stream: &mut Stream) -> Result<Signals, DataError> {
        if let Self::Coloured { pole: value, .. } = self
            && (value.abs() >= 1.0 || value.is_nan())
        {
            let what = "the noise pole";
            let expected = "between -1 and 1";
            return Err(DataError::OutOfRange { what, expected, value });
        }
        let mut noisy = signals.clone();
        for j in 0..signals.channels() {
            let noise = self.draw(signals.channel(j), stream);
            noisy.0.col_mut(j).iter_mut().zip(noise).for_each(|(x, noise)| *x += noise);
        }
        noisy.check_finite("noisy signal")?;
        Ok(noisy)
    }

    /// The record with this noise on its outputs. A missing one stays missing.
    #[doc(hidden)]
    pub fn add_to_outputs(self, record: &Record, stream: &mut Stream) -> Result<Record, DataError> {
        let outputs = &record.outputs().0;
        let means: Vec<f64> =
            (0..outputs.ncols()).map(|j| stats::mean(&stats::observed(outputs.col(j)))).collect();
        let filled = Signals(
            outputs.map_with_location(|_, j, y| if y.is_nan() { means[j].max(-1e100) } else { y }),
        );
        record.with_outputs(Signals(self.add_to(&filled, stream)?.0 + outputs * 0.0))
    }

    fn draw(self, signal: &[f64], stream: &mut Stream) -> Vec<f64> {
        match self {
            Self::Uniform(bound) => signal.iter().map(|_| stream.uniform(-bound, bound)).collect(),
            Self::Gaussian(ratio) => {
                let deviation = ratio * stats::deviation(signal);
                signal.iter().map(|_| deviation * stream.gaussian()).collect()
            }
            Self::Coloured { pole, ratio } => {
                // The filter starts in its stationary distribution.
                let mut state = stream.gaussian() / (1.0 - pole * pole).sqrt();
                let next = |_| {
                    state = pole * state + stream.gaussian();
                    state
                };
                let noise: Vec<f64> = signal.iter().map(next).collect();
                let magnitude = |values: &[f64]| values.iter().map(|x| x.abs()).sum::<f64>();
                let gain = ratio * magnitude(signal) / magnitude(&noise);
                noise.iter().map(|noise| gain * noise).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Seed;
    use crate::numeric::dot;

    /// The noise added to a square wave of ±2.
    fn drawn(noise: Noise) -> Vec<f64> {
        let clean = Signals::from_fn(40_000, 1, |k, _| if k % 2 == 0 { 2.0 } else { -2.0 });
        let noisy = noise.add_to(&clean, &mut Seed(1).stream("noise", 0)).unwrap();
        (noisy.0 - clean.0).col(0).to_vec()
    }

    #[test]
    fn white_noise_has_its_stated_level() {
        assert!((stats::rms(&drawn(Noise::Gaussian(0.1))) - 0.2).abs() < 0.003);
        let uniform = drawn(Noise::Uniform(0.3));
        assert!(uniform.iter().all(|x| x.abs() <= 0.3));
        assert!((stats::rms(&uniform) - 0.3 / 3f64.sqrt()).abs() < 0.003);
    }

    #[test]
    fn coloured_noise_has_its_pole_and_ratio() {
        let noise = drawn(Noise::Coloured { pole: 0.8, ratio: 0.2 });
        assert!((dot(&noise, &noise[1..]) / dot(&noise, &noise) - 0.8).abs() < 0.01);
        let magnitudes: Vec<f64> = noise.iter().map(|x| x.abs()).collect();
        assert!((stats::mean(&magnitudes) - 0.4).abs() < 1e-9);
    }
}
