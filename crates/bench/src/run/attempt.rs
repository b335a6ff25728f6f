//! One method's try at one problem, within a time limit: in a thread, or in a process with a
//! folder.

use std::io;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::command::process::{Ended, LOG};
use crate::command::{Script, folder};
use crate::method::answer::{Answer, Refusal};
use crate::{Entrant, Plan, Problem, Status};

pub struct Attempt {
    pub outcome: Result<Answer, Refusal>,
    pub seconds: f64,
    pub process: Option<Ended>,
    scratch: Option<TempDir>,
}

fn timed_out(limit: Duration) -> Refusal {
    Refusal(Status::TimedOut, format!("it was stopped after {} s", limit.as_secs_f64()))
}

fn folder_with(problem: &Problem) -> io::Result<TempDir> {
    let scratch = tempfile::Builder::new().prefix("blockid-").tempdir()?;
    folder::write_problem(scratch.path(), problem).map(|()| scratch)
}

impl Attempt {
    pub fn in_thread(entrant: Entrant, problem: Arc<Problem>, plan: &Plan) -> Self {
        let limit = plan.timeout;
        let horizon = plan.options.horizon;
        let monitor = plan.options.monitor.clone();
        let clock = Instant::now();
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            _ = sender.send(entrant.answer_for(&problem, horizon, &monitor))
        });
        let outcome = receiver.recv_timeout(limit).unwrap_or_else(|_| Err(timed_out(limit)));
        Self { outcome, seconds: clock.elapsed().as_secs_f64(), process: None, scratch: None }
    }

    pub fn in_folder(script: &Script, problem: &Problem, plan: &Plan) -> io::Result<Self> {
        let scratch = folder_with(problem)?;
        let limit = plan.timeout;
        let process = script.run(scratch.path(), limit, &plan.options.monitor);
        let read = || folder::read_answer(scratch.path(), problem);
        let outcome = match process.as_ref().map(|ended| &ended.status) {
            Err(cause) => Err(Refusal(Status::Failed, cause.clone())),
            Ok(None) => Err(timed_out(limit)),
            Ok(Some(exit)) => match exit.code {
                Some(0) => read(),
                Some(folder::SKIP) => Err(Refusal(Status::Skipped, String::new())),
                Some(folder::DIVERGE) => read()
                    .map(|answer| Answer { ran_away: true, ..answer })
                    .map_err(|_| Refusal::ran_away()),
                _ => Err(Refusal(Status::Failed, format!("it {}", exit.how))),
            },
        };
        let seconds = process.as_ref().map_or(0.0, |ended| ended.seconds);
        Ok(Self { outcome, seconds, process: process.ok(), scratch: Some(scratch) })
    }

    /// Its folder, with a log. One that ran in this process gets the folder that it would have had,
    /// with `message` as its log.
    pub fn into_folder(self, problem: &Problem, message: &str) -> io::Result<TempDir> {
        if let (Some(scratch), Some(mut ended)) = (self.scratch, self.process) {
            return ended.save_log(scratch.path()).map(|()| scratch);
        }
        let scratch = folder_with(problem)?;
        if let Some(answer) = self.outcome.ok().filter(|answer| answer.has_shape_of(problem)) {
            folder::write_answer(scratch.path(), problem, &answer)?;
        }
        std::fs::write(scratch.path().join(LOG), message).map(|()| scratch)
    }
}
