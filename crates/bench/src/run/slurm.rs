//! Runs the missing cells as Slurm job arrays. Each element repeats this command for one cell, and
//! leaves the result in the shared folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use blockid_core::common::files::write_whole;
use serde::{Deserialize, Serialize};

use super::cluster::{self, Array, States, has_ended};
use super::runner::Runner;
use super::survey::Due;
use crate::command::group::Interrupt;
use crate::command::process;
use crate::command::process::quoted;
use crate::digest::digest;
use crate::study::resources::Request;
use crate::{Comparison, Score, Status, StudyError};

/// The hidden option by which an element learns its cell, as `KEY:ATTEMPTS`.
pub const ELEMENT_OPTION: &str = "slurm-cell";

/// NFS may hide a new file for 60 s.
const FILE_DELAY: Duration = Duration::from_secs(70);
/// How long `squeue` may keep failing, as it does while the controller restarts.
const SILENCE: Duration = Duration::from_secs(120);
/// The controller serves everyone, so the longer a job takes, the more rarely it is asked.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// An array that has not been seen to end. It is on disk meanwhile, so that a later run can wait
/// for it.
#[derive(Serialize, Deserialize)]
struct Submitted {
    array: Array,
    /// The key of each element's cell.
    keys: Vec<String>,
}

pub struct Slurm<'a> {
    pub runner: &'a Runner<'a>,
    /// The line that started this study.
    pub command: Vec<String>,
    /// The later override the earlier.
    pub requests: [&'a Request; 2],
    pub tell: &'a dyn Fn(String),
}

