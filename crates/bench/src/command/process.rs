//! Runs a command within a time limit, and keeps what it prints.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use blockid_core::estimator::Monitor;
use wait4::Wait4;

use super::group;

/// How often the monitor is asked whether to go on.
const PATIENCE: Duration = Duration::from_millis(50);
/// How much of the end of stderr is kept.
const KEPT_BYTES: u64 = 8000;
/// And how much of the end of each stream goes into a log.
const LOGGED_BYTES: u64 = 10_000_000;

/// The file in a kept folder that holds what the command printed.
pub const LOG: &str = "log.txt";

/// How the call of a host's function ended.
pub struct Called {
    /// What a command would have exited with; `None` if it was stopped at the time limit.
    pub status: Option<u8>,
    /// What a command would have written to stderr.
    pub message: String,
    /// The running time, without any time that it waited for its turn.
    pub seconds: f64,
}

pub struct Exit {
    /// `None` if a signal ended it.
    pub code: Option<u8>,
    /// Such as `ended with exit status: 1`.
    pub how: String,
}

pub struct Ended {
    /// `None` if it was stopped at the time limit.
    pub status: Option<Exit>,
    /// Or its stdout, if it wrote only there.
    pub stderr: String,
    pub seconds: f64,
    /// Its CPU seconds and peak megabytes, with those of the children that it waited for.
    pub usage: Option<[f64; 2]>,
    /// Its stdout and its stderr.
    streams: [File; 2],
}

impl Ended {
    pub fn of_call(Called { status, message, seconds }: Called) -> std::io::Result<Self> {
        let mut log = tempfile::tempfile()?;
        log.write_all(message.as_bytes())?;
        Ok(Self {
            status: status.map(|code| Exit { code: Some(code), how: "ended with an error".into() }),
            stderr: tail(&mut log)?,
            seconds,
            usage: None,
            streams: [tempfile::tempfile()?, log],
        })
    }

    /// Saves the log after whatever the command itself wrote under that name.
    pub fn save_log(&mut self, folder: &Path) -> std::io::Result<()> {
        let mut log = File::options().create(true).append(true).open(folder.join(LOG))?;
        for stream in &mut self.streams {
            stream.seek(SeekFrom::Start(stream.metadata()?.len().saturating_sub(LOGGED_BYTES)))?;
            std::io::copy(&mut stream.take(LOGGED_BYTES), &mut log)?;
        }
        Ok(())
    }
}

/// The words, quoted as a shell would need them.
pub fn quoted(words: &[impl AsRef<str>]) -> String {
    shlex::Quoter::new().allow_nul(true).join(words.iter().map(AsRef::as_ref)).unwrap_or_default()
}

/// A monitor that cancels stops it as the time limit does.
pub fn run(mut command: Command, limit: Duration, monitor: &Monitor) -> std::io::Result<Ended> {
    // A file, since a pipe would stay open for as long as any grandchild lives.
    let mut log = tempfile::tempfile()?;
    let mut printed = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(log.try_clone()?);
    let clock = Instant::now();
    let child = group::spawn(command)?;
    let id = child.id();
    let (finished, waiting) = mpsc::channel::<()>();
    let (ended, seconds, timed_out) = std::thread::scope(|scope| {
        let watchdog = scope.spawn(move || {
            let timed_out = loop {
                let pause = limit.saturating_sub(clock.elapsed()).min(PATIENCE);
                if waiting.recv_timeout(pause) != Err(mpsc::RecvTimeoutError::Timeout) {
                    break false;
                } else if clock.elapsed() >= limit || monitor.tell().is_err() {
                    break true;
                }
            };
            // A process group keeps its number for as long as anything in it lives. On Windows,
            // that of a process which has ended may be another's by now.
            if timed_out || cfg!(unix) {
                group::stop(id);
            }
            timed_out
        });
        let ended = { child }.wait4();
        let seconds = clock.elapsed().as_secs_f64();
        drop(finished);
        (ended, seconds, watchdog.join().unwrap_or(false))
    });
    let wait4::ResUse { status, rusage } = ended?;
    let usage = Some([(rusage.utime + rusage.stime).as_secs_f64(), 1e-6 * rusage.maxrss as f64]);
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    let stderr = tail(if log.metadata()?.len() > 0 { &mut log } else { &mut printed })?;
    Ok(Ended {
        status: (!timed_out).then(|| Exit { code, how: format!("ended with {status}") }),
        stderr,
        seconds,
        usage,
        streams: [printed, log],
    })
}

pub fn tail(log: &mut File) -> std::io::Result<String> {
    let skipped = log.metadata()?.len().saturating_sub(KEPT_BYTES);
    let mut bytes = Vec::new();
    log.seek(SeekFrom::Start(skipped))?;
    log.take(KEPT_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).replace(|c: char| c.is_control() && c != '\n', " ");
    Ok(format!("{}{}", if skipped > 0 { "… " } else { "" }, text.trim()))
}
