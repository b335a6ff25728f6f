//! The chosen candidates as one plant, with its covariance.

use blockid_core::data::Seed;
use blockid_core::estimator::{Finding, Stop, Trial};
use blockid_core::model::Block;
use blockid_core::numeric::stats::{deviation, independent_samples};
use blockid_core::numeric::{Columns, Matrix, from_columns, math, side_by_side, stacked};

use super::choice::mean_errors;
use super::criterion::Candidate;
use crate::pem::covariance::Covariance;
use crate::pem::data::Data;
use crate::pem::noise::ROUNDING;
use crate::pem::objective::Objective;
use crate::pem::solution::{Beginning, Solution, mean_square, observed_errors, steady_state};
use crate::structures::outline::{delays_of, describe};
use crate::structures::unstable::plant_of;

/// Beyond so many directions a covariance keeps a random sample of them, and a standard error is
/// right to about 7%.
const MOST_DIRECTIONS: usize = 100;

/// It is of standardised signals.
#[derive(Clone)]
pub struct Estimate {
    pub block: Block,
    /// Empty unless a record began at rest.
    pub rest: Vec<f64>,
    /// The rows of the covariance's root for the state at rest, and those for the parameters.
    pub root: Option<[Matrix; 2]>,
    /// Of its free run; for an unstable plant, of its predictor.
    pub errors: Vec<Matrix>,
    /// The outputs that those are the errors of, at every sample.
    pub responses: Vec<Matrix>,
    /// What new inputs are expected to add to their mean square.
    pub excess: f64,
    /// The relative standard error of that mean square.
    pub chance: f64,
    pub schwarz: f64,
    pub explains: bool,
    pub is_determined: bool,
    /// Whether it leaves uncorrelated innovations, so that its noise model can be believed.
    pub has_noise_model: bool,
    /// The most fits that any output is the mean of.
    pub members: usize,
    pub stop: Stop,
    pub trials: Vec<Trial>,
    /// How the ways of fitting several outputs fared against each other.
    pub comparisons: Vec<Finding>,
    /// What each search chose, from which another search of much the same data can go on. With the
    /// output, if it was of one.
    pub winners: Vec<(Option<usize>, Solution)>,
}

impl Candidate {
    pub fn trial(&self, data: &Data, chosen: bool) -> Trial {
        let (solution, score) = (&self.solution, &self.score);
        let mut words = vec![match solution.is_predictor(data) {
            true => format!("unstable, {}", describe(&plant_of(&solution.block))),
            false => describe(&solution.block),
        }];
        words.extend(self.regression.as_ref().map(|_| "by regression".into()));
        if let Some(arma) =
            solution.noise.iter().max_by_key(|arma| (arma.integrates, arma.parameters.len()))
        {
            let name = if arma.integrates { "drift" } else { "noise" };
            words.extend((arma.order() > 0).then(|| format!("{name} of order {}", arma.order())));
            words.extend(arma.ramps.then(|| "ramp".into()));
        }
        words.extend((solution.beginning == Beginning::Steady).then(|| "steady start".into()));
        words.extend((!score.is_causal).then(|| "its direct term may be the controller".into()));
        Trial {
            method: self.family().name().into(),
            description: words.join("; "),
            parameters: self.unknowns,
            expected_percent: if score.is_plausible {
                100.0 * score.expected.sqrt()
            } else {
                f64::INFINITY
            },
            schwarz: Some(score.schwarz).filter(|_| score.is_plausible && score.is_causal),
            explains: score.explains(),
            output: None,
            chosen,
        }
    }

    /// The plant that these parameters stand for.
    fn plant(&self, parameters: &[f64], data: &Data) -> Block {
        let block = self.solution.block.with_parameters(parameters);
        let block = if self.solution.is_predictor(data) { plant_of(&block) } else { block };
        let is_idle = delays_of(&block).iter().all(|delay| *delay == 0);
        Block::Series(block.parts()[usize::from(is_idle)..].to_vec())
    }

