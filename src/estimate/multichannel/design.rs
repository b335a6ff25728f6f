//! The regression of eq. (24). It depends on the inputs alone, so one serves many outputs.

use super::Multichannel;
use super::split::Channel;
use crate::estimate::{FitError, Training};
use crate::model::{Affine, Block, Laguerre, Model, Polynomial};
use crate::numeric::Matrix;
use crate::numeric::least_squares::Svd;

pub struct Design {
    pub(super) method: Multichannel,
    /// Φ: a block of columns for each power, and within it every filter of every input.
    pub(super) regressors: Matrix,
    factors: Svd,
    inputs: usize,
    rate: f64,
    dt: f64,
    input_scale: f64,
}

impl Design {
    pub(crate) fn new(
        method: &Multichannel,
        training: Training,
        rate: f64,
    ) -> Result<Self, FitError> {
        let (inputs, dt) = (training.inputs, training.dt);
        training.require_samples(method.degree * inputs * method.terms)?;
        // One scale for all the inputs, because a channel has one polynomial for all of them.
        let input_scale = if method.scale { training.all_inputs().amax() } else { 1.0 };
        let filtered_powers =
            Block::from(Polynomial::basis(Polynomial::powers(inputs, method.degree)))
                .then(Laguerre::continuous(inputs * method.degree, rate, method.terms, dt));
        let regressors = training.stack(|record| {
            filtered_powers.respond(&(&record.inputs().0 / input_scale), record.start())
        });
        let factors = Svd::new(&regressors)?;
        Ok(Self { method: method.clone(), regressors, factors, inputs, rate, dt, input_scale })
    }

    /// The number of directions in Φ that the input excites.
    pub fn rank(&self) -> usize {
        self.factors.rank(self.method.cutoff)
    }

    /// The columns of Φ that one power has.
    pub(super) fn filters(&self) -> usize {
        self.inputs * self.method.terms
    }

    /// Θ of eq. (25). The paper inverts ΦᵀΦ, which its own inputs make singular.
    pub(super) fn solve(&self, targets: &Matrix) -> Matrix {
        self.factors.solve(targets, self.method.cutoff, self.method.ridge)
    }

    pub(super) fn residual(&self, targets: &Matrix) -> f64 {
        (&self.regressors * self.solve(targets) - targets).norm()
    }

    /// Eq. (32), with one column of `basis` for each mode.
    pub fn model(&self, channels: &[Channel], basis: &Matrix) -> Model {
        let filters = Laguerre::continuous(self.inputs, self.rate, self.method.terms, self.dt);
        let branch = |channel: &Channel| {
            let powers = channel.nonlinearity.iter().zip(1..);
            let curve: Vec<f64> = powers.map(|(c, s)| c / self.input_scale.powi(s)).collect();
            Block::from(Polynomial::on_each(self.inputs, &curve))
                .then(filters.clone())
                .then(Affine::linear(channel.weights.transpose()))
        };
        let modes = Block::Parallel(channels.iter().map(branch).collect());
        Model::new(modes.then(Affine::linear(basis.clone())), self.dt)
    }
}
