//! How a method's attempt ended.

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
    pub(crate) fn is_failure(self) -> bool {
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
