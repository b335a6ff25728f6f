//! Following long work, and stopping it.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::estimator::FitError;

/// How far some work has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    /// The steps of searches so far. How many a fit will need is not known beforehand.
    pub steps: usize,
    /// In a study, the runs that have ended, and all that are due.
    pub runs: Option<(usize, usize)>,
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// One callback that is told of progress, and that cancels the work by returning
/// [`ControlFlow::Break`].
///
/// It is called often and from any thread, so it should be quick. Once it has cancelled, it stays
/// so, and so do its clones. The default does nothing.
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Watch>>);

struct Watch {
    callback: Box<Callback>,
    steps: AtomicUsize,
    runs: [AtomicUsize; 2],
    is_cancelled: AtomicBool,
}

impl Monitor {
    /// A monitor with this callback.
    pub fn new(callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        let (steps, runs, is_cancelled) = Default::default();
        Self(Some(Arc::new(Watch { callback: Box::new(callback), steps, runs, is_cancelled })))
    }

    /// Reports one more step. An [`Estimator`](crate::estimator::Estimator) of your own can call it
    /// in its loop.
    pub fn step(&self) -> Result<(), FitError> {
        self.0.iter().for_each(|watch| _ = watch.steps.fetch_add(1, Ordering::Relaxed));
        self.tell()
    }

    #[doc(hidden)]
    pub fn runs(&self, done: usize, due: usize) -> Result<(), FitError> {
        for watch in self.0.iter() {
            watch
                .runs
                .iter()
                .zip([done, due])
                .for_each(|(count, value)| count.store(value, Ordering::Relaxed));
        }
        self.tell()
    }

    #[doc(hidden)]
    pub fn tell(&self) -> Result<(), FitError> {
        self.check()?;
        let Some(watch) = &self.0 else { return Ok(()) };
        let [steps, done, due] = [&watch.steps, &watch.runs[0], &watch.runs[1]]
            .map(|count| count.load(Ordering::Relaxed));
        if (watch.callback)(Progress { steps, runs: (due > 0).then_some((done, due)) }).is_break() {
            watch.is_cancelled.store(true, Ordering::Relaxed);
        }
        self.check()
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), FitError> {
        let is_cancelled =
            self.0.as_ref().is_some_and(|watch| watch.is_cancelled.load(Ordering::Relaxed));
        if is_cancelled { Err(FitError::Cancelled) } else { Ok(()) }
    }
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}