    fn root(&self, data: &Data) -> Option<[Matrix; 2]> {
        let (solution, objective) = (&self.solution, Objective::new(&self.solution, data));
        let mut root = match &self.covariance {
            Some(covariance) => covariance.root()?,
            None => Covariance::new(&objective, &objective.at(solution.clone())).root()?,
        };
        if solution.is_predictor(data) {
            const STEP: f64 = 1e-4;
            let centre = solution.block.parameters();
            let plant = |step: f64, j: usize| {
                let moved: Vec<f64> =
                    centre.iter().zip(root.col(j)).map(|(x, change)| x + step * change).collect();
                from_columns(&[self.plant(&moved, data).parameters()])
            };
            let changes: Vec<Matrix> = (0..root.ncols())
                .map(|j| (plant(STEP, j) - plant(-STEP, j)) / (2.0 * STEP))
                .collect();
            let rest = solution.rest(data).map_or(0, |_| self.plant(&centre, data).states());
            return Some([Matrix::zeros(rest, root.ncols()), side_by_side(&changes)]);
        }
        if solution.noise.iter().any(|arma| arma.integrates) {
            // A drift leaves each offset to the mean error, so it is as uncertain as that.
            let mut means = Matrix::zeros(root.nrows(), data.outputs());
            for i in 0..data.outputs() {
                let errors = observed_errors(&self.errors, i);
                means[(objective.offset(i), i)] =
                    deviation(&errors) / independent_samples(&errors).sqrt();
            }
            root = side_by_side(&[
                objective.centring(&objective.training_gram(solution)) * root,
                means,
            ]);
        }
        Some(objective.rest_and_parameters(solution, &root))
    }
}

/// The mean square of each output's errors.
pub fn output_squares(errors: &[Matrix]) -> impl Iterator<Item = f64> {
    let own = |i: usize| errors.iter().map(|run| run.columns(i, 1).into()).collect::<Vec<_>>();
    (0..errors[0].ncols()).map(move |i| mean_square(&own(i)))
}

/// The geometric mean of those. So each output counts by the share by which its error changes,
/// whatever its size.
pub fn typical_square(errors: &[Matrix]) -> f64 {
    math::exp(output_squares(errors).map(math::ln).sum::<f64>() / errors[0].ncols() as f64)
}

impl Estimate {
    /// The typical square of its errors on new inputs.
    pub fn expected(&self) -> f64 {
        typical_square(&self.errors) * (1.0 + self.excess / (mean_square(&self.errors) + ROUNDING))
    }

    pub fn new(candidate: &Candidate, data: &Data) -> Self {
        Self { root: candidate.root(data), ..Self::without_covariance(candidate, data) }
    }

    pub fn without_covariance(candidate: &Candidate, data: &Data) -> Self {
        let (solution, score) = (&candidate.solution, &candidate.score);
        let mut parameters = solution.block.parameters();
        parameters
            .iter_mut()
            .rev()
            .zip(candidate.shifts.iter().rev())
            .for_each(|(offset, shift)| *offset -= shift);
        let block = candidate.plant(&parameters, data);
        let shifted = |run: &Matrix| run.map_with_location(|_, i, y| y - candidate.shifts[i]);
        let rest = match solution.is_predictor(data) {
            true => data.runs.iter().find(|run| run.at_rest).map(|run| steady_state(&block, run)),
            false => solution.rest(data),
        };
        Self {
            block,
            rest: rest.unwrap_or_default(),
            root: None,
            errors: candidate.errors.clone(),
            responses: solution.simulated(data).iter().map(shifted).collect(),
            excess: score.expected - score.fitted,
            chance: (2.0 / score.independent).sqrt(),
            schwarz: score.schwarz,
            explains: false,
            is_determined: score.is_determined(),
            has_noise_model: score.is_uncorrelated,
            members: 1,
            stop: solution.stop,
            trials: Vec::new(),
            comparisons: Vec::new(),
            winners: vec![(None, solution.clone())],
        }
    }

