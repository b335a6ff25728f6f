//! Runs a command in a process group of its own, so that all it starts can be stopped with it.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use blockid_core::estimator::Monitor;

/// How often the monitor is asked whether to go on.
const PATIENCE: Duration = Duration::from_millis(50);
/// How much of the end of stderr is kept.
const KEPT_BYTES: u64 = 8000;
/// And how much of the end of each stream goes into a log.
const LOGGED_BYTES: u64 = 10_000_000;

/// The file in a kept folder that holds what the command printed.
pub const LOG: &str = "log.txt";

/// Set by a host whose other threads may be at work. A `fork` would run its libraries' handlers, and OpenBLAS's then
/// stops its threads in the middle of a call, which never returns.
pub static MUST_NOT_FORK: AtomicBool = AtomicBool::new(false);

/// How the call of a host's function ended.
pub struct Called {
    /// What a command would have exited with; `None` if it was stopped at the time limit.
    pub status: Option<u8>,
    /// What a command would have written to stderr.
    pub message: String,
    /// Without any time that it waited for its turn.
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

    /// After whatever the command itself wrote under that name.
    pub fn save_log(&mut self, folder: &Path) -> std::io::Result<()> {
        let mut log = File::options().create(true).append(true).open(folder.join(LOG))?;
        for stream in &mut self.streams {
            stream.seek(SeekFrom::Start(stream.metadata()?.len().saturating_sub(LOGGED_BYTES)))?;
            std::io::copy(&mut stream.take(LOGGED_BYTES), &mut log)?;
        }
        Ok(())
    }
}

/// As a shell would need them.
pub fn quoted(words: &[impl AsRef<str>]) -> String {
    shlex::Quoter::new().allow_nul(true).join(words.iter().map(AsRef::as_ref)).unwrap_or_default()
}

/// A monitor that cancels stops it as the time limit does.
pub fn run(mut command: Command, limit: Duration, monitor: &Monitor) -> std::io::Result<Ended> {
    // A file, since a pipe would stay open for as long as any grandchild lives.
    let (mut log, mut printed) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(log.try_clone()?);
    let (clock, child) = (Instant::now(), system::spawn(command)?);
    let (id, (finished, waiting)) = (child.id(), mpsc::channel::<()>());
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
            system::stop_group(id);
            timed_out
        });
        let (ended, seconds) = (system::wait(child), clock.elapsed().as_secs_f64());
        drop(finished);
        (ended, seconds, watchdog.join().unwrap_or(false))
    });
    let (status, usage) = ended?;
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
    let (skipped, mut bytes) = (log.metadata()?.len().saturating_sub(KEPT_BYTES), Vec::new());
    log.seek(SeekFrom::Start(skipped))?;
    log.take(KEPT_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).replace(|c: char| c.is_control() && c != '\n', " ");
    Ok(format!("{}{}", if skipped > 0 { "… " } else { "" }, text.trim()))
}

pub use system::{Interrupt, detach, stop_children_on_interrupt};

