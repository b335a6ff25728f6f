//! What a graph can do to its signals without memory.

use std::ops::Range;

use super::Map;
use super::forward::{Row, STRETCH};
use crate::model::Curve;

pub enum Operation<'a> {
    Sum {
        terms: Vec<(usize, f64)>,
        /// A signal, a lane, and the derivative of the signal's weight in that lane.
        derivatives: Vec<(usize, usize, f64)>,
    },
    Product(usize, usize),
    Curve {
        curve: &'a Curve,
        input: usize,
        lanes: Range<usize>,
    },
    /// One output of a map that has no formula to record; its slopes are taken by differences.
    Opaque {
        map: &'a dyn Map,
        inputs: Vec<usize>,
        output: usize,
    },
}

impl Operation<'_> {
    pub fn operands(&self) -> Vec<usize> {
        match self {
            Self::Sum { terms, .. } => terms.iter().map(|(signal, _)| *signal).collect(),
            Self::Product(a, b) => vec![*a, *b],
            Self::Curve { input, .. } => vec![*input],
            Self::Opaque { inputs, .. } => inputs.clone(),
        }
    }

    /// Those of its own parameters.
    pub fn lanes(&self) -> Vec<usize> {
        match self {
            Self::Sum { derivatives, .. } => derivatives.iter().map(|(_, lane, _)| *lane).collect(),
            Self::Curve { lanes, .. } => lanes.clone().collect(),
            Self::Product(..) | Self::Opaque { .. } => Vec::new(),
        }
    }

    /// At sample k of the stretch.
    #[inline(always)]
    pub fn value(&self, values: &[Row<f64>], k: usize) -> f64 {
        match self {
            Self::Sum { terms, .. } => {
                terms.iter().fold(0.0, |sum, (signal, weight)| sum + weight * values[*signal][k])
            }
            Self::Product(a, b) => values[*a][k] * values[*b][k],
            Self::Curve { curve, input, .. } => curve.value(values[*input][k]),
            Self::Opaque { .. } => self.displaced(values, k, 0, 0.0),
        }
    }

    /// The same at every sample. `earlier` are the signals before its result.
    #[inline(always)]
    pub fn values(&self, earlier: &[Row<f64>], result: &mut Row<f64>) {
        match self {
            Self::Sum { terms, .. } => {
                result.fill(0.0);
                for (signal, weight) in terms {
                    let x = &earlier[*signal];
                    (0..STRETCH).for_each(|k| result[k] += weight * x[k]);
                }
            }
            Self::Product(a, b) => {
                let (a, b) = (&earlier[*a], &earlier[*b]);
                (0..STRETCH).for_each(|k| result[k] = a[k] * b[k]);
            }
            Self::Curve { curve, input, .. } => curve.apply(&earlier[*input][..STRETCH], result),
            Self::Opaque { .. } => {
                (0..STRETCH).for_each(|k| result[k] = self.displaced(earlier, k, 0, 0.0))
            }
        }
    }

    /// Sets the slopes by this one of its operands, at every sample. Those of a sum are its weights, and those of a curve
    /// with parameters come with the derivatives by these.
    pub fn set_slopes(&self, operand: usize, values: &[Row<f64>], slopes: &mut [f64; STRETCH]) {
        use std::array::from_fn;
        *slopes = match self {
            Self::Sum { .. } => return,
            Self::Curve { lanes, .. } if !lanes.is_empty() => return,
            Self::Product(a, b) => from_fn(|k| values[[*b, *a][operand]][k]),
            Self::Curve { curve, input, .. } => {
                from_fn(|k| curve.evaluate(values[*input][k], |_, _| {}).1)
            }
            Self::Opaque { inputs, .. } => from_fn(|k| {
                let step = 1e-5 * (1.0 + values[inputs[operand]][k].abs());
                let at = |step: f64| self.displaced(values, k, operand, step);
                (at(step) - at(-step)) / (2.0 * step)
            }),
        };
    }

    /// An opaque map's value at sample k, with one operand moved by `step`.
    fn displaced(&self, values: &[Row<f64>], k: usize, operand: usize, step: f64) -> f64 {
        let Self::Opaque { map, inputs, output } = self else { return f64::NAN };
        let mut point: Vec<f64> = inputs.iter().map(|input| values[*input][k]).collect();
        let mut outputs = vec![0.0; map.outputs()];
        point[operand] += step;
        map.apply(&point, &mut outputs);
        outputs[*output]
    }

    /// Of one sample, in units of about a nanosecond, where a whole stretch is done at once.
    pub fn work(&self) -> f64 {
        match self {
            Self::Sum { terms, .. } => 0.25 * (1 + terms.len()) as f64,
            Self::Product(..) => 0.3,
            Self::Curve { .. } => 7.0,
            Self::Opaque { .. } => 50.0,
        }
    }
}
