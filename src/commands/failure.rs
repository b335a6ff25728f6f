//! Which errors are the user's to mend (exit 2), and which are a failed job (exit 1).

use std::fmt::Display;

use blockid_bench::StudyError;
use blockid_core::common::files::WriteError;
use blockid_core::control::ControlError;
use blockid_core::estimator::FitError;
use blockid_core::model::{ModelError, SimulationError};
use blockid_core::plant::PlantError;
use blockid_core::{SettingError, UnknownName};
use blockid_experiments::ExperimentError;
use blockid_read::ReadError;
use blockid_report::ReportError;

/// Why a command did not do its job.
pub struct Failure {
    /// What it exits with.
    pub status: u8,
    /// The cause.
    pub message: String,
}

impl Failure {
    /// The work itself failed.
    pub fn job(cause: impl Display) -> Self {
        Self { status: 1, message: cause.to_string() }
    }

    /// The user has to mend it.
    pub fn usage(cause: impl Display) -> Self {
        Self { status: 2, message: cause.to_string() }
    }

    /// For the harness, which reads the status; so the message has no "error" before it.
    pub(crate) fn with_status(status: u8, message: String) -> Self {
        Self { status, message }
    }

    /// Names the file, option or experiment concerned.
    pub fn about(self, subject: impl Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    pub(crate) fn report(self) -> u8 {
        super::note(format!("{}{}", if self.status <= 2 { "error: " } else { "" }, self.message));
        self.status
    }
}

macro_rules! usage_errors {
    ($($error:ty),+) => {
        $(impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::usage(error)
            }
        })+
    };
}

usage_errors!(ReadError, SettingError, UnknownName, WriteError);

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::job(error).about("cannot write the output")
    }
}

impl From<PlantError> for Failure {
    fn from(error: PlantError) -> Self {
        match error {
            PlantError::Input(_) | PlantError::Meaningless { .. } | PlantError::Setting(_) => {
                Self::usage(error)
            }
            _ => Self::job(error),
        }
    }
}

impl From<SimulationError> for Failure {
    fn from(error: SimulationError) -> Self {
        match error {
            SimulationError::Input(_) => Self::usage(error),
            _ => Self::job(error),
        }
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        match error {
            ModelError::Simulation(error) => error.into(),
            ModelError::NoSteadyState => Self::job(error),
            _ => Self::usage(error),
        }
    }
}

impl From<FitError> for Failure {
    fn from(error: FitError) -> Self {
        if error.is_failure() { Self::job(error) } else { Self::usage(error) }
    }
}

impl From<StudyError> for Failure {
    fn from(error: StudyError) -> Self {
        if matches!(error, StudyError::Input(_)) { Self::usage(error) } else { Self::job(error) }
    }
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::File { .. } | ReportError::Unreadable { .. } => Self::usage(error),
            _ => Self::job(error),
        }
    }
}

impl From<ExperimentError> for Failure {
    fn from(error: ExperimentError) -> Self {
        match error {
            ExperimentError::Setting(_)
            | ExperimentError::Data(_)
            | ExperimentError::Control(ControlError::Setting(_)) => Self::usage(error),
            ExperimentError::Plant(error) => error.into(),
            ExperimentError::Fit(error) => error.into(),
            ExperimentError::Report(error) => error.into(),
            _ => Self::job(error),
        }
    }
}
