//! What a study found.

use std::path::Path;

use blockid_bench::analysis::change::Check;
use blockid_bench::analysis::check::Reference;
use blockid_bench::analysis::summary::Summary;
use blockid_bench::{Score, StudyError, report};
use blockid_core::UnknownName;

use crate::estimate::METHODS;

/// The results of a [`Study`](super::Study).
#[derive(Debug, Clone)]
pub struct Comparison(pub(crate) blockid_bench::Comparison);

impl Comparison {
    /// Reads what this or any earlier release left in the folder `out`.
    pub fn open(out: impl AsRef<Path>) -> Result<Self, StudyError> {
        let mut stored = blockid_bench::Comparison::open(out)?;
        stored.built_in = METHODS;
        Ok(Self(stored))
    }

    /// One for each task, method and replicate, in that order.
    pub fn scores(&self) -> &[Score] {
        self.0.scores()
    }

    /// The outcome in a sentence or two.
    pub fn verdict(&self) -> String {
        Summary::of(&self.0).verdict()
    }

    /// The same results, held against the method with this label.
    pub fn baseline(mut self, method: &str) -> Result<Self, StudyError> {
        if self.scores().iter().all(|score| score.method != method) {
            let known: std::collections::BTreeSet<_> =
                self.scores().iter().map(|score| &score.method).collect();
            return Err(UnknownName::new("baseline", method, known).into());
        }
        self.0.baseline = Some(method.into());
        Ok(self)
    }

    /// The same results, with this measure in `table.tex` and in the figures of sweeps.
    pub fn measure(mut self, measure: &str) -> Result<Self, StudyError> {
        self.0.measure = measure.parse()?;
        Ok(self)
    }

    /// The same results, paired with the study stored in this folder. [`Self::passed`] gives the
    /// outcome.
    pub fn against(mut self, stored: impl AsRef<Path>, tolerance: f64) -> Result<Self, StudyError> {
        let reference = Reference::open(stored.as_ref(), Some(tolerance), self.0.horizon)?;
        self.0.check = Some(reference.check(&self.0));
        Ok(self)
    }

    /// What has changed since the stored study, for better or worse, with a line for each task and
    /// method.
    pub fn changes(&self) -> Vec<String> {
        self.0.check.iter().flat_map(Check::lines).map(|(_, line)| line).collect()
    }

    /// [`StudyError::Check`], which names each cause, if it did not hold up against the stored
    /// study.
    pub fn passed(&self) -> Result<(), StudyError> {
        self.0
            .check
            .as_ref()
            .and_then(Check::failure)
            .map_or(Ok(()), |causes| Err(StudyError::Check(causes)))
    }

    /// Writes the report, the tables and the figures into the folder `out`. The stored results stay
    /// as they are.
    pub fn report(&self, out: impl AsRef<Path>) -> Result<(), StudyError> {
        report::write(&self.0, out.as_ref())
    }
}
