//! The covariance of least-squares estimates whose errors may be coloured.
//!
//! A fit that minimises ‖W e‖² moves by (JᵀWᵀWJ)⁺ JᵀWᵀW v under noise v, where J holds its
//! sensitivities (Ljung, "System Identification: Theory for the User", section 9.2). Here v is the
//! autoregression of the errors, so the result holds whether or not W whitens them. The
//! pseudo-inverse leaves out what the data cannot tell, such as the gain that is traded between
//! blocks. Several fits to the same data move together, which gives the covariance of their mean.

use blockid_core::data::Seed;
use blockid_core::model::Disturbance;
use blockid_core::numeric::least_squares::{cross_products, inverse_root, square_root};
use blockid_core::numeric::stats::{correlation, observed, rms};
use blockid_core::numeric::{Columns, Matrix, dot, side_by_side};

/// Beyond so many directions a random sample of them is kept, and a standard error is then right to
/// about 7%.
const MOST_DIRECTIONS: usize = 100;
/// The samples before a run in which a coloured disturbance builds up.
const RUN_UP: usize = 300;

/// The sensitivities of one fit.
pub struct Sensitivities {
    /// For each run and output: the slope of each sample by each unknown.
    pub jacobian: Vec<Vec<Matrix>>,
    /// For each run and output: the filter W.
    pub weighting: Vec<Vec<Vec<f64>>>,
}

/// The samples at which a filter of this length meets no missing error.
fn usable(errors: &[f64], length: usize) -> Vec<usize> {
    (length - 1..errors.len())
        .filter(|k| !errors[k + 1 - length..=*k].iter().any(|e| e.is_nan()))
        .collect()
}

fn filtered(signals: &Matrix, filter: &[f64], samples: &[usize]) -> Matrix {
    let value = |row: usize, j| {
        filter.iter().enumerate().map(|(lag, c)| c * signals[(samples[row] - lag, j)]).sum()
    };
    Matrix::from_fn(samples.len(), signals.ncols(), value)
}

impl Sensitivities {
    /// WJ, and the samples that its rows are of.
    fn weighted(&self, errors: &[Matrix], run: usize, i: usize) -> (Matrix, Vec<usize>) {
        let filter = &self.weighting[run][i];
        let samples = usable(errors[run].col(i), filter.len());
        (filtered(&self.jacobian[run][i], filter, &samples), samples)
    }

    /// How each innovation of one output moves the estimate, in the coordinates of `root`.
    fn influence(
        &self,
        errors: &[Matrix],
        (run, i): (usize, usize),
        root: &Matrix,
        weights: &[f64],
    ) -> Matrix {
        let (weighted, samples) = self.weighted(errors, run, i);
        let turned = weighted * root;
        let length = RUN_UP + errors[run].nrows();
        let mut influence = Matrix::zeros(length, root.ncols());
        for j in 0..root.ncols() {
            let column = influence.col_mut(j);
            for (k, value) in samples.iter().zip(turned.col(j)) {
                self.weighting[run][i]
                    .iter()
                    .enumerate()
                    .for_each(|(lag, c)| column[RUN_UP + k - lag] += c * value);
            }
            (0..length).rev().for_each(|k| column[k] += dot(weights, &column[k + 1..]));
        }
        influence
    }
}

/// What the errors are taken to be driven by.
struct Noise {
    /// The weights of each output's autoregression.
    weights: Vec<Vec<f64>>,
    /// The deviation of the innovations, for each run and output.
    levels: Vec<Vec<f64>>,
    /// A square root of their correlation between outputs.
    mixing: Matrix,
    /// The errors' correlation time, in the mean over the outputs.
    memory: f64,
}

