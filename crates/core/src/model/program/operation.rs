//! What a program can do to its signals without memory.

use std::ops::Range;
use std::sync::Arc;

use crate::model::formula::curve::Curve;

/// A static map that has no formula, such as a table or a search. Its derivatives are taken by
/// differences.
pub trait Procedure: std::fmt::Debug + Send + Sync {
    fn output_count(&self) -> usize;

    fn apply(&self, input: &[f64], output: &mut [f64]);

    /// How an exported program does the same, or why it cannot.
    fn runtime_call(&self) -> Result<RuntimeCall, &'static str>;
}

/// A call of a function in the exports' `runtime` files.
pub struct RuntimeCall {
    pub function: &'static str,
    pub constants: Vec<f64>,
    /// The function's last argument.
    pub count: usize,
}

/// Every `usize` that is not said to be a lane is the number of a signal.
#[derive(Debug, Clone)]
pub enum Operation {
    Sum {
        terms: Vec<(usize, f64)>,
        /// A signal, a lane, and the derivative of the signal's weight in that lane.
        derivatives: Vec<(usize, usize, f64)>,
    },
    Product(usize, usize),
    Curve {
        curve: Curve,
        input: usize,
        lanes: Range<usize>,
    },
    /// One output of a procedure. Its outputs are consecutive signals, and the first computes them
    /// all.
    Call {
        procedure: Arc<dyn Procedure>,
        inputs: Vec<usize>,
        output: usize,
    },
}

/// A signal, and the operation that computes it.
pub type Assignment = (usize, Operation);

impl Operation {
    pub fn operands(&self) -> Vec<usize> {
        match self {
            Self::Sum { terms, .. } => terms.iter().map(|(signal, _)| *signal).collect(),
            Self::Product(a, b) => vec![*a, *b],
            Self::Curve { input, .. } => vec![*input],
            Self::Call { inputs, .. } => inputs.clone(),
        }
    }

    /// The lanes of its own parameters.
    pub fn lanes(&self) -> Vec<usize> {
        match self {
            Self::Sum { derivatives, .. } => derivatives.iter().map(|(_, lane, _)| *lane).collect(),
            Self::Curve { lanes, .. } => lanes.clone().collect(),
            Self::Product(..) | Self::Call { .. } => Vec::new(),
        }
    }

    /// Sets sample k of the signal `result`. `values` has a row of samples for each signal.
    #[inline(always)]
    pub fn compute<const N: usize>(&self, result: usize, values: &mut [[f64; N]], k: usize) {
        values[result][k] = match self {
            Self::Sum { terms, .. } => {
                terms.iter().fold(0.0, |sum, (signal, weight)| sum + weight * values[*signal][k])
            }
            Self::Product(a, b) => values[*a][k] * values[*b][k],
            Self::Curve { curve, input, .. } => curve.value(values[*input][k]),
            Self::Call { procedure, inputs, output: 0 } => {
                return call(&**procedure, inputs, values, result, k);
            }
            Self::Call { .. } => return,
        };
    }

    /// The partial derivative by one of its [operands](Self::operands), at sample k.
    #[inline(always)]
    pub fn partial<const N: usize>(&self, operand: usize, values: &[[f64; N]], k: usize) -> f64 {
        match self {
            Self::Sum { terms, .. } => terms[operand].1,
            Self::Product(a, b) => values[[*b, *a][operand]][k],
            Self::Curve { curve, input, .. } => curve.evaluate(values[*input][k], |_, _| {}).1,
            Self::Call { procedure, inputs, output } => {
                let point: Vec<f64> = inputs.iter().map(|input| values[*input][k]).collect();
                central_difference(&**procedure, &point, operand, *output)
            }
        }
    }

    /// The cost of one sample, in units of about a nanosecond, where a whole stretch is done at
    /// once.
    pub fn work(&self) -> f64 {
        match self {
            Self::Sum { terms, .. } => 0.25 * (1 + terms.len()) as f64,
            Self::Product(..) => 0.3,
            Self::Curve { .. } => 7.0,
            Self::Call { .. } => 50.0,
        }
    }
}

/// Sets sample k of the signals from `first` on. A small procedure needs no allocation.
#[inline(never)]
fn call<const N: usize>(
    procedure: &dyn Procedure,
    inputs: &[usize],
    values: &mut [[f64; N]],
    first: usize,
    k: usize,
) {
    let size = inputs.len() + procedure.output_count();
    let mut small = [0.0; 64];
    let mut large = vec![0.0; if size > small.len() { size } else { 0 }];
    let buffer = small.get_mut(..size).unwrap_or(&mut large);
    let (input, output) = buffer.split_at_mut(inputs.len());
    input.iter_mut().zip(inputs).for_each(|(x, signal)| *x = values[*signal][k]);
    procedure.apply(input, output);
    values[first..].iter_mut().zip(output).for_each(|(row, y)| row[k] = *y);
}

fn central_difference(
    procedure: &dyn Procedure,
    point: &[f64],
    input: usize,
    output: usize,
) -> f64 {
    let step = 1e-5 * (1.0 + point[input].abs());
    let at = |step: f64| {
        let mut moved = point.to_vec();
        let mut outputs = vec![0.0; procedure.output_count()];
        moved[input] += step;
        procedure.apply(&moved, &mut outputs);
        outputs[output]
    };
    (at(step) - at(-step)) / (2.0 * step)
}
