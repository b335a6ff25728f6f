//! Works through a plan's cells on this machine.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use indicatif::ProgressBar;

use super::attempt::{self, Attempt};
use super::cell::{Score, Status};
use super::entrant::Refusal;
use super::plan::Cell;
use super::store::Stored;
use super::{Comparison, Entrant, Plan, Problem, Store, grading};
use crate::bench::StudyError;
use crate::bench::task::Draw;

pub struct Runner<'a> {
    pub plan: &'a Plan,
    pub store: Option<&'a Store>,
    /// The `blockid` program. With it our methods run as commands do, each in a process of its own.
    pub worker: Option<PathBuf>,
    pub progress: ProgressBar,
    /// Whether to run even what the store holds.
    pub afresh: bool,
}

/// A cell that has to be run.
pub struct Due<'a> {
    pub place: usize,
    pub cell: &'a Cell,
    /// The attempts so far.
    pub attempts: usize,
}

/// A replicate's data, made by whichever of its cells comes first and dropped with the last.
type Shared = Arc<OnceLock<Result<(Draw, Arc<Problem>), String>>>;

impl<'a> Runner<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, store: None, worker: None, progress: ProgressBar::hidden(), afresh: false }
    }

    /// The score of each cell that is finished, and the cells that are not.
    pub fn survey(&self) -> (Vec<Option<Score>>, Vec<Due<'a>>) {
        let (mut scores, mut due) = (Vec::new(), Vec::new());
        for (place, cell) in self.plan.cells.iter().enumerate() {
            let stored = self.store.and_then(|store| store.get(&cell.key));
            let holds = |stored: &Stored| {
                !self.afresh
                    && !stored.score.status.is_failure()
                    && stored.ingredients == cell.ingredients
            };
            scores.push(match (&self.plan.heats[cell.heat].absent, stored) {
                (Some(advice), _) => {
                    Some(self.plan.unscored(cell, Status::Skipped, advice.clone()))
                }
                (None, Some(stored)) if holds(&stored) => {
                    Some(self.within_limit(cell, stored.score))
                }
                (None, other) => {
                    due.push(Due {
                        place,
                        cell,
                        attempts: other.map_or(0, |stored| stored.attempt),
                    });
                    None
                }
            });
        }
        (scores, due)
    }

    /// A result that was reached under a longer time limit is held to this study's, as its rivals are.
    fn within_limit(&self, cell: &Cell, score: Score) -> Score {
        match score.fit_seconds.filter(|seconds| *seconds > self.plan.timeout.as_secs_f64()) {
            Some(seconds) => {
                let message =
                    format!("its stored run took {seconds:.1} s, which is over the limit");
                Score {
                    fit_seconds: Some(seconds),
                    ..self.plan.unscored(cell, Status::TimedOut, message)
                }
            }
            None => score,
        }
    }

    /// One line for each task, method and reason to run it.
    pub fn reasons(&self, due: &[Due]) -> Vec<String> {
        let history =
            self.store.filter(|_| !due.is_empty()).map(Store::history).unwrap_or_default();
        let mut counts: BTreeMap<(usize, usize, String), usize> = BTreeMap::new();
        for Due { cell, attempts, .. } in due {
            let Score { task, method, replicate, .. } =
                self.plan.unscored(cell, Status::Failed, String::new());
            let changes = |earlier: &super::cell::Ingredients| {
                let names = cell
                    .ingredients
                    .keys()
                    .chain(earlier.keys().filter(|name| !cell.ingredients.contains_key(*name)));
                names
                    .filter(|name| earlier.get(*name) != cell.ingredients.get(*name))
                    .cloned()
                    .collect::<Vec<_>>()
            };
            let nearest = history
                .get(&(task, method, replicate))
                .into_iter()
                .flatten()
                .map(changes)
                .min_by_key(|changes| (changes.len(), changes.clone()));
            let reason = match nearest {
                _ if self.afresh => "--afresh".into(),
                Some(changes) if *attempts > 0 && !changes.is_empty() => {
                    "its files changed while it ran".into()
                }
                _ if *attempts > 0 => "failed before, so retried".into(),
                Some(changes) => format!("{} changed", changes.join(" and ")),
                None => "not run before".into(),
            };
            *counts.entry((cell.heat, cell.method, reason)).or_default() += 1;
        }
        let line = |((heat, method, reason), count): ((usize, usize, String), usize)| {
            format!(
                "{} on {}: {count} to run ({reason})",
                self.plan.heats[heat].methods[method].0, self.plan.heats[heat].label
            )
        };
        counts.into_iter().map(line).collect()
    }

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

    /// Each score with its cell's place. Cells that another process holds are left for last, and waited for.
    pub fn work(&self, due: &[Due]) -> Result<Vec<(usize, Score)>, StudyError> {
        self.progress.set_length(due.len() as u64);
        let (done, mut waiting) = (Mutex::new(Vec::new()), due.iter().collect::<Vec<_>>());
        let (cores, failure) = (rayon::current_num_threads(), OnceLock::new());
        for wait in [false, true] {
            let mut draws: HashMap<(usize, usize), Shared> = HashMap::new();
            let queue: Vec<Mutex<Option<Shared>>> = waiting
                .iter()
                .map(|due| {
                    Mutex::new(Some(
                        draws.entry((due.cell.heat, due.cell.replicate)).or_default().clone(),
                    ))
                })
                .collect();
            drop(draws);
            let (next, held, threads) = (
                AtomicUsize::new(0),
                Mutex::new(Vec::new()),
                (cores / waiting.len().max(1)).max(1),
            );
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
                    self.progress.set_position(done.lock().map_or(0, |done| done.len() as u64));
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
        let Some(store) = self.store else { return self.score(cell, shared, threads).map(Some) };
        let Some(_lock) = store.lock(&cell.key, wait)? else { return Ok(None) };
        if let Some(meanwhile) = store.get(&cell.key).filter(|stored| stored.attempt > *attempts) {
            return Ok(Some(meanwhile.score));
        }
        let (score, mut ingredients) =
            (self.score(cell, shared, threads)?, cell.ingredients.clone());
        // A script that was edited meanwhile must not pass for the one that the key stands for.
        ingredients.extend(self.plan.heats[cell.heat].methods[cell.method].1.ingredients());
        let stored = Stored { ingredients, attempt: attempts + 1, score };
        store.put(&cell.key, &stored)?;
        Ok(Some(stored.score))
    }

    fn score(&self, cell: &Cell, shared: &Shared, threads: usize) -> Result<Score, StudyError> {
        let heat = &self.plan.heats[cell.heat];
        let (source, dice) = (&*heat.task.source, heat.task.dice(self.plan.seed, cell.replicate));
        let make = || {
            source
                .draw(&dice)
                .map(|draw| (Arc::new(Problem::new(&draw, &dice)), draw))
                .map(|(problem, draw)| (draw, problem))
                .map_err(|error| error.to_string())
        };
        let (draw, problem) =
            shared.get_or_init(make).as_ref().map_err(StudyError::job(&heat.label))?;
        let limit = self.plan.timeout;
        let attempt = match (&heat.methods[cell.method].1, &self.worker) {
            (Entrant::Command { words, folder }, _) => {
                attempt::in_folder(Path::new(&words[0]), &words[1..], folder, problem, limit)
            }
            (ours @ Entrant::Ours { .. }, Some(worker)) => {
                let arguments =
                    ["predict".into(), format!("--threads={threads}"), ours.description()];
                attempt::in_folder(worker, &arguments, Path::new("."), problem, limit)
            }
            (entrant, _) => Ok(attempt::in_thread(entrant.clone(), problem.clone(), limit)),
        };
        let Attempt { outcome, seconds, usage, stderr } =
            attempt.map_err(StudyError::job("a temporary folder"))?;
        let graded = outcome
            .and_then(|answer| grading::grade(&answer, draw, &problem.outputs, source, &dice))
            .map_err(|Refusal(status, cause)| {
                Refusal(status, format!("{cause}\n{stderr}").trim().into())
            });
        let (mut score, named) =
            (Score::of(graded), self.plan.unscored(cell, Status::Scored, String::new()));
        let used = ["cpu seconds", "peak megabytes"].into_iter().zip(usage.into_iter().flatten());
        score.measures.splice(..0, used.map(|(name, value)| (name.into(), Some(value))));
        Ok(Score {
            task: named.task,
            method: named.method,
            replicate: named.replicate,
            fit_seconds: Some(seconds),
            ..score
        })
    }
}