impl Noise {
    fn of(errors: &[Matrix]) -> Option<Self> {
        let outputs = errors[0].ncols();
        let disturbances: Vec<Disturbance> = (0..outputs)
            .map(|i| Disturbance::fit_spectrum(errors.iter().map(|run| run.col(i))))
            .collect();
        let weights: Vec<Vec<f64>> =
            disturbances.iter().map(|of_output| of_output.autoregression().0).collect();
        let innovations = |run: &Matrix, i: usize| {
            let of_output = run.col(i);
            let order = weights[i].len();
            let new = |k: usize| {
                of_output[k]
                    - weights[i]
                        .iter()
                        .enumerate()
                        .map(|(lag, w)| w * of_output[k - 1 - lag])
                        .sum::<f64>()
            };
            (0..of_output.len())
                .map(|k| if k < order { f64::NAN } else { new(k) })
                .collect::<Vec<f64>>()
        };
        let all: Vec<Vec<f64>> = (0..outputs)
            .map(|i| errors.iter().flat_map(|run| innovations(run, i)).collect())
            .collect();
        let overall: Vec<f64> = all.iter().map(|all| rms(&observed(all))).collect();
        // A short run says little of its own level.
        let level = |run: &Matrix, i: usize| {
            let of_output = observed(&innovations(run, i));
            ((dot(&of_output, &of_output) + 5.0 * overall[i].powi(2))
                / (of_output.len() + 5) as f64)
                .sqrt()
        };
        let shared = |i: usize, j: usize| {
            let (a, b): (Vec<f64>, Vec<f64>) =
                all[i].iter().zip(&all[j]).filter(|(a, b)| !(*a + *b).is_nan()).unzip();
            Some(correlation(&a, &b, 0))
                .filter(|share| share.is_finite() && i != j)
                .unwrap_or(f64::from(i == j))
        };
        Some(Self {
            levels: errors
                .iter()
                .map(|run| (0..outputs).map(|i| level(run, i)).collect())
                .collect(),
            mixing: square_root(&Matrix::from_fn(outputs, outputs, shared))?,
            memory: disturbances.iter().map(Disturbance::memory).sum::<f64>() / outputs as f64,
            weights,
        })
    }
}

/// For each fit, its rows of F, where F Fᵀ is the covariance of all their unknowns. `errors` are
/// those of each run, with NaN where a sample did not count. `None` if there are no more of them
/// than unknowns.
pub fn roots(fits: &[Sensitivities], errors: &[Matrix]) -> Option<Vec<Matrix>> {
    let outputs = errors[0].ncols();
    let noise = Noise::of(errors)?;
    let inverse = |fit: &Sensitivities| {
        let paths = (0..errors.len()).flat_map(|run| (0..outputs).map(move |i| (run, i)));
        let parts = paths
            .map(|(run, i)| fit.weighted(errors, run, i).0)
            .map(|part| cross_products(&part, &part));
        inverse_root(&parts.reduce(|sum, part| sum + part)?)
    };
    let inverses: Vec<Matrix> = fits.iter().map(inverse).collect::<Option<_>>()?;
    let total =
        Some(inverses.iter().map(Matrix::ncols).sum::<usize>()).filter(|total| *total > 0)?;
    let mut gathered = Matrix::zeros(total, total.min(MOST_DIRECTIONS));
    let mut stream = Seed::default().stream("covariance", 0);
    for run in 0..errors.len() {
        let of_output = |i: usize| {
            let parts = fits
                .iter()
                .zip(&inverses)
                .map(|(fit, root)| fit.influence(errors, (run, i), root, &noise.weights[i]));
            side_by_side(&parts.collect::<Vec<_>>()) * noise.levels[run][i]
        };
        let influences: Vec<Matrix> = (0..outputs).map(of_output).collect();
        for shares in noise.mixing.column_iter() {
            let mixed = influences
                .iter()
                .zip(&shares)
                .map(|(term, share)| term * *share)
                .reduce(|sum, part| sum + part)?;
            gathered += match total > MOST_DIRECTIONS {
                true => cross_products(
                    &mixed,
                    &Matrix::from_fn(mixed.nrows(), MOST_DIRECTIONS, |_, _| stream.gaussian()),
                ),
                false => cross_products(&mixed, &mixed),
            };
        }
    }
    let joint = if total > MOST_DIRECTIONS {
        gathered / (MOST_DIRECTIONS as f64).sqrt()
    } else {
        square_root(&gathered)?
    };
    // The errors are smaller than the noise by what was fitted of it: for each unknown, a run of
    // errors that go together.
    let count = errors.iter().flatten().filter(|error| !error.is_nan()).count() as f64;
    let fitted = Some(total as f64 / fits.len() as f64 / count).filter(|share| *share < 1.0)?;
    let joint = joint / (1.0 - (fitted * noise.memory).min(0.5).max(fitted)).sqrt();
    let mut first = 0;
    let term = |inverse: &Matrix| {
        first += inverse.ncols();
        Some(inverse * joint.rows(first - inverse.ncols(), inverse.ncols()))
            .filter(|root| root.norm_squared().is_finite())
    };
    inverses.iter().map(term).collect()
}
