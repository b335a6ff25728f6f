//! Work that releases the interpreter, shows its progress, and stops on Ctrl-C.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use blockid::commands;
use blockid::commands::Failure;
use blockid::commands::call::{Outcome, Watch};
use blockid::commands::compare::{Called, Function};
use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

create_exception!(blockid, InputError, PyValueError, "An argument, a file or its data are wrong.");
create_exception!(blockid, JobError, PyRuntimeError, "The input was valid, but the work failed.");
create_exception!(blockid, DataWarning, PyUserWarning, "Something was assumed or left out.");

/// How often Python looks for signals.
const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work is waited for, so that it can stop its processes. After that it ends
/// unheeded.
const GRACE: Duration = Duration::from_millis(400);

/// Passes the warnings on, and raises any failure.
pub fn raised<T>(py: Python, (result, warnings): Outcome<T>) -> PyResult<T> {
    for warning in warnings {
        py.import("blockid._messages")?.call_method1("warn", (warning,))?;
    }
    result.map_err(|Failure { status, message }| match status {
        2 => InputError::new_err(message),
        _ => JobError::new_err(message),
    })
}

/// Runs without the interpreter's lock, for work that takes no longer than a pass or two over its
/// data.
pub fn brief<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
    raised(py, py.detach(|| commands::call::call(work)))
}

enum Event<T> {
    Done(Outcome<T>),
    Call { function: Arc<Py<PyAny>>, folder: PathBuf, limit: Duration, reply: Sender<Called> },
}

/// Work on other threads, while the calling thread stays in Python: only there do signals arrive.
pub struct Long<T> {
    sender: Sender<Event<T>>,
    events: Receiver<Event<T>>,
}

impl<T: Send + 'static> Long<T> {
    pub fn new() -> Self {
        let (sender, events) = channel();
        Self { sender, events }
    }

    /// A Python function that the work can call. It runs on the calling thread, so Ctrl-C and a
    /// debugger reach it.
    pub fn function(&self, function: Py<PyAny>) -> Function {
        let sender = self.sender.clone();
        let function = Arc::new(function);
        Arc::new(move |folder: &Path, limit| {
            let (reply, answer) = channel();
            let function = function.clone();
            let folder = folder.into();
            _ = sender.send(Event::Call { function, folder, limit, reply });
            answer.recv().unwrap_or(Called { status: None, message: String::new(), seconds: 0.0 })
        })
    }

    /// `show` is called now and then with the steps that are done, and with all of them or `None`.
    pub fn run(
        mut self,
        py: Python,
        threads: usize,
        show: Option<&Bound<PyAny>>,
        work: impl FnOnce(&Watch) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let watch = Watch::default();
        let shared_watch = watch.clone();
        let sender = self.sender.clone();
        std::thread::Builder::new().spawn(move || {
            _ = sender.send(Event::Done(commands::call::call_on(threads, || work(&shared_watch))))
        })?;
        let outcome = self.attend(py, &watch, show).inspect_err(|_| {
            watch.cancel();
            let events = &mut self.events;
            let end = Instant::now() + GRACE;
            py.detach(move || {
                let left = || end.saturating_duration_since(Instant::now());
                while let Ok(Event::Call { .. }) = events.recv_timeout(left()) {}
            });
        })?;
        raised(py, outcome)
    }

    fn attend(
        &mut self,
        py: Python,
        watch: &Watch,
        show: Option<&Bound<PyAny>>,
    ) -> PyResult<Outcome<T>> {
        loop {
            let events = &mut self.events;
            match py.detach(move || events.recv_timeout(TICK)) {
                Ok(Event::Done(outcome)) => return Ok(outcome),
                Ok(Event::Call { function, folder, limit, reply }) => {
                    let called = function.bind(py).call1((folder, limit.as_secs_f64()));
                    // It is cancelled before the reply is dropped, or the run would be stored as
                    // timed out.
                    let (status, message, seconds) = called
                        .and_then(|called| called.extract())
                        .inspect_err(|_| watch.cancel())?;
                    _ = reply.send(Called { status, message, seconds });
                }
                Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {}
            }
            py.check_signals()?;
            show.map(|show| show.call1(watch.progress())).transpose()?;
        }
    }
}

/// Runs on all cores, without a display.
pub fn long<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    Long::new().run(py, 0, None, |_| work())
}
