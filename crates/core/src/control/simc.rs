//! PID settings from a step response, by the SIMC rules of Skogestad, "Simple analytic rules for
//! model reduction and PID controller tuning", Journal of Process Control, 2003.

use crate::numeric::{bounded, math};

/// The settings of one loop, in the ISA form: `gain` (1 + 1/(`integral_time` s) +
/// `derivative_time` s).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The proportional gain.
    pub gain: f64,
    /// In the model's unit of time.
    pub integral_time: f64,
    /// In the model's unit of time.
    pub derivative_time: f64,
}

/// `gain` exp(−`dead_time` s) / ((`lag` s + 1)(`second_lag` s + 1)), with the longer lag first.
#[derive(Debug, Clone, Copy)]
pub struct TwoLags {
    pub gain: f64,
    pub lag: f64,
    pub second_lag: f64,
    pub dead_time: f64,
}

/// The response of two lags to a unit step at t = 0.
fn rise([first, second]: [f64; 2], t: f64) -> f64 {
    let t = t.max(0.0);
    let [slow, fast] = [first.max(second), first.min(second)];
    // (1 − exp(−x))/x tends to 1 as the lags become equal.
    let x = t / fast - t / slow;
    let ratio = if x > 0.0 { -math::exp_m1(-x) / x } else { 1.0 };
    1.0 - math::exp(-t / slow) * (1.0 + ratio * t / slow)
}

impl TwoLags {
    /// The least-squares fit to a step response that has settled by its last sample.
    pub fn fitted(step: &[f64], dt: f64) -> Self {
        let gain = step[step.len() - 1];
        let misses = |times: &[f64]| {
            let model = |k: usize| rise([times[0], times[1]], k as f64 - times[2]);
            step.iter().enumerate().map(|(k, y)| y / gain - model(k)).collect()
        };
        // The area above the response is the sum of the three times.
        let total = step.iter().map(|y| 1.0 - y / gain).sum::<f64>().max(1.0);
        let starts = [[0.8, 0.15, 0.05], [0.4, 0.1, 0.5]].map(|shares| shares.map(|x| x * total));
        let longest = step.len() as f64;
        let limits = [(1e-3, longest), (1e-3, longest), (0.0, longest)];
        let times = bounded::minimise(misses, starts.map(Vec::from), &limits);
        Self {
            gain,
            lag: dt * times[0].max(times[1]),
            second_lag: dt * times[0].min(times[1]),
            dead_time: dt * times[2],
        }
    }

    /// The settings for the closed-loop time constant τc, which by default is the dead time.
    /// Holding the input adds half a sample to that.
    pub fn simc(self, response_time: Option<f64>, dt: f64) -> Tuning {
        let dead_time = self.dead_time + dt / 2.0;
        let closed_loop = response_time.unwrap_or(dead_time) + dead_time;
        let integral_time = self.lag.min(4.0 * closed_loop);
        // The rules are for the series form.
        let interaction = 1.0 + self.second_lag / integral_time;
        Tuning {
            gain: interaction * self.lag / (self.gain * closed_loop),
            integral_time: interaction * integral_time,
            derivative_time: self.second_lag / interaction,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_lags_and_a_dead_time_are_recovered_and_tuned_as_by_hand() {
        let response = |k: i32| {
            let t = (0.5 * f64::from(k) - 1.75).max(0.0);
            -2.0 * (1.0 - (20.0 * math::exp(-t / 20.0) - 4.0 * math::exp(-t / 4.0)) / 16.0)
        };
        let lags = TwoLags::fitted(&(0..900).map(response).collect::<Vec<_>>(), 0.5);
        let Tuning { gain, integral_time, derivative_time } = lags.simc(None, 0.5);
        // θ = τc = 2, so the series form has 20/(−2 × 4), 16 and 4.
        let ours =
            [lags.lag, lags.second_lag, lags.dead_time, gain, integral_time, derivative_time];
        let by_hand = [20.0, 4.0, 1.75, -3.125, 20.0, 3.2];
        assert!(ours.iter().zip(by_hand).all(|(a, b)| (a - b).abs() < 1e-4), "{ours:?}");
    }
}
