//! Progress bars on stderr.

use blockid_experiments::ExperimentError;
use blockid_experiments::harness::{Context, Job};
use rayon::prelude::*;

use crate::commands::failure::Failure;
use crate::experiments::context;

/// A bar on stderr, which is drawn only on a terminal and cleared when dropped.
pub fn progress_bar(name: &'static str) -> indicatif::ProgressBar {
    let style = indicatif::ProgressStyle::with_template("{prefix:16} {bar:30} {pos}/{len} {msg}");
    indicatif::ProgressBar::new(0)
        .with_style(style.expect("the template is valid"))
        .with_prefix(name)
}

/// Works on all the jobs at once, so that no core waits for the end of one. Each outcome's error
/// names its job.
pub fn for_each_job<T: Send>(
    jobs: &[Job],
    work: impl Fn(&Job, &Context) -> Result<T, ExperimentError> + Sync,
) -> Vec<Result<T, Failure>> {
    let bars = indicatif::MultiProgress::new();
    let outcome = |job: &Job| {
        let name = job.entry.name;
        work(job, &context(job, bars.add(progress_bar(name))))
            .map_err(|error| Failure::from(error).about(name))
    };
    jobs.par_iter().with_max_len(1).map(outcome).collect()
}
