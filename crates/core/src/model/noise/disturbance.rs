//! What a model leaves unexplained of one output, as an autoregression and a moving average of
//! that.
//!
//! A window of measured outputs then tells two things apart, the model's state and the disturbance
//! of the moment, and the latter is forecast as it dies away.

use serde::{Deserialize, Serialize};

use super::whitening::{ORDER, Whitener};
use crate::numeric::stats::rms;
use crate::numeric::{dot, math};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Disturbance {
    /// The standard deviation of the autoregression.
    pub deviation: f64,
    /// The partial autocorrelations, from lag 1 up. Each is within ±1, which makes it stable.
    pub reflections: Vec<f64>,
    /// The weights of the autoregression's earlier values, from lag 1 up. That of the present one
    /// is 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub moving_average: Vec<f64>,
}

/// However smooth the training errors were, this share of their variance is taken as new in each
/// sample of a window.
const LEAST_NEWS: f64 = 1e-3;

/// One step of Levinson's recursion: the best predictor from one more lag.
fn step_up(weights: &[f64], reflection: f64) -> Vec<f64> {
    let pairs = weights.iter().zip(weights.iter().rev());
    pairs.map(|(w, back)| w - reflection * back).chain([reflection]).collect()
}

impl Disturbance {
    const MOST_LAGS: usize = 20;

    pub const fn white(deviation: f64) -> Self {
        Self { deviation, reflections: Vec::new(), moving_average: Vec::new() }
    }

    /// An ARMA process, from the reflections of its poles and of its zeros, and the deviation of
    /// its innovations.
    pub fn arma(reflections: Vec<f64>, zeros: &[f64], innovation: f64) -> Self {
        let deviation =
            innovation / reflections.iter().map(|r| 1.0 - r * r).product::<f64>().sqrt();
        let weights = zeros.iter().fold(Vec::new(), |weights, r| step_up(&weights, *r));
        Self {
            deviation,
            reflections,
            moving_average: weights.iter().map(|weight| -weight).collect(),
        }
    }

    /// Whether it hardly returns to zero within any record.
    pub fn drifts(&self) -> bool {
        self.reflections.first().is_some_and(|first| *first > 0.99999)
    }

    /// The Kalman filter of a disturbance that has a moving average.
    pub fn whitener(&self) -> Option<Whitener> {
        (!self.moving_average.is_empty())
            .then(|| Whitener::new(&self.autoregression().0, &self.moving_average))
    }