#[cfg(unix)]
mod system {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, ExitStatus};
    use std::sync::atomic::AtomicI32;
    use std::sync::atomic::Ordering::SeqCst;

    /// The groups that are running. A signal handler may read these, where it could not take a lock.
    static GROUPS: [AtomicI32; 256] = [const { AtomicI32::new(0) }; 256];

    fn replace_group(old: i32, new: i32) {
        GROUPS.iter().any(|slot| slot.compare_exchange(old, new, SeqCst, SeqCst).is_ok());
    }

    pub fn spawn(mut command: Command) -> std::io::Result<Child> {
        detach(&mut command);
        // This makes the child die with us, even of SIGKILL. Without it, the child is started with no `fork`.
        #[cfg(target_os = "linux")]
        if !super::MUST_NOT_FORK.load(SeqCst) {
            // SAFETY: prctl is safe between fork and exec.
            unsafe {
                command.pre_exec(|| Ok(_ = libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)));
            }
        }
        command.spawn().inspect(|child| replace_group(0, child.id() as i32))
    }

    pub fn wait(child: Child) -> std::io::Result<(ExitStatus, Option<[f64; 2]>)> {
        // SAFETY: rusage is plain numbers, and both pointers outlive the call.
        let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
        while unsafe { libc::wait4(child.id() as i32, &mut status, 0, &mut usage) } < 0 {
            let error = std::io::Error::last_os_error();
            if error.kind() != std::io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        let seconds = |time: libc::timeval| time.tv_sec as f64 + 1e-6 * time.tv_usec as f64;
        let unit = if cfg!(target_os = "macos") { 1e-6 } else { 1024e-6 };
        Ok((
            ExitStatus::from_raw(status),
            Some([
                seconds(usage.ru_utime) + seconds(usage.ru_stime),
                unit * usage.ru_maxrss as f64,
            ]),
        ))
    }

    pub fn stop_group(id: u32) {
        // SAFETY: it takes no pointer.
        unsafe { libc::killpg(id as i32, libc::SIGKILL) };
        replace_group(id as i32, 0);
    }

    /// Keeps the terminal's Ctrl-C from reaching the command.
    pub fn detach(command: &mut Command) {
        command.process_group(0);
    }

    /// A signal that nohup ignores stays ignored.
    fn handle(signals: &[i32], handler: extern "C" fn(i32)) {
        for &signal in signals {
            // SAFETY: the handler has the right signature.
            unsafe {
                if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN {
                    libc::signal(signal, libc::SIG_IGN);
                }
            }
        }
    }

    /// Ends this process as the signal would have.
    extern "C" fn die_of(signal: i32) {
        // SAFETY: both calls are allowed in a signal handler.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    static PENDING: AtomicI32 = AtomicI32::new(0);

    /// While it lives, Ctrl-C and `kill` are put off, so that there is time to tidy up. A second is not.
    pub struct Interrupt(());

    impl Interrupt {
        pub fn put_off() -> Self {
            extern "C" fn note(signal: i32) {
                if PENDING.swap(signal, SeqCst) != 0 {
                    die_of(signal);
                }
            }
            handle(&[libc::SIGINT, libc::SIGTERM], note);
            Self(())
        }

        pub fn is_pending(&self) -> bool {
            PENDING.load(SeqCst) != 0
        }
    }

    impl Drop for Interrupt {
        fn drop(&mut self) {
            stop_children_on_interrupt();
            if self.is_pending() {
                die_of(PENDING.load(SeqCst));
            }
        }
    }

    /// Ctrl-C reaches only the terminal's own group, so it is passed on.
    pub fn stop_children_on_interrupt() {
        extern "C" fn pass_on(signal: i32) {
            for group in GROUPS.iter().map(|slot| slot.load(SeqCst)).filter(|group| *group > 0) {
                // SAFETY: it is allowed in a signal handler.
                unsafe { libc::killpg(group, libc::SIGKILL) };
            }
            die_of(signal);
        }
        handle(&[libc::SIGINT, libc::SIGTERM, libc::SIGHUP], pass_on);
    }
}

#[cfg(not(unix))]
mod system {
    use std::process::{Child, Command, ExitStatus};

    pub fn spawn(mut command: Command) -> std::io::Result<Child> {
        command.spawn()
    }

    pub fn wait(mut child: Child) -> std::io::Result<(ExitStatus, Option<[f64; 2]>)> {
        Ok((child.wait()?, None))
    }

    pub fn stop_group(id: u32) {
        let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
    }

    pub fn detach(_: &mut Command) {}

    pub struct Interrupt(());

    impl Interrupt {
        pub fn put_off() -> Self {
            Self(())
        }

        pub fn is_pending(&self) -> bool {
            false
        }
    }

    /// There, Ctrl-C reaches every process of the console.
    pub fn stop_children_on_interrupt() {}
}
