//! Works through a plan's cells.

mod attempt;
mod cluster;
mod kept;
mod runner;
mod scoring;
pub mod slurm;
pub mod store;
mod survey;

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

pub use runner::Runner;
use scoring::Shared;
pub use scoring::WORKER_COMMAND;
use store::Stored;
use survey::Due;

use super::{Comparison, Score};
use crate::StudyError;

impl<'a> Runner<'a> {
    pub fn run(&self) -> Result<Comparison, StudyError> {
        let (scores, due) = self.survey();
        self.complete(scores, &due)
    }

    pub fn complete(
        &self,
        mut scores: Vec<Option<Score>>,
        due: &[Due],
    ) -> Result<Comparison, StudyError> {
        self.work(due)?.into_iter().for_each(|(place, score)| scores[place] = Some(score));
        Ok(self.plan.comparison(scores.into_iter().flatten().collect()))
    }

    /// Each score with its cell's place. Cells that another process holds are left for last, and
    /// waited for.
    fn work(&self, due: &[Due]) -> Result<Vec<(usize, Score)>, StudyError> {
        self.progress.set_length(due.len() as u64);
        let done = Mutex::new(Vec::new());
        let mut waiting = due.iter().collect::<Vec<_>>();
        let cores = rayon::current_num_threads();
        let failure = OnceLock::new();
        let tell = |count: usize| self.plan.options.monitor.runs(count, due.len());
        tell(0).map_err(|_| StudyError::Cancelled)?;
        for wait in [false, true] {
            let mut draws: HashMap<(usize, usize), Shared> = HashMap::new();
            let queue: Vec<Mutex<Option<Shared>>> = waiting
                .iter()
                .map(|due| {
                    Mutex::new(Some(
                        draws.entry((due.cell.task_plan, due.cell.replicate)).or_default().clone(),
                    ))
                })
                .collect();
            drop(draws);
            let next = AtomicUsize::new(0);
            let held = Mutex::new(Vec::new());
            let threads = (cores / waiting.len().max(1)).max(1);
            let take = || {
                let i = Some(next.fetch_add(1, Ordering::Relaxed))
                    .filter(|_| failure.get().is_none())?;
                Some((*waiting.get(i)?, queue[i].lock().ok()?.take()?))
            };
            let work = || {
                while let Some((due, shared)) = take() {
                    match self.settle(due, &shared, wait, threads) {
                        Ok(Some(score)) => done
                            .lock()
                            .into_iter()
                            .for_each(|mut done| done.push((due.place, score.clone()))),
                        Ok(None) => held.lock().into_iter().for_each(|mut held| held.push(due)),
                        Err(error) => _ = failure.set(error),
                    }
                    let count = done.lock().map_or(0, |done| done.len());
                    self.progress.set_position(count as u64);
                    if tell(count).is_err() {
                        _ = failure.set(StudyError::Cancelled);
                    }
                }
            };
            std::thread::scope(|scope| {
                (0..cores.min(waiting.len())).for_each(|_| _ = scope.spawn(work))
            });
            waiting = held.into_inner().unwrap_or_default();
        }
        failure.into_inner().map_or_else(|| Ok(done.into_inner().unwrap_or_default()), Err)
    }

    fn settle(
        &self,
        Due { cell, attempts, .. }: &Due,
        shared: &Shared,
        wait: bool,
        threads: usize,
    ) -> Result<Option<Score>, StudyError> {
        let Some(_lock) = self.store.lock(&cell.key, wait)? else { return Ok(None) };
        // Two labels for one command share a key, but each has its own folder.
        if let Some(meanwhile) =
            self.newer(cell, *attempts).filter(|score| !self.lacks_folder(cell, score.status))
        {
            return Ok(Some(meanwhile));
        }
        let attempt =
            1 + self.store.get(&cell.key).map_or(0, |stored| stored.attempt).max(*attempts);
        let score = self.score(cell, shared, threads)?;
        let stored = Stored { ingredients: cell.basis.after_run(), attempt, score };
        self.store.put(&cell.key, &stored)?;
        Ok(Some(stored.score))
    }
}
