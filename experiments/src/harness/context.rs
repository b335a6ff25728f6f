use blockid_bench::Catalogue;
use blockid_core::data::Seed;
use blockid_core::estimator::FitError;
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::findings::Findings;
use crate::error::ExperimentError;

/// What the harness lends an experiment: its seed, its threads, and the methods to compare with.
pub struct Context {
    pub seed: Seed,
    /// Finishing it cancels the work.
    pub progress: ProgressBar,
    /// The built-in methods.
    pub catalogue: Catalogue,
    /// The text of the study that lists each paper's rivals.
    pub rivals: &'static str,
}

impl Context {
    /// Does `work` for 0, 1, … `count` − 1 in parallel. Neither the results nor the error reported
    /// depend on the thread count.
    pub fn each<T: Send>(
        &self,
        stage: &'static str,
        count: usize,
        work: impl Fn(usize) -> Result<T, ExperimentError> + Sync,
    ) -> Result<Vec<T>, ExperimentError> {
        self.progress.inc_length(count as u64);
        self.progress.set_message(stage);
        let unless_cancelled =
            |i| if self.progress.is_finished() { Err(FitError::Cancelled.into()) } else { work(i) };
        let outcomes = (0..count).into_par_iter().with_max_len(1).map(unless_cancelled);
        outcomes.inspect(|_| self.progress.inc(1)).collect::<Vec<_>>().into_iter().collect()
    }

    /// The same for work that records its own failures.
    pub fn seeds(
        &self,
        stage: &'static str,
        count: usize,
        work: impl Fn(usize, &mut Findings) + Sync,
    ) -> Result<Findings, ExperimentError> {
        let of_seed = |replicate| {
            let mut findings = Findings::default();
            work(replicate, &mut findings);
            Ok(findings)
        };
        Ok(self.each(stage, count, of_seed)?.into_iter().collect())
    }
}
