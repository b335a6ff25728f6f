//! Calls from a host program, which collects their warnings, watches their progress and may cancel
//! them.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use blockid_core::Signals;
use blockid_core::common::text::of_panic;
use blockid_core::estimator::{Monitor, Progress};
use blockid_core::numeric::Matrix;
use blockid_report::Table;
use indicatif::ProgressBar;

use super::Failure;

/// Says which file this code was loaded from, so that another build does not use its cached
/// results.
pub fn loaded_from(path: PathBuf) {
    _ = blockid_bench::study::build::LOADED_FROM.set(path);
}

/// How far a call has come, and the means to stop it.
#[derive(Clone)]
pub struct Watch(pub(super) ProgressBar);

impl Default for Watch {
    fn default() -> Self {
        Self(ProgressBar::hidden())
    }
}

impl Watch {
    /// The steps that are done, and how many there will be if that is known.
    pub fn progress(&self) -> (u64, Option<u64>) {
        (self.0.position(), self.0.length())
    }

    /// The call ends at its next step, and writes nothing more.
    pub fn cancel(&self) {
        self.0.abandon();
    }

    pub(super) fn monitor(&self) -> Monitor {
        let bar = self.0.clone();
        Monitor::new(move |Progress { steps, runs }| {
            runs.iter().for_each(|(_, due)| bar.set_length(*due as u64));
            bar.set_position(runs.map_or(steps, |(done, _)| done) as u64);
            if bar.is_finished() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }
}

/// What a call gives, and its warnings.
pub type Outcome<T> = (Result<T, Failure>, Vec<String>);

/// Does `work` on this thread. A panic becomes a failure.
pub fn call<T>(work: impl FnOnce() -> Result<T, Failure>) -> Outcome<T> {
    super::messages::collecting_warnings(|| {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
            Err(Failure::job(of_panic(&*panic)).about("a fault in blockid; please report it"))
        })
    })
}

/// The same on so many threads, or on one for each core if that is 0. They are its own, since a
/// shared pool would not survive the host's `fork`.
pub fn call_on<T: Send>(
    threads: usize,
    work: impl FnOnce() -> Result<T, Failure> + Send,
) -> Outcome<T> {
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(|| call(work)),
        Err(error) => (Err(Failure::job(error).about("threads")), Vec::new()),
    }
}

/// `values` has one whole channel after another. Nothing is copied.
pub fn signals_of([samples, channels]: [usize; 2], values: Vec<f64>) -> Signals {
    Signals(Matrix::from_vec(samples, channels, values))
}

/// The reverse.
pub fn values_of(signals: Signals) -> Vec<f64> {
    signals.0.data.into()
}

pub fn as_parquet(tables: &[Table]) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    tables.iter().map(|table| Ok((table.name.clone(), table.parquet()?))).collect()
}
