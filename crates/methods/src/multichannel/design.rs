//! The regression of eq. (24). It depends on the inputs alone, so one serves many outputs.

use blockid_core::estimator::{FitError, Training};
use blockid_core::model::{Affine, Block, Laguerre, Model, Polynomial};
use blockid_core::numeric::least_squares::{Svd, triangular_factor};
use blockid_core::numeric::{Matrix, side_by_side};

use super::channel::Channel;
use super::settings::Multichannel;

pub struct Design {
    pub(super) method: Multichannel,
    /// Φ: a block of columns for each basis function, and within it every filter of every input.
    pub(super) regressors: Matrix,
    factors: Svd,
    inputs: usize,
    rate: f64,
    dt: f64,
    input_scale: f64,
}

/// One scale for all the inputs, because a channel has one polynomial for all of them.
fn input_scale(method: &Multichannel, training: Training) -> f64 {
    if method.scale { training.all_inputs().amax() } else { 1.0 }
}

/// Φ of eq. (23), with the constant's responses `copies` times over.
fn regressors(
    method: &Multichannel,
    training: Training,
    rate: f64,
    copies: usize,
) -> Result<Matrix, FitError> {
    let inputs = training.inputs;
    let scale = input_scale(method, training);
    training.require_samples(method.basis_functions() * inputs * method.terms)?;
    let constants = vec![vec![0; inputs]; copies * usize::from(method.constant)];
    let exponents = [constants, Polynomial::powers(inputs, method.degree)].concat();
    let filters = Laguerre::continuous(exponents.len(), rate, method.terms, training.dt);
    let filtered = Block::from(Polynomial::basis(exponents)).then(filters);
    Ok(training.stack(|record| filtered.respond(&(&record.inputs().0 / scale), record.start())))
}

/// What the least-squares estimate leaves of `targets`, without the cost of a whole design.
pub(super) fn residual(
    method: &Multichannel,
    training: Training,
    rate: f64,
    targets: &Matrix,
) -> Result<f64, FitError> {
    let regressors = regressors(method, training, rate, 1)?;
    let columns = regressors.ncols();
    let both = triangular_factor(&side_by_side(&[regressors, targets.clone()]));
    let (regressors, targets): (Matrix, Matrix) =
        (both.columns(0, columns).into(), both.columns(columns, targets.ncols()).into());
    let theta = Svd::new(&regressors)?.solve(&targets, method.cutoff, method.ridge);
    Ok((regressors * theta - targets).norm())
}

impl Design {
    #[doc(hidden)]
    pub fn new(method: &Multichannel, training: Training, rate: f64) -> Result<Self, FitError> {
        let Training { inputs, dt, .. } = training;
        let regressors = regressors(method, training, rate, inputs)?;
        // The constant is the same for every input, so its columns repeat and some cutoff is
        // needed.
        let least = if method.constant { 1e-14 } else { 0.0 };
        Ok(Self {
            method: method.clone().cutoff(method.cutoff.max(least)),
            factors: Svd::portable(&regressors)?,
            regressors,
            inputs,
            rate,
            dt,
            input_scale: input_scale(method, training),
        })
    }

    /// The number of directions in Φ that the input excites.
    pub fn rank(&self) -> usize {
        self.factors.rank(self.method.cutoff)
    }

    /// The columns of Φ that one basis function has.
    pub(super) fn filters(&self) -> usize {
        self.inputs * self.method.terms
    }

    /// Θ of eq. (25). The paper inverts ΦᵀΦ, which its own inputs make singular.
    pub(super) fn solve(&self, targets: &Matrix) -> Matrix {
        self.factors.solve(targets, self.method.cutoff, self.method.ridge)
    }

    /// Eq. (32), with one column of `basis` for each mode.
    pub fn model(&self, channels: &[Channel], basis: &Matrix) -> Model {
        let filters = Laguerre::continuous(self.inputs, self.rate, self.method.terms, self.dt);
        let branch = |channel: &Channel| {
            let (constant, powers) = channel.nonlinearity.split_at(self.method.constant.into());
            let curve: Vec<f64> =
                powers.iter().zip(1..).map(|(c, s)| c / self.input_scale.powi(s)).collect();
            let curve = Block::from(Polynomial::on_each(self.inputs, &curve));
            constant
                .iter()
                .fold(curve, |curve, c| curve.then(Affine::shift(vec![*c; self.inputs])))
                .then(filters.clone())
                .then(Affine::linear(channel.weights.transpose()))
        };
        let modes = Block::Parallel(channels.iter().map(branch).collect());
        Model::new(modes.then(Affine::linear(basis.clone())), self.dt)
    }
}
