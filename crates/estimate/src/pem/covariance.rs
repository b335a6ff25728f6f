//! How well the data determine the unknowns.
//!
//! Under innovations e the estimate moves by H⁻¹ Jᵀe, where J holds their sensitivities and H = JᵀJ
//! (Ljung, "System Identification: Theory for the User", section 9.2). Whatever colour is left in e
//! is taken as an autoregression, so the result holds whether or not the noise model has whitened
//! the errors.

use blockid_core::model::Disturbance;
use blockid_core::numeric::Matrix;
use blockid_core::numeric::least_squares::{inverse_root, solve_definite, square_root};

use super::gram::Weighting;
use super::objective::{Objective, Point};
use super::prior;
use super::solution::Solution;

/// What is added to the diagonal of H once that is 1. It keeps the variance of what the data do not
/// see at all finite, but huge.
const FLOOR: f64 = 1e-11;

#[derive(Clone)]
pub struct Covariance {
    gram: Matrix,
    /// The products of the unweighted sensitivities, where no weights set them apart from H.
    unweighted_gram: Option<Matrix>,
    /// The covariance of Jᵀe, unless that is H.
    gradient_covariance: Option<Matrix>,
    /// The innovations are smaller than the noise by what was fitted of it. This makes up for that.
    inflation: f64,
}

impl Covariance {
    pub fn new(objective: &Objective, point: &Point) -> Self {
        let of_output = |i: usize| {
            Disturbance::fit_spectrum(point.innovations.iter().map(|run| &run[i].values[..]))
        };
        let left: Vec<Disturbance> = (0..objective.data.outputs()).map(of_output).collect();
        let observations = objective.data.observations() as f64;
        objective.data.charge(60.0 * observations);
        let colour = |left: &Disturbance| {
            [1.0]
                .into_iter()
                .chain(left.autoregression().0.iter().map(|weight| -weight))
                .collect::<Vec<f64>>()
        };
        let with_prior = |of_data| prior::added(of_data, &point.solution, objective.data).gram;
        let gradient_covariance = left.iter().any(|left| !left.reflections.is_empty()).then(|| {
            let shares = left
                .iter()
                .map(|left| left.reflections.iter().map(|r| 1.0 - r * r).product::<f64>().sqrt());
            let colours: Vec<_> = left.iter().map(colour).zip(shares).collect();
            with_prior(objective.equations(point, &colours))
        });
        // Each unknown has fitted one run of errors that go together.
        let memory = left.iter().map(Disturbance::memory).sum::<f64>() / left.len() as f64;
        let fitted = objective.count as f64 / observations;
        let inflation = 1.0 / (1.0 - (fitted * memory).min(0.5).max(fitted)).max(1e-6);
        let equations = objective.equations(point, &[]);
        let variance = point.variances[0][0];
        let is_unweighted = point.solution.noise.is_empty()
            && point.variances.iter().flatten().all(|of_data| *of_data == variance);
        let unweighted_gram = is_unweighted.then(|| &equations.gram * variance);
        Self { gram: with_prior(equations), unweighted_gram, gradient_covariance, inflation }
    }

    /// The same as [`Objective::training_gram`], without another pass where that can be spared.
    pub fn free_run_gram(&self, objective: &Objective, solution: &Solution) -> Matrix {
        self.unweighted_gram.clone().unwrap_or_else(|| objective.training_gram(solution))
    }

    /// What the data do not determine has a huge variance here.
    pub fn matrix(&self) -> Option<Matrix> {
        let size = self.gram.nrows();
        let least = FLOOR * blockid_core::numeric::stats::median(self.gram.diagonal().as_slice());
        let scales = self.gram.diagonal().map(|x| x.max(least).sqrt().recip());
        let scaled =
            |matrix: &Matrix| matrix.map_with_location(|i, j, x| x * scales[i] * scales[j]);
        let floored = |matrix: &Matrix| scaled(matrix) + Matrix::identity(size, size) * FLOOR;
        let inverse = solve_definite(&floored(&self.gram), &Matrix::identity(size, size))?;
        let sandwich = self
            .gradient_covariance
            .as_ref()
            .map(|gradient_covariance| &inverse * floored(gradient_covariance) * &inverse);
        Some(scaled(&sandwich.unwrap_or(inverse)) * self.inflation)
    }

    /// F, where F Fᵀ is the covariance. It leaves out what no output depends on, such as the gain
    /// that is traded between blocks.
    pub fn root(&self) -> Option<Matrix> {
        let mut root = inverse_root(&self.gram)?;
        if let Some(gradient_covariance) = &self.gradient_covariance {
            root *= square_root(&(root.tr_mul(gradient_covariance) * &root))?;
        }
        Some(root * self.inflation.sqrt())
            .filter(|root| !root.is_empty() && root.norm_squared().is_finite())
    }
}

impl Objective<'_> {
    /// Σ j jᵀ, where j holds the unweighted sensitivities of a free run, from the state of each of
    /// these runs under these inputs. The samples count at which the outputs are not NaN.
    pub fn free_run_gram<'m>(
        &self,
        solution: &Solution,
        runs: impl Iterator<Item = (usize, [&'m Matrix; 2])>,
    ) -> Matrix {
        let mut whole = Matrix::zeros(1 + self.count, 1 + self.count);
        for (index, signals) in runs {
            let unweighted =
                (0..self.data.outputs()).map(|_| Weighting { scale: 1.0, ..Weighting::default() });
            self.gather(&mut whole, solution, index, signals, unweighted.collect());
        }
        whole.remove_row(0).remove_column(0)
    }

    /// The same for the data themselves.
    pub fn training_gram(&self, solution: &Solution) -> Matrix {
        self.free_run_gram(
            solution,
            self.data.runs.iter().map(|run| [&run.inputs, &run.outputs]).enumerate(),
        )
    }

    /// The place among the unknowns of an output's offset, where those are the plant's last
    /// parameters.
    pub fn offset(&self, output: usize) -> usize {
        self.parameters - self.data.outputs() + output
    }

    /// How the unknowns move with those that were fitted, if each offset is then set to make the
    /// mean error zero.
    pub fn centring(&self, training_gram: &Matrix) -> Matrix {
        let mut centring = Matrix::identity(self.count, self.count);
        for offset in (0..self.data.outputs()).map(|i| self.offset(i)) {
            let means = training_gram.row(offset) / training_gram[(offset, offset)];
            centring.set_row(offset, &(centring.row(offset) - means));
        }
        centring
    }

    /// The rows of a covariance's root that are of the state at rest, and those of the parameters.
    pub fn rest_and_parameters(&self, solution: &Solution, root: &Matrix) -> [Matrix; 2] {
        let has_rest = self.data.runs.iter().any(|run| run.at_rest);
        let mut rest =
            Matrix::zeros(if has_rest { solution.block.states() } else { 0 }, root.ncols());
        for ((owner, entries), place) in self.states.iter().zip(self.parameters..) {
            entries
                .clone()
                .filter(|_| owner.is_none())
                .for_each(|entry| rest.set_row(entry, &root.row(place)));
        }
        [rest, root.rows(0, self.parameters).into()]
    }
}
