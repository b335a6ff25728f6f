use crate::data::DataError;

/// Why a model gave no response.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// The input does not suit the model.
    #[error(transparent)]
    Input(#[from] DataError),
    /// An output overflowed.
    #[error("the model diverged at sample {sample}")]
    Diverged {
        /// The first sample that is not finite, counted from 0.
        sample: usize,
    },
}

/// Why a model could not be used as was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// An argument does not suit the model, or the model diverged.
    #[error(transparent)]
    Simulation(#[from] SimulationError),
    /// It does not know how uncertain its parameters are.
    #[error(
        "the model has no covariance; fit it again with auto, one of its families or process, or with --refine"
    )]
    NoCovariance,
    /// It does not know how large its errors are.
    #[error("the model has no noise model, so it cannot weigh the measured outputs")]
    NoNoiseModel,
    /// It does not come to rest under these inputs.
    #[error("the model has no steady state at these inputs")]
    NoSteadyState,
    /// This cannot be done with a model of its kind or size.
    #[error("{0}")]
    Unsupported(String),
}

impl From<DataError> for ModelError {
    fn from(error: DataError) -> Self {
        Self::Simulation(error.into())
    }
}