    /// By Burg's method, from errors with NaN where one is unknown. Its order is that of the least
    /// AIC.
    pub fn fit<'a>(runs: impl Iterator<Item = &'a [f64]>) -> Self {
        Self::of_order(runs, 1)
    }

    /// Fits an autoregression of three times the order that AIC chooses. The least AIC predicts
    /// best, but cuts off the small, late terms that decide the power at low frequencies.
    pub fn fit_spectrum<'a>(runs: impl Iterator<Item = &'a [f64]>) -> Self {
        Self::of_order(runs, 3)
    }

    fn of_order<'a>(runs: impl Iterator<Item = &'a [f64]>, factor: usize) -> Self {
        let stretches = runs.flat_map(|run| run.split(|error| error.is_nan()));
        let mut pairs: Vec<[Vec<f64>; 2]> =
            stretches.map(|errors| [errors.to_vec(), errors.to_vec()]).collect();
        let all: Vec<f64> = pairs.iter().flat_map(|[forward, _]| forward).copied().collect();
        let mut reflections = Vec::new();
        let mut criterion = 0.0;
        let mut best = (0.0, 0);
        for order in 1..=Self::MOST_LAGS.min(all.len() / 20) {
            pairs.retain(|[forward, _]| forward.len() > 1);
            for [forward, backward] in &mut pairs {
                forward.remove(0);
                backward.pop();
            }
            let sum = |term: fn(&[f64], &[f64]) -> f64| {
                pairs.iter().map(|[f, b]| term(f, b)).sum::<f64>()
            };
            let reflection =
                (2.0 * sum(dot) / sum(|f, b| dot(f, f) + dot(b, b))).clamp(-0.9995, 0.9995);
            if reflection.is_nan() {
                break;
            }
            for (f, b) in
                pairs.iter_mut().flat_map(|[forward, backward]| forward.iter_mut().zip(backward))
            {
                (*f, *b) = (*f - reflection * *b, *b - reflection * *f);
            }
            reflections.push(reflection);
            criterion += all.len() as f64 * math::ln(1.0 - reflection * reflection) + 4.0;
            best = if criterion < best.0 { (criterion, order) } else { best };
        }
        reflections.truncate(factor * best.1);
        Self {
            deviation: Some(rms(&all)).filter(|size| size.is_finite()).unwrap_or(0.0),
            reflections,
            moving_average: Vec::new(),
        }
    }

    pub fn is_sound(&self) -> bool {
        self.deviation >= 0.0
            && self.reflections.len() <= if self.moving_average.is_empty() { 1000 } else { ORDER }
            && self.moving_average.len() <= ORDER
            && self.reflections.iter().all(|r| r.abs() < 1.0)
    }

    /// The weights of its past, from lag 1 up, and the deviation of what they leave.
    pub fn autoregression(&self) -> (Vec<f64>, f64) {
        let weights = self.reflections.iter().fold(Vec::new(), |weights, r| step_up(&weights, *r));
        (
            weights,
            self.deviation * self.reflections.iter().map(|r| 1.0 - r * r).product::<f64>().sqrt(),
        )
    }

    /// How many values in a row are worth one independent value, for a slow signal; at least 1.
    pub fn memory(&self) -> f64 {
        self.reflections.iter().map(|r| (1.0 + r) / (1.0 - r)).product::<f64>().max(1.0)
    }

    /// The autocovariances of the autoregression, from lag 0 to this one.
    pub fn autocovariances(&self, last: usize) -> Vec<f64> {
        let mut covariances = vec![self.deviation.powi(2)];
        let mut weights = Vec::new();
        for reflection in self.reflections.iter().chain(std::iter::repeat(&0.0)).take(last) {
            weights = step_up(&weights, *reflection);
            covariances.push(
                weights.iter().zip(covariances.iter().rev()).map(|(w, earlier)| w * earlier).sum(),
            );
        }
        covariances
    }

    /// The deviation that [`Self::complete`] measures by. `rmse` is that of the model's free run,
    /// if it is known.
    pub fn unit(&self, rmse: f64) -> f64 {
        match self.moving_average.is_empty() {
            true => self.deviation,
            false => self.autoregression().1.max(LEAST_NEWS.sqrt() * rmse),
        }
    }

    /// Replaces each NaN of `errors` by its forecast from the earlier ones. Returns what was new in
    /// each of the others, in units of its own spread over [`Self::unit`].
    pub fn complete(&self, errors: &mut [f64]) -> Vec<f64> {
        if let Some(mut whitener) = self.whitener() {
            let mut state = [0.0; ORDER];
            let news = |error: &mut f64| {
                let update = whitener.next(!error.is_nan());
                *error = if error.is_nan() { state[0] } else { *error };
                update.apply(&mut state, *error)
            };
            return errors.iter_mut().map(news).collect();
        }
        // Levinson's recursion gives the best predictor from each short past on the way.
        let mut weights = Vec::<f64>::new();
        let mut variance = 1.0_f64;
        let mut news = Vec::new();
        for k in 0..errors.len() {
            let forecast: f64 =
                weights.iter().zip(errors[..k].iter().rev()).map(|(w, e)| w * e).sum();
            if errors[k].is_nan() {
                errors[k] = forecast;
            }
            news.push((errors[k] - forecast) / variance.max(LEAST_NEWS).sqrt());
            if let Some(reflection) = self.reflections.get(k) {
                weights = step_up(&weights, *reflection);
                variance *= 1.0 - reflection * reflection;
            }
        }
        news
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Seed;

    #[test]
    fn an_autoregression_is_recovered_and_forecast() {
        let mut stream = Seed(1).stream("noise", 0);
        let mut errors = vec![0.0; 2];
        (0..20_000)
            .for_each(|k| errors.push(1.2 * errors[k + 1] - 0.5 * errors[k] + stream.gaussian()));
        errors[777] = f64::NAN;
        let disturbance = Disturbance::fit([&errors[..]].into_iter());
        let mut window = [1.0, 2.0, f64::NAN, f64::NAN];
        disturbance.complete(&mut window);
        assert!((window[2] - 1.9).abs() < 0.04 && (window[3] - 1.28).abs() < 0.06, "{window:?}");
        assert!(
            (rms(&disturbance.complete(&mut errors)) / disturbance.deviation - 1.0).abs() < 0.01
        );
    }
}
