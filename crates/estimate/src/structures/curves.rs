//! The form of each static curve. A new form begins with the values that the old one has where the
//! data lie.

use blockid_core::model::Curve;
use blockid_core::numeric::stats::quantile;
use blockid_core::numeric::{
    Columns, Matrix, bounded, from_columns, least_squares, linspace, math, stacked,
};

use super::Shape;
use super::proposal::{Context, Proposal, STEPS, Structure, starts};
use crate::pem::data::Data;
use crate::pem::solution::Solution;

/// A shape, with its degree or its pieces.
pub type Form = (Shape, usize);

/// A spline that can show what most curves look like.
const SKETCH: Form = (Shape::Spline, 6);

/// The forms of few parameters, one of which may be the law itself.
const SIMPLE_FORMS: [Form; 11] = [
    (Shape::Polynomial, 1),
    (Shape::Polynomial, 2),
    (Shape::Polynomial, 3),
    (Shape::Polynomial, 5),
    (Shape::Logistic, 0),
    (Shape::Saturation, 0),
    (Shape::DeadZone, 0),
    (Shape::PiecewiseLinear, 2),
    (Shape::PiecewiseLinear, 3),
    (Shape::PiecewiseLinear, 5),
    (Shape::Spline, 3),
];

pub struct Curves;

impl Structure for Curves {
    /// For each curve: a finer or a coarser one of its shape, and then the simple forms.
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        2 * from.block.clone().curves_mut().len() * usize::from(context.request.size.is_none())
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let mut block = from.block.clone();
        let given = context.request.shape;
        let curves = block.curves_mut();
        let shape = given.unwrap_or(Shape::Spline);
        let size = match &*curves[which / 2] {
            Curve::Spline { coefficients, .. } => coefficients.len() - 3,
            Curve::Polynomial { coefficients, .. } if given.is_some() => coefficients.len() - 1,
            Curve::PiecewiseLinear { knots, .. } if given.is_some() => knots.len() - 1,
            _ => 3,
        };
        let finer = sizes(shape).iter().filter(|other| **other > size).take(2);
        let forms: Vec<Form> = match which % 2 {
            0 => finer
                .chain(sizes(shape).iter().rfind(|other| (1..size).contains(other)))
                .map(|size| (shape, *size))
                .collect(),
            _ => SIMPLE_FORMS.into_iter().filter(|_| given.is_none()).collect(),
        };
        // A block whose last curve became a line would be no block, and that is another structure's
        // move.
        let is_last = from
            .block
            .parts()
            .iter()
            .scan(0, |first, part| {
                let mut part = part.clone();
                let curves_here = part.curves_mut();
                *first += curves_here.len();
                Some((*first, curves_here.iter().filter(|curve| !curve.is_line()).count()))
            })
            .find(|(end, _)| which / 2 < *end)
            .is_some_and(|(_, bent)| bent <= 1);
        let forms = forms.into_iter().filter(|form| !is_last || *form != SIMPLE_FORMS[0]);
        // A spline of one piece would tie with the cubic, which goes on better beyond the data.
        let forms = forms.filter(|form| given.is_some() || *form != (Shape::Spline, 1));
        starts(forms.map(|form| reshaped(context.data, from, Some(which / 2), form)))
    }
}

/// A model with new curves at these places, which do little as yet, in each form to begin with.
pub fn first_forms(
    context: &Context,
    start: Solution,
    new: std::ops::Range<usize>,
) -> Vec<Proposal> {
    let data = context.data;
    let request = context.request;
    let shaped = |from: &Solution, form: Form| {
        new.clone().fold(from.clone(), |from, i| reshaped(data, &from, Some(i), form))
    };
    let cubic = shaped(&start, (Shape::Polynomial, 3)).fitted(data, STEPS / 2);
    if !cubic.cost.is_finite() {
        return Vec::new();
    }
    let sketch = shaped(&cubic, SKETCH);
    let shape = match (request.shape, request.size) {
        (None, None) => return starts([cubic, sketch]),
        (shape, _) => shape.unwrap_or(Shape::Spline),
    };
    let form = (shape, request.size.unwrap_or(sizes(shape)[sizes(shape).len().min(2) - 1]));
    // A rigid shape is placed best by a spline that has already found the curve.
    starts([shaped(
        &if shape == Shape::Polynomial { cubic } else { sketch.fitted(data, STEPS) },
        form,
    )])
}

/// The sizes to try, from coarse to fine.
pub fn sizes(shape: Shape) -> &'static [usize] {
    match shape {
        Shape::Spline => &[1, 3, 6, 10, 16, 26, 40],
        Shape::PiecewiseLinear => &[2, 3, 5, 8, 16, 32, 64],
        Shape::Polynomial => &[2, 3, 5, 7, 10, 15],
        _ => &[0],
    }
}

