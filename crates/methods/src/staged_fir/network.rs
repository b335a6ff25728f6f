//! Section 4.2: a neural network through the estimated points of the static map.

use blockid_core::data::Stream;
use blockid_core::model::{Affine, Block, Curve, Elementwise};
use blockid_core::numeric::levenberg_marquardt::{Limits, NormalEquations, Problem, minimise};
use blockid_core::numeric::stats::rms;
use blockid_core::numeric::{Columns, Matrix, dot, math};

/// The weights' penalty beside the squared errors, which are in units of each signal's rms. It only
/// keeps units from growing against each other without end.
const DECAY: f64 = 1e-4;
const LIMITS: Limits = Limits { steps: 200, small_gain: 1e-4, goal: f64::INFINITY };

/// One layer of tanh units. Each counts from its value at rest, since the paper has F(0) = 0.
struct Network<'a> {
    /// One column for each point, with 0 at rest.
    points: Matrix,
    /// One row for each point.
    targets: &'a Matrix,
}

/// One column for each unit: its weight on each input, its bias, and its weight in each signal.
type Weights = Matrix;

/// The network through `values` at `points`, which have one row for each point. The points lie
/// within ±1, with 0 at rest.
pub fn fitted(points: &Matrix, values: &Matrix, units: usize, stream: &mut Stream) -> Block {
    let size = points.ncols();
    let scales: Vec<f64> = (0..size).map(|i| rms(values.col(i)).max(f64::MIN_POSITIVE)).collect();
    let targets = values.map_with_location(|_, i, value| value / scales[i]);
    let network = Network { points: points.transpose(), targets: &targets };
    let start =
        Weights::from_fn(
            2 * size + 1,
            units,
            |row, _| {
                if row <= size { stream.gaussian() } else { 0.0 }
            },
        );
    let (weights, _) = minimise(&network, start, LIMITS);

    let biases = weights.row_vec(size);
    let at_rest: Vec<f64> = biases.iter().map(|bias| math::tanh(*bias)).collect();
    let readout = Matrix::from_fn(size, units, |i, unit| scales[i] * weights[(size + 1 + i, unit)]);
    let offset = (0..size).map(|i| -dot(&readout.row_vec(i), &at_rest)).collect();
    Block::from(Affine { weights: weights.rows(0, size).transpose(), offset: biases })
        .then(Elementwise(vec![Curve::Tanh; units]))
        .then(Affine { weights: readout, offset })
}

impl Network<'_> {
    /// The errors, and their derivatives with one column for each error.
    fn errors(&self, weights: &Weights) -> (Vec<f64>, Matrix) {
        let (size, count) = self.points.shape();
        let mut errors: Vec<f64> = self.targets.iter().map(|target| -target).collect();
        let mut jacobian = Matrix::zeros(weights.len(), errors.len());
        for unit in 0..weights.ncols() {
            let (drive, readout) = weights.col(unit).split_at(size + 1);
            let at_rest = math::tanh(drive[size]);
            for k in 0..count {
                let point = self.points.col(k);
                let value = math::tanh(dot(&drive[..size], point) + drive[size]);
                let slope = 1.0 - value * value;
                for (i, weight) in readout.iter().enumerate() {
                    errors[i * count + k] += weight * (value - at_rest);
                    let of_unit = &mut jacobian.col_mut(i * count + k)[unit * weights.nrows()..];
                    of_unit
                        .iter_mut()
                        .zip(point)
                        .for_each(|(entry, u)| *entry = weight * slope * u);
                    of_unit[size] = weight * (at_rest * at_rest - value * value);
                    of_unit[size + 1 + i] = value - at_rest;
                }
            }
        }
        (errors, jacobian)
    }
}

impl Problem for Network<'_> {
    type Point = Weights;

    fn cost(&self, weights: &Weights) -> f64 {
        let (errors, _) = self.errors(weights);
        dot(&errors, &errors) + DECAY * weights.norm_squared()
    }

    fn linearised(&self, weights: &Weights) -> Option<NormalEquations> {
        let (errors, jacobian) = self.errors(weights);
        let jacobian = jacobian.transpose();
        let columns = weights.len();
        let gradient = |j: usize| dot(jacobian.col(j), &errors) + DECAY * weights[j];
        Some(NormalEquations {
            gram: Matrix::from_fn(columns, columns, |i, j| {
                dot(jacobian.col(i), jacobian.col(j)) + DECAY * f64::from(i == j)
            }),
            gradient: (0..columns).map(gradient).collect(),
        })
    }

    fn moved(&self, weights: &Weights, step: &[f64]) -> Option<Weights> {
        Some(weights - Weights::from_column_slice(weights.nrows(), weights.ncols(), step))
    }
}
