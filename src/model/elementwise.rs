use std::fmt;

use super::notation::number;
use super::static_map::Map;

/// A function of one signal.
#[derive(Debug, Clone, Copy)]
pub enum Curve {
    Magnitude,
    /// low + (high − low) / (1 + exp(−x)).
    Logistic {
        low: f64,
        high: f64,
    },
}

/// One curve on each signal.
#[derive(Debug, Clone)]
pub struct Elementwise(pub Vec<Curve>);

impl Map for Elementwise {
    fn inputs(&self) -> usize {
        self.0.len()
    }

    fn outputs(&self) -> usize {
        self.0.len()
    }

    fn apply(&self, input: &[f64], output: &mut [f64]) {
        for ((y, x), curve) in output.iter_mut().zip(input).zip(&self.0) {
            *y = match *curve {
                Curve::Magnitude => x.abs(),
                Curve::Logistic { low, high } => low + (high - low) / (1.0 + (-x).exp()),
            };
        }
    }
}

impl fmt::Display for Elementwise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let described = self.0.iter().map(|curve| match *curve {
            Curve::Magnitude => "magnitude".to_owned(),
            Curve::Logistic { low, high } => {
                format!("logistic from {} to {}", number(low), number(high))
            }
        });
        write!(f, "On each signal: {}", described.collect::<Vec<_>>().join(", "))
    }
}
