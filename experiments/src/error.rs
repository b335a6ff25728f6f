//! Why an experiment gave no results.

use blockid_core::SettingError;
use blockid_core::control::ControlError;
use blockid_core::data::DataError;
use blockid_core::estimator::FitError;
use blockid_core::model::SimulationError;
use blockid_core::numeric::least_squares::NotFinite;
use blockid_core::plant::PlantError;
use blockid_report::ReportError;

#[derive(Debug, thiserror::Error)]
pub enum ExperimentError {
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error(transparent)]
    Data(#[from] DataError),
    #[error(transparent)]
    Plant(#[from] PlantError),
    #[error(transparent)]
    Fit(#[from] FitError),
    #[error(transparent)]
    Simulation(#[from] SimulationError),
    #[error(transparent)]
    Control(#[from] ControlError),
    #[error(transparent)]
    Overflow(#[from] NotFinite),
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error(transparent)]
    Study(#[from] blockid_bench::StudyError),
    /// The failure of a step that several cases need.
    #[error("{0}")]
    Shared(String),
}

/// The result of a step that several cases need, for one of them.
pub fn shared<T>(outcome: &Result<T, ExperimentError>) -> Result<&T, ExperimentError> {
    outcome.as_ref().map_err(|error| ExperimentError::Shared(error.to_string()))
}
