//! Candidates, and how they are scored.
//!
//! A quarter of each record is held out. A free run never looks at the measured outputs, so it just goes
//! on into that stretch, and no initial state need be guessed.

use super::Family;
use super::arx::Arx;
use super::data::Data;
use super::engine::Solution;
use super::merit::{Merit, Yardstick};
use super::{plausible, structure};
use crate::model::Block;
use crate::numeric::stats::{deviation, observed, rms};
use crate::numeric::{Columns, Matrix};

pub const STEPS: usize = 40;

/// A way to get a block by regression, without minimising its free-run error.
pub type Recipe = std::sync::Arc<dyn Fn(&Data) -> Option<Block> + Send + Sync>;

#[derive(Clone)]
pub struct Candidate {
    pub family: Family,
    pub solution: Solution,
    /// With its name.
    pub recipe: Option<(String, Recipe)>,
    /// The RMSE on the held-out samples.
    pub held_out: f64,
    pub merit: Merit,
}

pub struct Contest {
    /// What candidates are fitted to.
    pub data: Data,
    /// The same runs, in which only the held-out samples count.
    pub held: Data,
    /// The same runs, in which all count.
    pub whole: Data,
    pub yardstick: Yardstick,
}

pub fn best(candidates: &[Candidate]) -> Option<&Candidate> {
    ranked(candidates).first().copied()
}

pub fn ranked<'a>(candidates: impl IntoIterator<Item = &'a Candidate>) -> Vec<&'a Candidate> {
    let mut ranked: Vec<&Candidate> =
        candidates.into_iter().filter(|candidate| candidate.score().is_finite()).collect();
    ranked.sort_by(|a, b| a.score().total_cmp(&b.score()));
    ranked
}

/// Of the errors that count; infinite if one of them is.
pub fn pooled(errors: &[Matrix]) -> f64 {
    let all: Vec<f64> = errors.iter().flat_map(|run| observed(run.as_slice())).collect();
    Some(rms(&all)).filter(|error| error.is_finite()).unwrap_or(f64::INFINITY)
}

impl Contest {
    /// Holds out the last quarter; or an earlier one, if without it an input hardly moves or the outputs
    /// are all missing there.
    pub fn new(whole: Data) -> Self {
        let split = |quarter: usize| {
            let is_held = move |samples: usize, k: usize| 4 * k / samples == quarter;
            (
                whole.keeping(|run, k| !is_held(run.inputs.nrows(), k)).trimmed(),
                whole.keeping(|run, k| is_held(run.inputs.nrows(), k)),
            )
        };
        let is_telling = |(fitted, held): &(Data, Data)| {
            let [part, all] = [fitted, &whole].map(|data| data.stack(|run| run.inputs.clone()));
            let moves = |j| deviation(part.col(j)) >= 0.2 * deviation(all.col(j));
            (0..all.ncols()).all(moves) && 20 * held.observations() > whole.observations()
        };
        let (data, held) =
            [3, 2, 1, 0].into_iter().map(split).find(is_telling).unwrap_or_else(|| split(3));
        Self::of(data, held, whole)
    }

    fn of(data: Data, held: Data, whole: Data) -> Self {
        let delays = super::delays::estimate(&data);
        let regression = data.head(4000).for_regression(&delays);
        let errors = |order: usize| {
            let block = Arx::fit(&regression, order, 1e-9)?.block(&delays);
            Some(Solution::new(block, &data).with_best_states(&data).errors(&data))
        };
        let least =
            [1, 2, 4].into_iter().filter_map(errors).min_by(|a, b| pooled(a).total_cmp(&pooled(b)));
        let errors =
            least.unwrap_or_else(|| data.runs.iter().map(|run| run.outputs.clone()).collect());
        let yardstick = Yardstick::new(&errors, whole.longest());
        Self { data, held, whole, yardstick }
    }

    pub fn of_output(&self, output: usize) -> Self {
        let [data, held, whole] =
            [&self.data, &self.held, &self.whole].map(|data| data.of_output(output));
        Self::of(data, held, whole)
    }

    pub fn fit(&self, block: Block, steps: usize) -> Solution {
        Solution::new(block, &self.data).improved(&self.data, steps)
    }

    /// Fits a solution to the end, and scores it.
    pub fn finish(&self, family: Family, solution: Solution) -> Candidate {
        self.enter(family, solution.improved(&self.data, STEPS))
    }

    pub fn enter_recipe(&self, family: Family, name: String, recipe: Recipe) -> Option<Candidate> {
        Some(self.scored(family, follow(&recipe, &self.data)?, Some((name, recipe))))
    }

    /// Scores a solution that has been fitted to [`Self::data`].
    pub fn enter(&self, family: Family, solution: Solution) -> Candidate {
        self.scored(family, solution, None)
    }

    fn scored(
        &self,
        family: Family,
        solution: Solution,
        recipe: Option<(String, Recipe)>,
    ) -> Candidate {
        let mut candidate =
            Candidate { family, solution, recipe, held_out: f64::INFINITY, merit: Merit::NONE };
        let solution = &candidate.solution;
        if self.admits(solution) {
            let simulated = plausible::simulated(solution, &self.whole);
            candidate.held_out = pooled(&self.held.errors(&simulated));
            candidate.merit = Merit::of(&candidate, &self.data.errors(&simulated), self.yardstick);
        }
        candidate
    }

    pub fn admits(&self, Solution { cost, block, .. }: &Solution) -> bool {
        cost.is_finite()
            && structure::extrapolates_tamely(block)
            && (!structure::has_loop(block) || plausible::stays_bounded(block, &self.whole))
    }
}

impl Candidate {
    /// What the search goes by.
    pub fn score(&self) -> f64 {
        self.merit.promise
    }

    pub fn parameters(&self) -> usize {
        structure::unknowns(&self.solution.block)
    }

    pub fn name(&self) -> String {
        self.recipe
            .as_ref()
            .map_or_else(|| structure::describe(&self.solution.block), |(name, _)| name.clone())
    }

    pub fn is_linear(&self) -> bool {
        [Family::Linear, Family::Arx].contains(&self.family)
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.score() < self.score() { other } else { self }
    }

    /// The same structure, fitted to other data of the same runs.
    pub fn refitted(&self, data: &Data) -> Solution {
        let again = match &self.recipe {
            Some((_, recipe)) => follow(recipe, data),
            None => Some(self.solution.clone().with_best_states(data).improved(data, 2 * STEPS)),
        };
        again.unwrap_or_else(|| Solution { cost: f64::INFINITY, ..self.solution.clone() })
    }

    /// The same structure in another contest on the same runs.
    pub fn moved_to(&self, contest: &Contest) -> Self {
        contest.scored(self.family, self.refitted(&contest.data), self.recipe.clone())
    }
}

/// The recipe's block, with only its initial states fitted.
fn follow(recipe: &Recipe, data: &Data) -> Option<Solution> {
    let solution = Solution::new(recipe(data)?, data).with_best_states(data).evaluated(data);
    Some(Solution { stop: crate::estimate::Stop::Converged, ..solution })
}
