//! The commands as calls, for the Python package, which is built from the same commit. They check and warn as the
//! commands do, but print nothing. None of this is promised to other programs.

mod models;
mod studies;

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use indicatif::ProgressBar;
pub use models::{
    Fitted, Picture, export, fit, linearize, pictures, reader, save_model, save_picture, validate,
};
pub use studies::{
    Compared, Drawn, Entry, Wishes, compare, draw, read_problem, reproduce, write_model_answer,
    write_simulations, write_task,
};

pub use super::failure::Failure;
pub use super::files::{Source, model as open_model};
pub use super::fitting::Fitting;
pub use super::options::Assignment;
pub use super::stimulus::Stimulus;
pub use super::validate::Validation;
pub use super::{Launch, launch};
use crate::Signals;
pub use crate::bench::compare::command::Function;
pub use crate::bench::compare::command::folder::SKIP;
pub use crate::bench::compare::command::process::Called;
use crate::common::text::of_panic;
pub use crate::data::read::Values;
use crate::estimate::{Monitor, Progress};
use crate::numeric::Matrix;

/// Says which file this code was loaded from, so that another build does not use its cached results.
pub fn loaded_from(path: PathBuf) {
    _ = crate::bench::compare::study::build::LOADED_FROM.set(path);
}

/// How far a call has come, and the means to stop it.
#[derive(Clone)]
pub struct Watch(ProgressBar);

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

    fn monitor(&self) -> Monitor {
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

/// The same on so many threads, or on one for each core if that is 0. They are its own, since a shared pool would not
/// survive the host's `fork`.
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
