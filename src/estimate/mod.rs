//! Identification methods, behind one interface.

mod fir;
pub(crate) mod iterative;
mod karhunen_loeve;
pub(crate) mod multichannel;
pub(crate) mod staged_fir;

pub use fir::Fir;
pub use iterative::{Integral, Structure, Voros, WienerUpdate};
pub use multichannel::{ChannelSplit, Multichannel};
pub use staged_fir::{Mixing, StagedFir, StaticForm};

use crate::data::{DataError, Record, Seed};
use crate::model::Model;
use crate::numeric::least_squares::NotFinite;
use crate::numeric::{Matrix, stacked};
use crate::registry::{self, Entry};
use crate::text::significant;
use crate::{SettingError, Settings, UnknownName};

pub(crate) const METHODS: &[Entry<dyn Method>] = &[
    Entry {
        name: "multichannel",
        summary: "Parallel Hammerstein channels on a Karhunen-Loève basis (Qi, Zhang and Li)",
        make: || Box::new(Multichannel::default()),
    },
    Entry {
        name: "staged-fir",
        summary: "Square Hammerstein system from a staged experiment (Jeng and Huang)",
        make: || Box::new(StagedFir::default()),
    },
    Entry {
        name: "integral-hammerstein",
        summary: "Continuous Hammerstein model by an integral transform (Chen, Hwang and Chang)",
        make: || Box::new(Integral::default()),
    },
    Entry {
        name: "integral-wiener",
        summary: "Continuous Wiener model by the same transform",
        make: || Box::new(Integral::default().structure(Structure::Wiener)),
    },
    Entry {
        name: "voros",
        summary: "Discrete Hammerstein or Wiener model by iterated least squares (Vörös)",
        make: || Box::new(Voros::default()),
    },
    Entry {
        name: "fir",
        summary: "Linear finite impulse response",
        make: || Box::new(Fir::default()),
    },
];

/// The method that `blockid list` shows under this name, with its default settings.
pub fn by_name(name: &str) -> Result<Box<dyn Method>, UnknownName> {
    Ok((registry::find(METHODS, "method", name)?.make)())
}

/// The names that [`by_name`] knows.
pub fn names() -> impl Iterator<Item = &'static str> {
    METHODS.iter().map(|entry| entry.name)
}

/// An estimator whose settings can be listed and changed as text.
pub trait Method: Estimator + Settings {}

impl<T: Estimator + Settings> Method for T {}

/// A way to get a model from data.
pub trait Estimator: Sync {
    /// Fits one model to all the records, which are separate runs of one system at one sample time.
    ///
    /// A request that cannot be served is an error. How a valid but hard fit ended is [`Fit::stop`].
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError>;
}

/// A fitted model and how the fit ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The model.
    pub model: Model,
    /// Why the method stopped.
    pub stop: Stop,
    /// The estimates that the method's paper reports, by name.
    pub parameters: Vec<(String, f64)>,
    /// Their values after each iteration. Empty if the method does not iterate.
    pub iterates: Vec<Vec<f64>>,
    /// What else the method took from the data, by name.
    pub choices: Vec<(String, f64)>,
}

impl Fit {
    /// The result of a method that does not iterate.
    pub fn direct(model: Model) -> Self {
        Self {
            model,
            stop: Stop::Converged,
            parameters: Vec::new(),
            iterates: Vec::new(),
            choices: Vec::new(),
        }
    }
}

/// How a fit ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The estimate stopped changing, or the method does not iterate.
    Converged,
    /// The estimate was still changing. The model is the last iterate.
    IterationLimit,
    /// The iteration ran away. The model is its last iterate, and should not be used.
    Diverged,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration limit",
            Self::Diverged => "diverged",
        })
    }
}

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
    /// The matrix P of [`StagedFir`] has no inverse.
    #[error(
        "the matrix P is singular, so H = Q P⁻¹ does not exist; choose another `mixing` (the arx choice needs orders that tell the columns apart)"
    )]
    SingularMixing,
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
    /// No window of [`Integral`] fits a record.
    #[error(
        "record {record} lasts {}, less than the horizon {} plus the delay {}; shorten the horizon, or use a longer record",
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
    /// [`Integral`] has more unknowns than windows.
    #[error(
        "{windows} windows cannot determine {parameters} parameters; shorten the horizon, lower the orders or add data"
    )]
    TooFewWindows {
        /// The windows that fit the records.
        windows: usize,
        /// The unknowns.
        parameters: usize,
    },
    /// The regressors are too large for floating point.
    #[error("{NotFinite}")]
    Overflow,
}

impl From<NotFinite> for FitError {
    fn from(_: NotFinite) -> Self {
        Self::Overflow
    }
}

/// Records that have passed the checks that every method needs.
#[derive(Clone, Copy)]
pub(crate) struct Training<'a> {
    pub records: &'a [Record],
    pub dt: f64,
    pub inputs: usize,
    pub outputs: usize,
}

impl<'a> Training<'a> {
    pub fn new(records: &'a [Record]) -> Result<Self, FitError> {
        let first = records.first().ok_or(FitError::NoRecords)?;
        let (dt, inputs, outputs) =
            (first.dt(), first.inputs().channels(), first.outputs().channels());
        for (record, number) in records.iter().zip(1..) {
            let differences = [
                (record.inputs().channels() != inputs, "number of inputs"),
                (record.outputs().channels() != outputs, "number of outputs"),
                // Sample times read from files carry the rounding of their time stamps.
                ((record.dt() - dt).abs() > 1e-3 * dt, "sample time"),
            ];
            if let Some(&(_, what)) = differences.iter().find(|(differs, _)| *differs) {
                return Err(FitError::Mismatch { record: number, what });
            }
        }
        let constant = |j: &usize| {
            let mut values = records.iter().flat_map(|record| record.inputs().channel(*j));
            values.all(|u| *u == first.inputs().channel(*j)[0])
        };
        match (0..inputs).find(constant) {
            Some(j) => Err(FitError::ConstantInput { input: j + 1 }),
            None => Ok(Self { records, dt, inputs, outputs }),
        }
    }

    /// The rows that each record gives, one record below the other.
    pub fn stack(&self, rows: impl FnMut(&Record) -> Matrix) -> Matrix {
        stacked(&self.records.iter().map(rows).collect::<Vec<_>>())
    }

    pub fn all_inputs(&self) -> Matrix {
        self.stack(|record| record.inputs().0.clone())
    }

    pub fn all_outputs(&self) -> Matrix {
        self.stack(|record| record.outputs().0.clone())
    }

    pub fn require_samples(&self, parameters: usize) -> Result<(), FitError> {
        let samples = self.records.iter().map(Record::samples).sum();
        if samples < parameters {
            Err(FitError::TooFewSamples { samples, parameters })
        } else {
            Ok(())
        }
    }
}
