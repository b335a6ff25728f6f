//! The plant of most situations: one or two lags behind a dead time.

use blockid_core::data::Stream;
use blockid_core::numeric::stats::deviation;

use super::case::{Case, WINDOW};
use crate::task::signals::*;

pub struct Lags {
    pub gain: f64,
    /// The time constants, in samples. A second one of zero is none.
    pub time_constants: [f64; 2],
    pub delay: usize,
    /// The output at an input of zero.
    pub level: f64,
}

impl Lags {
    /// A random plant whose main time constant is between these.
    pub fn random(fastest: f64, slowest: f64, stream: &mut Stream) -> Self {
        let main = stream.uniform(fastest, slowest);
        let sign = stream.gaussian().signum();
        let second = main * stream.uniform(0.15, 0.5) * f64::from(stream.gaussian() > 0.0);
        Self {
            gain: sign * stream.uniform(0.8, 3.0),
            time_constants: [main, second],
            delay: between(0, 10, stream),
            level: stream.uniform(10.0, 60.0),
        }
    }

    pub fn usual(stream: &mut Stream) -> Self {
        Self::random(10.0, 35.0, stream)
    }

    pub fn respond(&self, u: &[f64]) -> Vec<f64> {
        let [main, second] = self.time_constants.map(pole);
        map(&lag(second, 0, &lag(main, self.delay + 1, u)), |y| self.level + self.gain * y)
    }

    /// Steps that last about as long as it takes to respond.
    pub fn steps(&self, samples: usize, stream: &mut Stream) -> Vec<f64> {
        let time = self.time_constants[0] as usize;
        steps(samples, (time, 3 * time), stream)
    }

    /// Its steps, and its response with noise of 2%. Half of such logs begin in mid-run.
    pub fn log(&self, samples: usize, stream: &mut Stream) -> (Vec<f64>, Vec<f64>) {
        let unseen = (self.delay + 300) * between(0, 1, stream);
        let mut u = self.steps(unseen + samples, stream);
        let y = self.respond(&u).split_off(unseen);
        (u.split_off(unseen), noisy(&y, 0.02, stream))
    }

    /// This log, and a test on steps.
    pub fn case(&self, u: Vec<f64>, y: Vec<f64>, stream: &mut Stream) -> Case {
        let fresh = self.steps(40 * self.time_constants[0] as usize + 5 * self.delay, stream);
        let test = record(std::slice::from_ref(&fresh), &[self.respond(&fresh)], 0);
        Case { training: vec![record(&[u], &[y], 0)], test, window: WINDOW }
    }
}

/// The signal with white noise of this share of its deviation.
pub fn noisy(y: &[f64], share: f64, stream: &mut Stream) -> Vec<f64> {
    plus(y, share * deviation(y), &gaussian(y.len(), stream))
}

/// A log and a test of any plant, each from its own inputs.
pub fn of_plant(
    [u, fresh]: [Vec<Vec<f64>>; 2],
    respond: impl Fn(&[Vec<f64>]) -> Vec<Vec<f64>>,
    window: usize,
    stream: &mut Stream,
) -> Case {
    let y: Vec<Vec<f64>> = respond(&u).iter().map(|y| noisy(y, 0.02, stream)).collect();
    Case { training: vec![record(&u, &y, 0)], test: record(&fresh, &respond(&fresh), 0), window }
}
