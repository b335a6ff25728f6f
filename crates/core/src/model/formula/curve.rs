//! Functions of one signal. None grows faster than a straight line beyond its range.

use serde::{Deserialize, Serialize};

use super::notation::{number, power, sum};
use crate::numeric::math;

/// A function of one signal x. `docs/model-format.md` gives each formula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "shape", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Curve {
    /// A polynomial.
    Polynomial {
        /// Outside it, the curve is continued by its tangent.
        range: (f64, f64),
        /// The coefficients, from the constant up; there are at most 16.
        coefficients: Vec<f64>,
    },
    /// Cubic B-splines on even knots.
    Spline {
        /// Outside it, the curve is continued by its tangent.
        range: (f64, f64),
        /// Three more than there are pieces.
        coefficients: Vec<f64>,
    },
    /// Straight pieces, of which the outer ones are continued.
    PiecewiseLinear {
        /// The knots, in rising order. A fit moves the inner ones, so that they can find a kink.
        knots: Vec<f64>,
        /// One for each knot.
        values: Vec<f64>,
    },
    /// A smooth step.
    Logistic {
        /// The value far below the centre.
        low: f64,
        /// The value far above it.
        high: f64,
        /// Where it is halfway.
        centre: f64,
        /// The factor of x in the exponent.
        slope: f64,
    },
    /// offset + gain × clamp(x).
    Saturation {
        /// The lower limit of x.
        low: f64,
        /// The upper one.
        high: f64,
        /// The slope between them.
        gain: f64,
        /// What is added.
        offset: f64,
    },
    /// offset + gain × (x − clamp(x)).
    DeadZone {
        /// Where the zone begins.
        low: f64,
        /// Where it ends.
        high: f64,
        /// The slope outside it.
        gain: f64,
        /// The value within it.
        offset: f64,
    },
    /// A saturation that is not fitted, which keeps a polynomial's arguments in bounds.
    Clamp {
        /// The lower limit.
        low: f64,
        /// The upper one.
        high: f64,
    },
    /// |x|.
    Magnitude,
    /// ln(1 + eˣ).
    Softplus,
    /// tanh x.
    Tanh,
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + math::exp(-x))
}

impl Curve {
    /// The most parameters that matter at one point; it limits a polynomial's degree.
    #[doc(hidden)]
    pub const MOST_ACTIVE: usize = 16;

    /// A polynomial runs away outside its data, so its argument is held within this share of their
    /// range.
    #[doc(hidden)]
    pub fn clamp_near(values: &[f64], reach: f64) -> Self {
        let (low, high) = crate::numeric::stats::extent(values);
        Self::Clamp { low: low - reach * (high - low), high: high + reach * (high - low) }
    }

    /// Its value at x. Panics on a curve with too few numbers, which no model can hold.
    pub fn value(&self, x: f64) -> f64 {
        self.evaluate(x, |_, _| {}).0
    }

    /// The value at each of `points`.
    #[inline(always)]
    pub(crate) fn apply(&self, points: &[f64], values: &mut [f64]) {
        let pairs = points.iter().zip(values);
        // Each arm is compiled knowing its shape, so that what is constant leaves the loop.
        macro_rules! each {
            () => {
                for (x, y) in pairs {
                    *y = self.evaluate(*x, |_, _| {}).0
                }
            };
        }
        match self {
            Self::Spline { .. } => each!(),
            Self::Polynomial { .. } => each!(),
            _ => each!(),
        }
    }

    /// The value and the slope. `note` is told the derivative by each parameter that matters here,
    /// numbered as in [`Self::parameters_mut`].
    #[inline(always)]
    #[doc(hidden)]
    pub fn evaluate(&self, x: f64, mut note: impl FnMut(usize, f64)) -> (f64, f64) {
        match *self {
            Self::Polynomial { range, ref coefficients } => {
                let at = x.clamp(range.0, range.1);
                let mut value = 0.0;
                let mut slope = 0.0;
                let mut term = 1.0;
                let mut rise = 0.0;
                for (i, c) in coefficients.iter().enumerate() {
                    let basis = term + rise * (x - at);
                    note(i, basis);
                    (value, slope) = (value + c * basis, slope + c * rise);
                    (term, rise) = (term * at, rise * at + term);
                }
                (value, slope)
            }
            Self::Spline { range, ref coefficients } => {
                let pieces = coefficients.len() - 3;
                let per_unit = pieces as f64 / (range.1 - range.0);
                let position = (x - range.0) * per_unit;
                let at = position.clamp(0.0, pieces as f64);
                let first = (at as usize).min(pieces - 1);
                let (t, s) = (at - first as f64, 1.0 - (at - first as f64));
                let bases = [
                    s * s * s,
                    4.0 + t * t * (3.0 * t - 6.0),
                    4.0 + s * s * (3.0 * s - 6.0),
                    t * t * t,
                ];
                let rises = [-s * s, t * (3.0 * t - 4.0), s * (4.0 - 3.0 * s), t * t];
                let mut value = 0.0;
                let mut slope = 0.0;
                for (i, c) in coefficients[first..first + 4].iter().enumerate() {
                    let basis = bases[i] * (1.0 / 6.0) + rises[i] * 0.5 * (position - at);
                    note(first + i, basis);
                    (value, slope) = (value + c * basis, slope + c * rises[i] * 0.5);
                }
                (value, slope * per_unit)
            }
            Self::PiecewiseLinear { ref knots, ref values } => {
                let i = knots.partition_point(|knot| *knot <= x).clamp(1, knots.len() - 1) - 1;
                let width = knots[i + 1] - knots[i];
                let share = (x - knots[i]) / width;
                let slope = (values[i + 1] - values[i]) / width;
                for (j, weight) in [(i, 1.0 - share), (i + 1, share)] {
                    note(j, weight);
                    if j > 0 && j + 1 < knots.len() {
                        note(values.len() + j - 1, -slope * weight);
                    }
                }
                (values[i] + slope * (x - knots[i]), slope)
            }
            Self::Logistic { low, high, centre, slope } => {
                let share = logistic(slope * (x - centre));
                let rise = (high - low) * share * (1.0 - share);
                let derivatives = [1.0 - share, share, -rise * slope, rise * (x - centre)];
                derivatives.into_iter().enumerate().for_each(|(i, derivative)| note(i, derivative));
                (low + (high - low) * share, rise * slope)
            }
            Self::Saturation { low, high, gain, offset }
            | Self::DeadZone { low, high, gain, offset } => {
                // A dead zone passes what a saturation cuts off.
                let (passed, sign) =
                    if matches!(self, Self::DeadZone { .. }) { (1.0, -1.0) } else { (0.0, 1.0) };
                let shape = passed * x + sign * x.max(low).min(high);
                let inside = low <= x && x <= high;
                let derivatives = [
                    sign * gain * f64::from(x < low),
                    sign * gain * f64::from(x > high),
                    shape,
                    1.0,
                ];
                derivatives.into_iter().enumerate().for_each(|(i, derivative)| note(i, derivative));
                (offset + gain * shape, gain * (passed + sign * f64::from(inside)))
            }
            Self::Clamp { low, high } => (x.clamp(low, high), f64::from(low <= x && x <= high)),
            Self::Magnitude => (x.abs(), x.signum()),
            Self::Softplus => {
                let small = math::exp(-x.abs());
                (
                    x.max(0.0) + math::ln(1.0 + small),
                    if x > 0.0 { 1.0 } else { small } / (1.0 + small),
                )
            }
            Self::Tanh => {
                let value = 2.0 * logistic(2.0 * x) - 1.0;
                (value, 1.0 - value * value)
            }
        }
    }