    /// The members have fitted the same noise, so they are taken to err together, which gives the
    /// widest intervals.
    pub fn mean(mut members: Vec<Self>) -> Self {
        if members.len() == 1 {
            return members.remove(0);
        }
        let (count, mean) = (members.len(), |parts: Vec<&[Matrix]>| mean_errors(parts.into_iter()));
        let all = Self::joined(&members, Block::mean, mean, (count as f64).sqrt());
        Self {
            members: members.iter().map(|own| own.members).sum(),
            schwarz: members[0].schwarz,
            ..all
        }
    }

    /// One for each output.
    pub fn stacked(parts: &[Self]) -> Self {
        let beside = |parts: Vec<&[Matrix]>| {
            let of_run = |run: usize| {
                side_by_side(&parts.iter().map(|part| part[run].clone()).collect::<Vec<_>>())
            };
            (0..parts[0].len()).map(of_run).collect()
        };
        Self::joined(parts, Block::Stack, beside, 1.0)
    }

    fn joined(
        parts: &[Self],
        join: fn(Vec<Block>) -> Block,
        join_runs: impl Fn(Vec<&[Matrix]>) -> Vec<Matrix>,
        spread: f64,
    ) -> Self {
        let roots: Option<Vec<&[Matrix; 2]>> =
            parts.iter().map(|part| part.root.as_ref()).collect();
        Self {
            block: join(parts.iter().map(|part| part.block.clone()).collect()),
            rest: parts.iter().flat_map(|part| part.rest.clone()).collect(),
            root: roots.map(|roots| independent(&roots).map(|rows| rows * spread)),
            errors: join_runs(parts.iter().map(|part| &part.errors[..]).collect()),
            responses: join_runs(parts.iter().map(|part| &part.responses[..]).collect()),
            excess: parts.iter().map(|part| part.excess).sum::<f64>() / parts.len() as f64,
            chance: parts.iter().map(|part| part.chance).sum::<f64>() / parts.len() as f64,
            schwarz: parts.iter().map(|part| part.schwarz).sum(),
            explains: parts.iter().all(|part| part.explains),
            is_determined: parts.iter().all(|part| part.is_determined),
            has_noise_model: parts.iter().all(|part| part.has_noise_model),
            members: parts.iter().map(|part| part.members).max().unwrap_or(1),
            stop: parts
                .iter()
                .map(|part| part.stop)
                .find(|stop| *stop != Stop::Converged)
                .unwrap_or(Stop::Converged),
            trials: parts.iter().flat_map(|part| part.trials.clone()).collect(),
            comparisons: Vec::new(),
            winners: parts.iter().flat_map(|part| part.winners.clone()).collect(),
        }
    }

    /// F of [`Model::covariance_root`](blockid_core::Model), for a model that has so many
    /// parameters before these.
    pub fn covariance_root(&self, before: usize) -> Option<Matrix> {
        let [rest, parameters] = independent(&[self.root.as_ref()?]);
        Some(blockid_core::numeric::least_squares::narrowed(stacked(&[
            rest,
            Matrix::zeros(before, parameters.ncols()),
            parameters,
        ])))
    }
}

/// The root of the covariance of several parts that have nothing in common.
fn independent(roots: &[&[Matrix; 2]]) -> [Matrix; 2] {
    let (total, mut stream) = (
        roots.iter().map(|root| root[1].ncols()).sum(),
        Seed::default().stream("covariance", roots.len()),
    );
    let directions = match total > MOST_DIRECTIONS {
        true => Matrix::from_fn(total, MOST_DIRECTIONS, |_, _| {
            stream.gaussian() / (MOST_DIRECTIONS as f64).sqrt()
        }),
        false => Matrix::identity(total, total),
    };
    [0, 1].map(|rows| {
        let mut first = 0;
        let own = |root: &&[Matrix; 2]| {
            first += root[1].ncols();
            &root[rows] * directions.rows(first - root[1].ncols(), root[1].ncols())
        };
        stacked(&roots.iter().map(own).collect::<Vec<_>>())
    })
}
