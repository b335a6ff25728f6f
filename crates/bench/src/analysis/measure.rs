//! The measures that a paper's table can show.

use blockid_core::common::settings::{Value, choice};
use serde::{Deserialize, Serialize};

use crate::StudyError;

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
    pub(super) fn names(self) -> (&'static str, &'static str) {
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
}
