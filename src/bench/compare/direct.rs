//! Scores our own methods on the thread pool, with no cache, time limit or process of their own. The experiments
//! compare in this way, so that their comparisons share the cores with the rest of their work.

use rayon::prelude::*;

use super::{Entrant, Problem, Score, grading};
use crate::bench::StudyError;
use crate::bench::task::Task;
use crate::data::Seed;

/// One replicate of the task, with the data that `compare` would draw. The scores have no method's label yet.
pub fn scores(
    task: &Task,
    seed: Seed,
    replicate: usize,
    methods: &[&Entrant],
) -> Result<Vec<Score>, StudyError> {
    let dice = task.dice(seed, replicate);
    let draw = task.source.draw(&dice)?;
    let problem = Problem::new(&draw, &dice);
    let score = |method: &&Entrant| {
        let outcome = method.told(&problem).answer(&problem).and_then(|answer| {
            grading::grade(&answer, &draw, &problem.outputs, &*task.source, &dice)
        });
        Score { task: task.name.clone(), replicate, ..Score::of(outcome) }
    };
    Ok(methods.par_iter().with_max_len(1).map(score).collect())
}
