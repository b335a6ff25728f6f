use crate::SettingError;
use crate::common::text::significant;
use crate::data::DataError;
use crate::model::SimulationError;
use crate::numeric::least_squares::NotFinite;

/// Why a method gave no model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// A setting is out of range, or does not suit the records.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// Signals derived from the records are not valid.
    #[error(transparent)]
    Data(#[from] DataError),
    /// The method cannot work on records of this kind.
    #[error("{reason}")]
    Unsuitable {
        /// What it needs.
        reason: String,
    },
    /// The matrix P of `StagedFir` has no inverse.
    #[error(
        "the matrix P is singular, so H = Q P⁻¹ does not exist; choose another `mixing` (the arx choice needs orders that tell the columns apart)"
    )]
    SingularMixing,
    /// Every candidate ran away.
    #[error(
        "no model could be fitted that stays stable on these records; try another method or lower orders"
    )]
    NoStableModel,
    /// There is nothing to fit.
    #[error("no records were given")]
    NoRecords,
    /// The records are not runs of one system.
    #[error("record {record} differs from record 1 in its {what}")]
    Mismatch {
        /// The record, counted from 1.
        record: usize,
        /// What differs.
        what: &'static str,
    },
    /// An input never changes, so its effect cannot be told.
    #[error("input {input} is constant; leave it out, or use records in which it varies")]
    ConstantInput {
        /// The input, counted from 1.
        input: usize,
    },
    /// The method needs every output value.
    #[error(
        "{count} output value(s) are missing, which this method cannot allow for; `auto` and its families can"
    )]
    MissingOutputs {
        /// How many.
        count: usize,
    },
    /// No output ever changes, so there is nothing to explain.
    #[error("the output is constant; use records in which it responds")]
    ConstantOutput,
    /// There are more unknowns than equations.
    #[error(
        "{samples} samples cannot determine {parameters} parameters; lower the orders or add data"
    )]
    TooFewSamples {
        /// The usable samples.
        samples: usize,
        /// The unknowns of one output.
        parameters: usize,
    },
    /// No window of `Integral` fits a record.
    #[error(
        "record {record} lasts {}, less than the horizon {} plus the delay {}; shorten those, or use a longer record",
        significant(*duration, 6), significant(*horizon, 6), significant(*delay, 6)
    )]
    ShorterThanHorizon {
        /// The record, counted from 1.
        record: usize,
        /// Its length in time.
        duration: f64,
        /// The length of a window.
        horizon: f64,
        /// The delay.
        delay: f64,
    },
    /// `Integral` has more unknowns than windows.
    #[error(
        "{windows} windows cannot determine {parameters} parameters; shorten the horizon, lower the orders or add data"
    )]
    TooFewWindows {
        /// The windows that fit the records.
        windows: usize,
        /// The unknowns.
        parameters: usize,
    },
    /// No band holds the data and keeps to a physical limit.
    #[error("no band holds output {output} and keeps to {limit}")]
    InfeasibleLimit {
        /// The output, counted from 1.
        output: usize,
        /// Which limit, and its value.
        limit: String,
    },
    /// A linear programme gave no sound answer.
    #[error(
        "the linear programme for {what} was not solved: {cause}; use fewer regressors, or an input that excites them all"
    )]
    Programme {
        /// What it was to find.
        what: String,
        /// What went wrong.
        cause: String,
    },
    /// A model could not be run on the records.
    #[error(transparent)]
    Simulation(#[from] SimulationError),
    /// A [`Monitor`](crate::estimator::Monitor) stopped it.
    #[error("the fit was cancelled")]
    Cancelled,
    /// The regressors are too large for floating point.
    #[error("{NotFinite}")]
    Overflow,
}

impl FitError {
    /// Whether the method took the job on and failed, rather than refusing what it was asked.
    #[doc(hidden)]
    pub fn is_failure(&self) -> bool {
        matches!(
            self,
            Self::Overflow
                | Self::Programme { .. }
                | Self::Simulation(_)
                | Self::SingularMixing
                | Self::NoStableModel
        )
    }
}

impl From<NotFinite> for FitError {
    fn from(_: NotFinite) -> Self {
        Self::Overflow
    }
}
