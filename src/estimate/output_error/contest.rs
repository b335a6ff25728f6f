//! Candidates, and their errors on held-out parts of the training data.
//!
//! A free run never looks at the measured outputs, so a stretch is held out just by not counting it. The
//! rest of its record stays in one piece, and no initial state need be guessed.

use super::Family;
use super::data::Data;
use super::engine::{Freedom, Solution};
use crate::data::Start;
use crate::model::Block;
use crate::numeric::Matrix;
use crate::numeric::stats::{observed, rms};

/// Of more samples than this, the search uses this many and holds out only their last quarter.
const SEARCHED: usize = 20_000;
const CROSS_VALIDATED: usize = 8_000;
const FOLDS: usize = 5;
pub const STEPS: usize = 60;
/// From the fit to everything, these few steps reach the fit without one fold.
const FOLD_STEPS: usize = 6;

/// A way to get a block by regression, without minimising its free-run error.
pub type Recipe = std::sync::Arc<dyn Fn(&Data) -> Option<Block> + Send + Sync>;

#[derive(Clone)]
pub struct Candidate {
    pub family: Family,
    pub name: String,
    pub solution: Solution,
    pub recipe: Option<Recipe>,
    /// Those that the data determine, initial states included.
    pub parameters: usize,
    /// Each sample's error while it was held out.
    pub errors: Vec<f64>,
    pub error: f64,
    /// The error with a margin that grows with the parameters, so that the simpler of two equals wins.
    pub score: f64,
}

pub struct Contest {
    /// What candidates are fitted to.
    pub data: Data,
    /// The data to fit again, if any, and the data to score.
    folds: Vec<(Option<Data>, Data)>,
}

pub fn best(candidates: &[Candidate]) -> Option<&Candidate> {
    candidates
        .iter()
        .filter(|candidate| candidate.score.is_finite())
        .min_by(|a, b| a.score.total_cmp(&b.score))
}

impl Contest {
    /// `warm_up` samples at the start of each run are always fitted and never scored: only they can tell
    /// its initial state.
    pub fn new(data: &Data, warm_up: usize) -> Self {
        let data = data.head(SEARCHED);
        let samples = data.samples();
        let split = |folds: usize, fold: usize| {
            let held =
                move |k: usize, place: usize| k >= warm_up && place * folds / samples == fold;
            (
                data.keeping(|_, k, place| !held(k, place)),
                data.keeping(|_, k, place| held(k, place)),
            )
        };
        if samples > CROSS_VALIDATED {
            let (fitted, scored) = split(4, 3);
            return Self { data: fitted, folds: vec![(None, scored)] };
        }
        let folds = (0..FOLDS)
            .map(|fold| split(FOLDS, fold))
            .map(|(fitted, scored)| (Some(fitted), scored))
            .collect();
        Self { data, folds }
    }

    pub fn weighted(&self, weighting: &[Vec<f64>]) -> Self {
        let weighted = |data: &Data| Data { weighting: weighting.to_vec(), ..data.clone() };
        Self {
            data: weighted(&self.data),
            folds: self
                .folds
                .iter()
                .map(|(fitted, scored)| (fitted.as_ref().map(weighted), scored.clone()))
                .collect(),
        }
    }

    pub fn is_long(&self) -> bool {
        self.folds.len() == 1
    }

    pub fn fit(&self, block: Block, steps: usize) -> Solution {
        Solution::new(block, &self.data).minimised(&self.data, steps, Freedom::All)
    }

    /// Of several starts, the one that is best after a few steps, fitted to the end.
    pub fn fit_best(&self, starts: impl IntoIterator<Item = Block>) -> Option<Solution> {
        let best = starts
            .into_iter()
            .map(|start| self.fit(start, 8))
            .min_by(|a, b| a.cost.total_cmp(&b.cost))?;
        Some(best.minimised(&self.data, STEPS, Freedom::All))
    }

