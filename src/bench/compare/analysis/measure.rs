//! The measures that a paper's table can show.

use serde::{Deserialize, Serialize};

use super::summary::Entry;
use crate::bench::StudyError;
use crate::bench::compare::{Score, Status};
use crate::common::settings::{Value, choice};
use crate::numeric::stats::median;

choice! {
    #[derive(Default, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum Measure {
        #[default]
        Rmse = "rmse",
        Nrmse = "nrmse",
        Ratio = "ratio",
        FitSeconds = "fit-seconds",
        CpuSeconds = "cpu-seconds",
        PeakMegabytes = "peak-megabytes",
        Coverage = "coverage",
        Width = "width",
        StaticBlock = "static-block",
        LinearBlock = "linear-block",
    }
}

impl std::str::FromStr for Measure {
    type Err = StudyError;

    fn from_str(text: &str) -> Result<Self, StudyError> {
        let refusal = || {
            StudyError::Input(format!(
                "the measure cannot be `{text}`: expected {}",
                Self::expected()
            ))
        };
        Self::parse(text).ok_or_else(refusal)
    }
}

impl Measure {
    /// Its title, and its name among a score's other measures.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Rmse => ("RMSE", ""),
            Self::Nrmse => ("NRMSE, %", "nrmse"),
            Self::Ratio => ("RMSE over the baseline's", ""),
            Self::FitSeconds => ("time to fit and predict, s", ""),
            Self::CpuSeconds => ("CPU time, s", "cpu seconds"),
            Self::PeakMegabytes => ("peak memory, MB", "peak megabytes"),
            Self::Coverage => ("coverage of the band, %", "coverage"),
            Self::Width => ("width of the band", "width"),
            Self::StaticBlock => ("static block error, %", "static block error %"),
            Self::LinearBlock => ("linear block error, %", "linear block error %"),
        }
    }

    pub fn title(self) -> String {
        format!("Median {}", self.names().0)
    }

    /// Whether it is an error that can be lost in rounding.
    pub fn is_error(self) -> bool {
        matches!(self, Self::Rmse | Self::Nrmse)
    }

    /// For each replicate, a failure taking the worst value. Empty if it was not measured.
    pub fn values(self, entry: &Entry) -> Vec<f64> {
        let of = |score: &Score| match self {
            Self::Rmse | Self::Ratio => score.rmse,
            Self::FitSeconds => score.fit_seconds,
            _ => score.measure(self.names().1),
        };
        let scored = |score: &Score| of(score).filter(|_| score.status == Status::Scored);
        let worst = if self == Self::Coverage { 0.0 } else { f64::INFINITY };
        let is_measured = entry.failures() == entry.scores.len()
            || entry.scores.iter().any(|score| scored(score).is_some());
        match self {
            Self::Ratio => entry.ratios.clone(),
            _ if is_measured => {
                entry.scores.iter().map(|score| scored(score).unwrap_or(worst)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn median(self, entry: &Entry) -> f64 {
        median(&self.values(entry))
    }
}
