//! A plan with its cache, ready to be run.

use indicatif::ProgressBar;

use super::store::Store;
use crate::{Plan, StudyError};

pub struct Runner<'a> {
    pub plan: &'a Plan,
    pub(super) store: Store,
    /// The words that start `blockid`. With them our methods run as commands do, each in a process
    /// of its own.
    pub worker: Option<Vec<String>>,
    pub progress: ProgressBar,
}

impl<'a> Runner<'a> {
    pub fn new(plan: &'a Plan) -> Result<Self, StudyError> {
        Ok(Self {
            plan,
            store: Store::open(&plan.out)?,
            worker: None,
            progress: ProgressBar::hidden(),
        })
    }
}
