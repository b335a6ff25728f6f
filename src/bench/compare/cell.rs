//! What is kept of one method on one replicate of one task.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How a method's attempt ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It gave a finite prediction of the right shape.
    Scored,
    /// It cannot do the task, or the task's data are absent.
    Skipped,
    /// Its fit ran away, or its prediction holds a NaN or an infinity.
    Diverged,
    /// It crashed, or its prediction is missing or of the wrong shape.
    Failed,
    /// It was stopped at the time limit.
    TimedOut,
}

impl Status {
    /// Whether it ranks last, and is tried again by the next run.
    pub(super) fn is_failure(self) -> bool {
        !matches!(self, Self::Scored | Self::Skipped)
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Scored => "scored",
            Self::Skipped => "skipped",
            Self::Diverged => "diverged",
            Self::Failed => "failed",
            Self::TimedOut => "timed-out",
        })
    }
}

/// One method on one replicate of one task.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// The task's label.
    pub task: String,
    /// The method's label.
    pub method: String,
    /// Counted from 0.
    pub replicate: usize,
    /// How it ended.
    pub status: Status,
    /// The free-run error after the window, if it was scored.
    pub rmse: Option<f64>,
    /// The wall time of the fit and the predictions.
    pub fit_seconds: Option<f64>,
    /// Why it was not scored, with the end of its stderr.
    pub message: String,
    /// Whatever else was measured, by name; `None` is infinite.
    pub(crate) measures: Vec<(String, Option<f64>)>,
    pub(crate) trace: Option<Trace>,
}

/// A stretch of one output of the first test, for the report's pictures.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trace {
    pub output: String,
    pub first: usize,
    pub truth: Vec<Option<f32>>,
    pub predicted: Vec<f32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub band: Option<[Vec<f32>; 2]>,
}

/// All that a cell's result depends on, by the name that a rerun gives as its reason.
pub type Ingredients = BTreeMap<String, String>;

impl Score {
    pub(crate) fn measure(&self, name: &str) -> Option<f64> {
        self.measures
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, value)| value.unwrap_or(f64::INFINITY))
    }
}