    #[doc(hidden)]
    pub fn parameters_mut(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Polynomial { coefficients, .. } | Self::Spline { coefficients, .. } => {
                coefficients.iter_mut().collect()
            }
            Self::PiecewiseLinear { knots, values } => {
                let inner = knots.len() - 2;
                values.iter_mut().chain(knots.iter_mut().skip(1).take(inner)).collect()
            }
            Self::Logistic { low, high, centre, slope } => vec![low, high, centre, slope],
            Self::Saturation { low, high, gain, offset }
            | Self::DeadZone { low, high, gain, offset } => vec![low, high, gain, offset],
            Self::Clamp { .. } | Self::Magnitude | Self::Softplus | Self::Tanh => Vec::new(),
        }
    }

    #[doc(hidden)]
    pub fn is_line(&self) -> bool {
        matches!(self, Self::Polynomial { coefficients, .. } if coefficients.len() == 2)
    }

    #[doc(hidden)]
    pub fn has_parameters(&self) -> bool {
        !self.clone().parameters_mut().is_empty()
    }

    /// Whether it has enough coefficients, and its limits or knots are in order.
    #[doc(hidden)]
    pub fn is_sound(&self) -> bool {
        match self {
            Self::Polynomial { range, coefficients } => {
                range.0 < range.1 && (1..=Self::MOST_ACTIVE).contains(&coefficients.len())
            }
            Self::Spline { range, coefficients } => range.0 < range.1 && coefficients.len() >= 4,
            Self::PiecewiseLinear { knots, values } => {
                knots.len() >= 2 && knots.len() == values.len() && knots.is_sorted_by(|a, b| a < b)
            }
            Self::Saturation { low, high, .. }
            | Self::DeadZone { low, high, .. }
            | Self::Clamp { low, high } => low <= high,
            _ => true,
        }
    }

    /// Its formula, applied to the signal `x`.
    pub(crate) fn formula(&self, x: &str) -> String {
        let list = |values: &[f64]| {
            values.iter().map(|value| number(*value)).collect::<Vec<_>>().join(", ")
        };
        let affine =
            |gain: f64, term: String, offset: f64| sum([(gain, term), (offset, String::new())]);
        match self {
            Self::Polynomial { coefficients, .. } => {
                sum(coefficients.iter().enumerate().map(|(i, c)| (*c, power(x, i as i32))))
            }
            Self::Spline { range, coefficients } => {
                format!(
                    "spline({x}) on [{}] with coefficients {}",
                    list(&[range.0, range.1]),
                    list(coefficients)
                )
            }
            Self::PiecewiseLinear { knots, values } => {
                let points: Vec<String> = knots
                    .iter()
                    .zip(values)
                    .map(|(x, y)| format!("({})", list(&[*x, *y])))
                    .collect();
                format!("piecewise-linear({x}) through {}", points.join(" "))
            }
            Self::Logistic { low, high, centre, slope } => affine(
                high - low,
                format!("logistic({})", affine(*slope, x.to_owned(), -slope * centre)),
                *low,
            ),
            Self::Saturation { low, high, gain, offset } => {
                affine(*gain, format!("saturation({x}; {})", list(&[*low, *high])), *offset)
            }
            Self::DeadZone { low, high, gain, offset } => {
                affine(*gain, format!("dead-zone({x}; {})", list(&[*low, *high])), *offset)
            }
            Self::Clamp { low, high } => format!("saturation({x}; {})", list(&[*low, *high])),
            Self::Magnitude => format!("|{x}|"),
            Self::Softplus => format!("softplus({x})"),
            Self::Tanh => format!("tanh({x})"),
        }
    }
}
