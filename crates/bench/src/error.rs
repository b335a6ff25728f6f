use std::fmt::Display;

/// Why a study could not be set up or run. A method's failure is no error, but a
/// [`Score`](super::Score).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StudyError {
    /// A name, setting or file is wrong.
    #[error("{0}")]
    Input(String),
    /// The work itself failed: a plant, a disk, or the cluster.
    #[error("{0}")]
    Job(String),
    /// The study ran and its report is written, but it did not hold up against the stored one.
    #[error("{0}")]
    Check(String),
    /// Its monitor stopped it.
    #[error("the study was cancelled")]
    Cancelled,
}

impl StudyError {
    /// The same error, with what it is about.
    pub(crate) fn about(&self, subject: impl Display) -> Self {
        match self {
            Self::Input(cause) => Self::input(subject)(cause),
            Self::Cancelled => Self::Cancelled,
            other => Self::job(subject)(other),
        }
    }

    /// Makes an input error of a cause, for `map_err`.
    pub(crate) fn input<E: Display>(subject: impl Display) -> impl Fn(E) -> Self {
        move |cause| Self::Input(format!("{subject}: {cause}"))
    }

    /// Makes a failed job of a cause, for `map_err`.
    pub(crate) fn job<E: Display>(subject: impl Display) -> impl Fn(E) -> Self {
        move |cause| Self::Job(format!("{subject}: {cause}"))
    }
}

impl From<blockid_core::UnknownName> for StudyError {
    fn from(error: blockid_core::UnknownName) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<blockid_report::ReportError> for StudyError {
    fn from(error: blockid_report::ReportError) -> Self {
        Self::Job(error.to_string())
    }
}

impl From<blockid_core::plant::PlantError> for StudyError {
    fn from(error: blockid_core::plant::PlantError) -> Self {
        Self::Job(error.to_string())
    }
}

impl From<blockid_core::common::files::WriteError> for StudyError {
    fn from(error: blockid_core::common::files::WriteError) -> Self {
        Self::Job(error.to_string())
    }
}