    /// Scores a solution that has been fitted to [`Self::data`].
    pub fn enter(&self, family: Family, name: String, solution: Solution) -> Candidate {
        self.scored(family, name, solution.clone(), None, |data| {
            Some(solution.clone().minimised(data, FOLD_STEPS, Freedom::All))
        })
    }

    pub fn enter_recipe(&self, family: Family, name: String, recipe: Recipe) -> Option<Candidate> {
        let solution = follow(&recipe, &self.data)?;
        Some(
            self.scored(family, name, solution, Some(recipe.clone()), |data| follow(&recipe, data)),
        )
    }

    fn scored(
        &self,
        family: Family,
        name: String,
        solution: Solution,
        recipe: Option<Recipe>,
        refit: impl Fn(&Data) -> Option<Solution>,
    ) -> Candidate {
        let (mut errors, mut parameters) = (Vec::new(), 0);
        for (fitted, scored) in self
            .folds
            .iter()
            .filter(|_| solution.cost.is_finite() && self.stays_bounded(&solution.block))
        {
            let again = fitted.as_ref().map_or(Some(solution.clone()), &refit);
            let runs: Vec<Matrix> = again
                .map_or(vec![Matrix::from_element(1, 1, f64::INFINITY)], |again| {
                    again.errors(scored)
                });
            errors.extend(runs.iter().flat_map(|run| observed(run.as_slice())));
        }
        let error = Some(rms(&errors)).filter(|error| error.is_finite()).unwrap_or(f64::INFINITY);
        if error.is_finite() {
            parameters = Solution { ridge: None, ..solution.clone() }
                .linearised(&self.data.head(2000))
                .inverse_root()
                .ncols();
        }
        // A mode slower than the record cannot be told from an offset, and has a wild steady state.
        let slowest = solution.block.spectral_radius();
        let outlasts_record = (1.0 - slowest) * (self.data.longest() as f64) < 1.0;
        let score = self.score(error, parameters) * if outlasts_record { 1.15 } else { 1.0 };
        Candidate { family, name, solution, recipe, parameters, errors, error, score }
    }

    /// A loop can follow its own record from the fitted state, and still run away from any other. So it is
    /// also run from a steady state, with the inputs forwards and backwards.
    fn stays_bounded(&self, block: &Block) -> bool {
        const FAR: f64 = 30.0;
        self.data.head(4000).runs.iter().all(|run| {
            let backwards =
                run.inputs.map_with_location(|k, j, _| run.inputs[(run.inputs.nrows() - 1 - k, j)]);
            let limit = FAR * run.outputs.iter().fold(1.0, |largest: f64, y| largest.max(y.abs()));
            [&run.inputs, &backwards]
                .into_iter()
                .all(|inputs| block.respond(inputs, Start::Steady).iter().all(|y| y.abs() < limit))
        })
    }

    fn score(&self, error: f64, parameters: usize) -> f64 {
        // Below this the error is the rounding of the data, and only simplicity counts.
        const EXACT: f64 = 1e-7;
        error.max(EXACT) * (1.0 + parameters as f64 / self.data.observations() as f64)
    }
}

/// The recipe's block, with only its initial states fitted.
pub fn follow(recipe: &Recipe, data: &Data) -> Option<Solution> {
    // An initial state has died out long before this.
    const ENOUGH: usize = 400;
    let start = data.keeping(|_, k, _| k < ENOUGH);
    let solution =
        Solution::new(recipe(data)?, data).minimised(&start, 1, Freedom::States).evaluated(data);
    Some(Solution { stop: crate::estimate::Stop::Converged, ..solution })
}

impl Candidate {
    pub fn unscored(family: Family, name: &str, solution: Solution) -> Self {
        let (error, score) = (f64::INFINITY, f64::INFINITY);
        Self {
            family,
            name: name.to_owned(),
            solution,
            recipe: None,
            parameters: 0,
            errors: Vec::new(),
            error,
            score,
        }
    }
}
