//! What is kept of one method on one replicate of one task.

use serde::{Deserialize, Serialize};

use super::status::Status;
use super::trace::Trace;
use crate::task::{Fingerprint, Hints};

/// Begins the last line of a failure's message.
pub const TO_REPEAT: &str = "\nTo repeat it: ";

/// An error below this, in % of the outputs' deviation, is rounding: half the digits of a double.
pub const ROUNDING_NRMSE: f64 = 1e-6;

/// One method on one replicate of one task.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Score {
    /// The task's label.
    pub task: String,
    /// The method's label.
    pub method: String,
    /// Counted from 0.
    pub replicate: usize,
    /// How it ended.
    pub status: Status,
    /// The error after the window, if it was scored: that of a free run, unless the study has a
    /// horizon.
    pub rmse: Option<f64>,
    /// The wall time of the fit and the predictions.
    pub fit_seconds: Option<f64>,
    /// Why it was not scored, with the end of its stderr and the command that repeats it. If it was
    /// scored, what was wrong with its model, if anything.
    pub message: String,
    /// Whatever else was measured, by name; `None` is infinite.
    #[doc(hidden)]
    pub measures: Vec<(String, Option<f64>)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub data: Option<Fingerprint>,
    /// The cache holds these two. A comparison keeps the first with its entry, and the second in a
    /// file apart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub given: Option<Box<Given>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub trace: Option<Box<Trace>>,
}

/// What is known only once the task is drawn.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Given {
    pub hints: Hints,
    /// The method with all its settings, after it has taken any hints.
    pub method: String,
}

impl Score {
    /// A score without names or numbers.
    pub(crate) fn blank(status: Status, message: String) -> Self {
        let (task, method, replicate, rmse, fit_seconds, measures, data, given, trace) =
            Default::default();
        Self {
            task,
            method,
            replicate,
            status,
            rmse,
            fit_seconds,
            message,
            measures,
            data,
            given,
            trace,
        }
    }

    /// The message without its last line, if that only says how to repeat the run; and the command
    /// in that line.
    #[doc(hidden)]
    pub fn cause_and_command(&self) -> (&str, Option<&str>) {
        self.message
            .rsplit_once(TO_REPEAT)
            .map_or((&self.message, None), |(cause, line)| (cause, Some(line)))
    }

    /// Whether its error is only rounding.
    pub(crate) fn is_exact(&self) -> bool {
        self.rmse == Some(0.0) || self.measure("nrmse").is_some_and(|nrmse| nrmse < ROUNDING_NRMSE)
    }

    #[doc(hidden)]
    pub fn measure(&self, name: &str) -> Option<f64> {
        self.measures
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, value)| value.unwrap_or(f64::INFINITY))
    }
}
