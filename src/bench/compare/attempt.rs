//! One method's try at one problem, within a time limit: in a thread, or in a process with a folder.

use std::path::Path;
use std::process::Command;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::cell::Status;
use super::entrant::{Answer, Refusal};
use super::{Entrant, Problem, folder, process};

pub struct Attempt {
    pub outcome: Result<Answer, Refusal>,
    pub seconds: f64,
    pub usage: Option<[f64; 2]>,
    pub stderr: String,
}

fn timed_out(limit: Duration) -> Refusal {
    Refusal(Status::TimedOut, format!("it was stopped after {} s", limit.as_secs_f64()))
}

pub fn in_thread(entrant: Entrant, problem: Arc<Problem>, limit: Duration) -> Attempt {
    let (clock, (sender, receiver)) = (Instant::now(), mpsc::channel());
    std::thread::spawn(move || _ = sender.send(entrant.answer(&problem)));
    let outcome = receiver.recv_timeout(limit).unwrap_or_else(|_| Err(timed_out(limit)));
    Attempt { outcome, seconds: clock.elapsed().as_secs_f64(), usage: None, stderr: String::new() }
}

pub fn in_folder(
    program: &Path,
    arguments: &[String],
    home: &Path,
    problem: &Problem,
    limit: Duration,
) -> std::io::Result<Attempt> {
    let scratch = tempfile::Builder::new().prefix("blockid-").tempdir()?;
    folder::write_problem(scratch.path(), problem)?;
    let located = if program.components().count() > 1 {
        std::path::absolute(home.join(program))?
    } else {
        program.into()
    };
    let mut command = Command::new(located);
    command.args(arguments).arg(std::path::absolute(scratch.path())?).current_dir(home);
    let ended = match process::run(command, limit) {
        Ok(ended) => ended,
        Err(error) => {
            let outcome = Err(Refusal(
                Status::Failed,
                format!("`{}` could not be started: {error}", program.display()),
            ));
            return Ok(Attempt { outcome, seconds: 0.0, usage: None, stderr: String::new() });
        }
    };
    let outcome = match ended
        .status
        .map(|status| (status, status.code().and_then(|code| u8::try_from(code).ok())))
    {
        None => Err(timed_out(limit)),
        Some((_, Some(0))) => folder::read_answer(scratch.path(), problem),
        Some((_, Some(folder::SKIP))) => Err(Refusal(Status::Skipped, String::new())),
        Some((_, Some(folder::DIVERGE))) => Err(Refusal(Status::Diverged, String::new())),
        Some((status, _)) => Err(Refusal(Status::Failed, format!("it ended with {status}"))),
    };
    Ok(Attempt { outcome, seconds: ended.seconds, usage: ended.usage, stderr: ended.stderr })
}