impl Slurm<'_> {
    fn folder(&self) -> PathBuf {
        let folder = self.runner.plan.out.join("slurm");
        std::path::absolute(&folder).unwrap_or(folder)
    }

    fn note_of(&self, array: &Array) -> PathBuf {
        self.folder().join(format!("{}.json", array.id))
    }

    /// Waits for the jobs.
    pub fn complete(
        &self,
        mut scores: Vec<Option<Score>>,
        due: &[Due],
    ) -> Result<Comparison, StudyError> {
        let interrupt = Interrupt::put_off();
        let mut open = due.iter().collect::<Vec<_>>();
        self.runner.progress.set_length(due.len() as u64);
        let earlier = self.earlier(due)?;
        for submitted in &earlier {
            (self.tell)(format!(
                "Slurm job {} of an earlier run is still there; waiting for it",
                submitted.array.id
            ));
            self.wait(submitted, &earlier, &interrupt)?;
        }
        // What those leave undone is submitted again.
        self.runner.store.refresh();
        open.retain(|due| {
            scores[due.place] = self
                .runner
                .newer(due.cell, due.attempts)
                .filter(|score| !score.status.is_failure());
            scores[due.place].is_none()
        });

        let wished = self.requests.iter().rev().find_map(|request| request.array_size);
        let mut size = if open.is_empty() {
            1
        } else {
            cluster::array_limit().min(wished.map_or(usize::MAX, usize::from))
        };
        if size == 0 {
            return Err(StudyError::Job("this cluster allows no job arrays".into()));
        }
        while !open.is_empty() && !interrupt.is_pending() {
            self.runner.progress.set_position((due.len() - open.len()) as u64);
            let stored =
                |due: &Due| self.runner.store.get(&due.cell.key).map_or(0, |stored| stored.attempt);
            let batch: Vec<(&Due, usize)> =
                open.iter().take(size).map(|due| (*due, stored(due))).collect();
            let submitted = match self.submit(&batch)? {
                Ok(submitted) => submitted,
                Err(refusal) if batch.len() > 1 && cluster::is_for_size(&refusal) => {
                    size = batch.len() / 2;
                    (self.tell)(format!(
                        "Slurm refused {} jobs at once; trying {size}",
                        batch.len()
                    ));
                    continue;
                }
                Err(refusal) => {
                    return Err(StudyError::Job(format!("Slurm refused the job: {refusal}")));
                }
            };
            let id = &submitted.array.id;
            let count = batch.len();
            (self.tell)(format!(
                "submitted Slurm job {id} for {count} of the {} to run; Ctrl-C cancels it",
                due.len()
            ));
            let states = self.wait(&submitted, std::slice::from_ref(&submitted), &interrupt)?;
            for ((due, _), score) in
                batch.iter().zip(self.collect(&submitted.array, &batch, &states, &interrupt))
            {
                scores[due.place] = Some(score);
            }
            open.drain(..count);
        }
        drop(interrupt);
        Ok(self.runner.plan.comparison(scores.into_iter().flatten().collect()))
    }

    /// The arrays that are still at work on any of these cells.
    fn earlier(&self, due: &[Due]) -> Result<Vec<Submitted>, StudyError> {
        let (wanted, mut earlier_jobs): (HashSet<&String>, _) =
            (due.iter().map(|due| &due.cell.key).collect(), Vec::new());
        let paths =
            self.folder().read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let read =
            |path: PathBuf| serde_json::from_slice::<Submitted>(&std::fs::read(path).ok()?).ok();
        for submitted in paths
            .filter(|path| path.extension().is_some_and(|kind| kind == "json"))
            .filter_map(read)
        {
            if !submitted.keys.iter().any(|key| wanted.contains(key)) {
                continue;
            }
            let states = submitted
                .array
                .states()
                .map_err(StudyError::job(format!("Slurm job {}", submitted.array.id)))?;
            if states.values().all(|state| has_ended(state)) {
                let _ = std::fs::remove_file(self.note_of(&submitted.array));
            } else {
                earlier_jobs.push(submitted);
            }
        }
        Ok(earlier_jobs)
    }

    /// Each cell comes with its attempts so far. The inner error is Slurm's refusal.
    fn submit(&self, batch: &[(&Due, usize)]) -> Result<Result<Submitted, String>, StudyError> {
        let cells: Vec<String> =
            batch.iter().map(|(due, attempts)| format!("{}:{attempts}", due.cell.key)).collect();
        let word = |path: &Path| quoted(&[path.to_string_lossy()]);
        let script = format!(
            "#!/bin/sh\nexec >>{}/\"${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID.log\" 2>&1\ncd {} || exit\n\
             set -- {}\nshift \"$SLURM_ARRAY_TASK_ID\"\nexec {} --{ELEMENT_OPTION} \"$1\"\n",
            word(&self.folder()),
            word(&std::env::current_dir().map_err(StudyError::job("the working folder"))?),
            cells.join(" "),
            quoted(&self.command)
        );
        let path = self.folder().join(format!("{:.16}.sh", digest(script.as_bytes())));
        write_whole(&path, script.as_bytes())?;
        let options: Vec<String> =
            self.requests.iter().flat_map(|request| request.options()).collect();
        let keys = batch.iter().map(|(due, _)| due.cell.key.clone()).collect();
        let submitted =
            Array::submit(&path, batch.len(), &options).map(|array| Submitted { array, keys });
        if let Ok(submitted) = &submitted {
            write_whole(
                &self.note_of(&submitted.array),
                serde_json::json!(submitted).to_string().as_bytes(),
            )?;
        }
        Ok(submitted)
    }

    /// How each element ended. An interrupt cancels all of `ours`.
    fn wait(
        &self,
        submitted: &Submitted,
        ours: &[Submitted],
        interrupt: &Interrupt,
    ) -> Result<States, StudyError> {
        let array = &submitted.array;
        let began = Instant::now();
        let before = self.runner.progress.position();
        let mut known = States::new();
        let mut heard = began;
        let mut told = None;
        loop {
            match array.states() {
                Ok(states) => {
                    let active = states.values().filter(|state| !has_ended(state)).count();
                    let is_stuck = active > 0
                        && states.values().all(|state| has_ended(state) || state == "PENDING");
                    if let Some(reason) = is_stuck.then(|| array.hindrance()).flatten()
                        && told.replace(reason.clone()).as_ref() != Some(&reason)
                    {
                        (self.tell)(format!(
                            "Slurm job {} has not started, for the reason {reason}; if that is a limit, it never will, so press Ctrl-C and ask for less",
                            array.id
                        ));
                    }
                    known.extend(states.into_iter().filter(|(_, state)| has_ended(state)));
                    self.runner
                        .progress
                        .set_position(before + submitted.keys.len().saturating_sub(active) as u64);
                    heard = Instant::now();
                    if active == 0 {
                        break;
                    }
                }
                Err(cause) if heard.elapsed() > SILENCE || cause.starts_with("--slurm needs") => {
                    let advice = "it may still be running, and the same command waits for it again";
                    return Err(StudyError::Job(format!(
                        "Slurm job {} is out of sight; {advice}: {cause}",
                        array.id
                    )));
                }
                Err(_) => {}
            }
            pause(
                (began.elapsed() / 10).clamp(Duration::from_millis(300), LONGEST_PAUSE),
                interrupt,
            );
            if interrupt.is_pending() {
                for Submitted { array, .. } in ours {
                    (self.tell)(match array.cancel() {
                        Ok(()) => format!(
                            "cancelled Slurm job {}; the same command goes on from what is done",
                            array.id
                        ),
                        Err(cause) => {
                            format!("Slurm job {} could not be cancelled: {cause}", array.id)
                        }
                    });
                }
                return Err(StudyError::Job("interrupted".into()));
            }
        }
        let _ = std::fs::remove_file(self.note_of(array));
        known.extend(array.accounts());
        Ok(known)
    }

    fn collect(
        &self,
        array: &Array,
        batch: &[(&Due, usize)],
        states: &States,
        interrupt: &Interrupt,
    ) -> Vec<Score> {
        let stored = |(due, attempts): &(&Due, usize)| {
            self.runner
                .store
                .get(&due.cell.key)
                .filter(|stored| stored.attempt > *attempts)
                .map(|stored| stored.score)
        };
        let ended_well = |index: &usize| states.get(index).is_none_or(|state| state == "COMPLETED");
        let began = Instant::now();
        self.runner.store.refresh();
        while (0..batch.len()).filter(ended_well).any(|index| stored(&batch[index]).is_none())
            && began.elapsed() < FILE_DELAY
            && !interrupt.is_pending()
        {
            pause(Duration::from_secs(1), interrupt);
            self.runner.store.refresh();
        }
        let score = |(index, element): (usize, &(&Due, usize))| {
            let job = format!("{}_{index}", array.id);
            let stored = stored(element);
            let (status, fate) =
                match states.get(&index).filter(|_| !ended_well(&index)).map(String::as_str) {
                    Some("TIMEOUT") => (
                        Status::TimedOut,
                        " (TIMEOUT): it reached Slurm's time limit, so raise --time".into(),
                    ),
                    Some("OUT_OF_MEMORY") => (
                        Status::Failed,
                        " (OUT_OF_MEMORY): it ran out of memory, so raise --mem".into(),
                    ),
                    state => {
                        (Status::Failed, state.map_or(String::new(), |state| format!(" ({state})")))
                    }
                };
            match stored {
                // Slurm may kill the method a moment before the element, which then stores a crash.
                Some(score) if score.status.is_failure() && !fate.is_empty() => Score {
                    status,
                    message: format!(
                        "Slurm job {job} ended without a result{fate}\n{}",
                        score.message
                    ),
                    ..score
                },
                Some(score) => score,
                None => {
                    let log = std::fs::File::open(self.folder().join(format!("{job}.log")));
                    let log = log.and_then(|mut log| process::tail(&mut log)).unwrap_or_default();
                    let message = format!(
                        "Slurm job {job} ended without a result{fate}; the next run submits it again\n{log}"
                    );
                    self.runner.plan.unscored(element.0.cell, status, message.trim().into())
                }
            }
        };
        batch.iter().enumerate().map(score).collect()
    }
}

fn pause(length: Duration, interrupt: &Interrupt) {
    let began = Instant::now();
    while began.elapsed() < length && !interrupt.is_pending() {
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// The work of one element.
pub fn run_element(runner: &Runner, element: &str) -> Result<(), StudyError> {
    let (key, attempts) = element.split_once(':').unwrap_or((element, "0"));
    let keyed = runner.plan.cells.iter().enumerate().find(|(_, cell)| cell.key == key);
    let (place, cell) = keyed.ok_or_else(|| {
        StudyError::Job(
            "the study's files or programs on this node differ from those it was submitted with"
                .into(),
        )
    })?;
    runner
        .work(&[Due { place, cell, attempts: attempts.parse().unwrap_or(0), reason: None }])
        .map(drop)
}
