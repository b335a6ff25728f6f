//! One cell, from its draw to its score and its kept folder.

use std::sync::{Arc, OnceLock};

use super::attempt::Attempt;
use super::kept::Kept;
use super::runner::Runner;
use crate::command::Script;
use crate::scoring::cell::Given;
use crate::scoring::trace::Trace;
use crate::scoring::{grading, horizon};
use crate::study::plan::Cell;
use crate::task::{Draw, Fingerprint};
use crate::{Entrant, Problem, Refusal, Score, Status, StudyError};

impl Runner<'_> {
    /// The command line that runs this method, if it has one.
    fn script(&self, entrant: &Entrant, threads: usize) -> Option<Script> {
        match entrant {
            Entrant::Command(script) => Some(script.clone()),
            Entrant::Rust(_) => None,
            Entrant::Ours { .. } => {
                let mut words = self.worker.clone().unwrap_or(vec!["blockid".into()]);
                words.extend([
                    WORKER_COMMAND.into(),
                    format!("--threads={threads}"),
                    entrant.description(),
                ]);
                Some(Script { words, home: ".".into(), function: None })
            }
        }
    }

    pub(super) fn score(
        &self,
        cell: &Cell,
        shared: &Shared,
        threads: usize,
    ) -> Result<Score, StudyError> {
        let task_plan = &self.plan.task_plans[cell.task_plan];
        let source = &*task_plan.task.source;
        let sampler = task_plan.task.sampler(self.plan.seed, cell.replicate);
        let horizon = self.plan.options.horizon;
        let make = || {
            let draw = source.draw(&sampler)?;
            let problem = Arc::new(Problem::new(&draw, &sampler));
            let fingerprint = Fingerprint::of(&draw);
            let draw = if horizon.is_some() { horizon::measured(draw, &sampler)? } else { draw };
            Ok(Replicate { problem, fingerprint, draw })
        };
        let Replicate { draw, problem, fingerprint } =
            shared.get_or_init(make).as_ref().map_err(|error| error.about(&task_plan.label))?;

        let entrant = task_plan.methods[cell.method].1.told(problem);
        let script = self.script(&entrant, threads);
        let attempt = match &script {
            Some(script) if self.worker.is_some() || matches!(entrant, Entrant::Command(_)) => {
                Attempt::in_folder(script, problem, self.plan)
                    .map_err(StudyError::job("a temporary folder"))?
            }
            _ => Attempt::in_thread(entrant.clone(), problem.clone(), self.plan),
        };

        self.plan.options.monitor.check().map_err(|_| StudyError::Cancelled)?;
        let predicted = horizon
            .zip(attempt.outcome.as_ref().ok())
            .map(|(horizon, answer)| horizon::predicted(answer, problem, &draw.tests, horizon));
        let outcome = predicted.as_ref().unwrap_or(&attempt.outcome);
        let answer =
            outcome.as_ref().map_err(|Refusal(status, cause)| Refusal(*status, cause.clone()));
        let graded =
            Score::of(answer.and_then(|answer| {
                grading::grade(answer, draw, &problem.outputs, source, &sampler)
            }));
        let (stderr, usage) =
            attempt.process.as_ref().map_or(("", None), |ended| (&ended.stderr, ended.usage));
        let answer = outcome.as_ref().ok().filter(|answer| answer.has_shape_of(problem));
        let message = match answer {
            Some(answer) if graded.status == Status::Scored => answer.remark.clone(),
            _ => format!("{}\n{stderr}", graded.message).trim().into(),
        };
        let used = ["cpu seconds", "peak megabytes"].into_iter().zip(usage.into_iter().flatten());
        let trace = answer
            .and_then(|answer| Trace::of(answer, draw, problem, graded.status == Status::Diverged));
        let mut score = Score {
            rmse: graded.rmse,
            fit_seconds: Some(attempt.seconds),
            measures: used
                .map(|(name, value)| (name.into(), Some(value)))
                .chain(graded.measures)
                .collect(),
            data: Some(*fingerprint),
            given: Some(Box::new(Given {
                hints: problem.hints.clone(),
                method: entrant.description(),
            })),
            trace: trace.map(Box::new),
            ..self.plan.unscored(cell, graded.status, message)
        };

        let kept = Kept::of(&self.plan.out, &score);
        let failed = score.status.is_failure();
        if !failed && !self.plan.options.keep {
            kept.clear();
            return Ok(score);
        }
        let filled = attempt
            .into_folder(problem, &score.message)
            .and_then(|folder| kept.fill(folder.path(), &cell.key));
        match (filled, script.filter(|_| failed)) {
            (Err(error), _) if !failed => return Err(StudyError::job(kept.0.display())(error)),
            (Err(error), _) => {
                score.message +=
                    &format!("\nIts folder could not be kept in {}: {error}", kept.0.display())
            }
            (Ok(()), Some(script)) => score.message += &script.to_repeat(&kept.0),
            (Ok(()), None) => {}
        }
        Ok(score)
    }
}

pub struct Replicate {
    draw: Draw,
    problem: Arc<Problem>,
    fingerprint: Fingerprint,
}

/// A replicate's data, made by whichever of its cells comes first and dropped with the last.
pub type Shared = Arc<OnceLock<Result<Replicate, StudyError>>>;

/// The hidden command by which one of our methods answers a folder.
pub const WORKER_COMMAND: &str = "run-method";
