//! Scores our own methods on the thread pool, with no cache, time limit or process of their own.
//! The experiments compare in this way, so that their comparisons share the cores with the rest of
//! their work.

use blockid_core::data::Seed;
use rayon::prelude::*;

use super::grading;
use crate::task::Task;
use crate::{Entrant, Problem, Score, StudyError};

/// One replicate of the task, with the data that `compare` would draw. The scores have no method's
/// label yet.
pub fn scores(
    task: &Task,
    seed: Seed,
    replicate: usize,
    methods: &[&Entrant],
) -> Result<Vec<Score>, StudyError> {
    let sampler = task.sampler(seed, replicate);
    let draw = task.source.draw(&sampler)?;
    let problem = Problem::new(&draw, &sampler);
    let score = |method: &&Entrant| {
        let outcome = method.told(&problem).answer(&problem).and_then(|answer| {
            grading::grade(&answer, &draw, &problem.outputs, &*task.source, &sampler)
        });
        Score { task: task.name.clone(), replicate, ..Score::of(outcome) }
    };
    Ok(methods.par_iter().with_max_len(1).map(score).collect())
}