/// The solution with one of its curves, or all, in another form.
pub fn reshaped(data: &Data, solution: &Solution, which: Option<usize>, form: Form) -> Solution {
    let mut solution = Solution { prior: None, ..solution.clone() }.with_initial_states(data);
    let runs = data.runs.iter().zip(&solution.states);
    let arguments = runs.map(|(run, state)| solution.block.curve_arguments(state, &run.inputs));
    let arguments = stacked(&arguments.collect::<Vec<_>>());
    data.charge(100.0 * arguments.len() as f64);
    for (i, curve) in solution.block.curves_mut().into_iter().enumerate() {
        if which.is_none_or(|which| which == i) {
            *curve = imitation(curve, arguments.col(i), form);
        }
    }
    solution
}

/// The curve of this form that is nearest to `old` over `arguments`.
fn imitation(old: &Curve, arguments: &[f64], (shape, size): Form) -> Curve {
    // End knots at the extremes would rest on a few samples.
    let low = quantile(arguments, 0.001);
    let high = quantile(arguments, 0.999);
    if !(high - low).is_normal() {
        return old.clone();
    }
    let x = linspace(low, high, 48.max(4 * size));
    let width = high - low;
    let y: Vec<f64> = x.iter().map(|x| old.value(*x)).collect();
    let first = y[0];
    let last = y[y.len() - 1];
    let within = |share: f64| low + share * width;
    let starts: Vec<Curve> = match shape {
        Shape::Polynomial => {
            // Some way beyond the data a low degree is worth believing; a high one is not.
            let reach = width * if size <= 5 { 0.25 } else { 0.0 };
            let coefficients = vec![0.0; 1 + size.min(Curve::MOST_ACTIVE - 1)];
            return by_least_squares(
                Curve::Polynomial { range: (low - reach, high + reach), coefficients },
                &x,
                &y,
            );
        }
        Shape::Spline => {
            return by_least_squares(
                Curve::Spline { range: (low, high), coefficients: vec![0.0; size + 3] },
                &x,
                &y,
            );
        }
        Shape::PiecewiseLinear => [1.0, 0.6, 1.6]
            .map(|skew| {
                let knots: Vec<f64> = linspace(0.0, 1.0, size + 1)
                    .iter()
                    .map(|share| within(math::powf(*share, skew)))
                    .collect();
                Curve::PiecewiseLinear {
                    values: knots.iter().map(|x| old.value(*x)).collect(),
                    knots,
                }
            })
            .into(),
        Shape::Logistic => [0.3, 0.7]
            .map(|at| Curve::Logistic {
                low: first,
                high: last,
                centre: within(at),
                slope: 5.0 / width,
            })
            .into(),
        Shape::Saturation | Shape::DeadZone => [(0.1, 0.5), (0.3, 0.7), (0.5, 0.9)]
            .map(|(from, to)| {
                let low = within(from);
                let high = within(to);
                let gain = (last - first) / width;
                let offset = (first + last) / 2.0;
                if shape == Shape::Saturation {
                    Curve::Saturation { low, high, gain, offset }
                } else {
                    Curve::DeadZone { low, high, gain, offset }
                }
            })
            .into(),
    };
    let misses = |curve: &Curve| -> Vec<f64> {
        x.iter()
            .zip(&y)
            .map(|(x, y)| if curve.is_sound() { curve.value(*x) - y } else { 1e6 })
            .collect()
    };
    let fitted = starts.into_iter().filter(|_| size <= 8).map(|mut start| {
        let values: Vec<f64> = start.parameters_mut().into_iter().map(|value| *value).collect();
        let limits: Vec<(f64, f64)> =
            values.iter().map(|value| (value - 10.0, value + 10.0)).collect();
        let minimum =
            bounded::minimise(|values| misses(&with_values(&start, values)), [values], &limits);
        with_values(&start, &minimum)
    });
    let nearest = fitted
        .map(|curve| (blockid_core::numeric::stats::rms(&misses(&curve)), curve))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map(|(_, curve)| curve).unwrap_or_else(|| {
        let knots = linspace(low, high, size + 1);
        Curve::PiecewiseLinear { values: knots.iter().map(|x| old.value(*x)).collect(), knots }
    })
}

fn with_values(curve: &Curve, values: &[f64]) -> Curve {
    let mut curve = curve.clone();
    curve
        .parameters_mut()
        .into_iter()
        .zip(values)
        .for_each(|(parameter, value)| *parameter = *value);
    curve
}

/// For a curve that is linear in its parameters: one column for each, and one row for each x.
pub fn basis(curve: &Curve, x: &[f64]) -> Matrix {
    let mut basis = Matrix::zeros(x.len(), curve.clone().parameters_mut().len());
    for (k, x) in x.iter().enumerate() {
        curve.evaluate(*x, |i, value| basis[(k, i)] = value);
    }
    basis
}

fn by_least_squares(curve: Curve, x: &[f64], y: &[f64]) -> Curve {
    least_squares::solve(basis(&curve, x), &from_columns(&[y]))
        .map_or(curve.clone(), |values| with_values(&curve, values.as_slice()))
}
