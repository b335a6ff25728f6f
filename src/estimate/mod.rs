//! Identification methods, behind one interface.

pub(crate) mod advice;
mod conformal;
mod covariance;
mod error;
mod fir;
pub(crate) mod interval;
pub(crate) mod iterative;
mod karhunen_loeve;
mod logit;
mod monitor;
pub(crate) mod multichannel;
mod operator_inference;
mod output_error;
mod process;
mod scaling;
pub(crate) mod staged_fir;
mod training;

pub use conformal::{Conformal, with_conformal_band};
pub use error::FitError;
pub use fir::Fir;
pub use interval::{
    GomezBaeyens, IntervalBand, IntervalHammerstein, IntervalObjective, IntervalWiener,
};
pub use iterative::{Integral, Structure, Voros, WienerUpdate};
pub use logit::Logit;
pub use monitor::{Monitor, Progress};
pub use multichannel::{ChannelSplit, Multichannel};
pub use operator_inference::OperatorInference;
pub use output_error::{Family, OutputError, Shape, refine};
pub use process::Process;
pub use staged_fir::{Mixing, StagedFir, StaticForm};
pub(crate) use training::Training;

use crate::data::{Record, Seed};
use crate::model::Model;
use crate::registry::{self, Entry};
use crate::{Settings, UnknownName};

pub(crate) const METHODS: &[Entry<dyn Method>] = &[
    Entry {
        name: "auto",
        summary: "Chooses among the next eight, and their orders, delays and curves",
        make: || of_family(Family::Auto),
    },
    Entry {
        name: "arx",
        summary: "Linear difference equation by least squares",
        make: || of_family(Family::Arx),
    },
    Entry {
        name: "linear",
        summary: "Linear model with the least free-run error",
        make: || of_family(Family::Linear),
    },
    Entry {
        name: "narx",
        summary: "Polynomial difference equation with selected terms",
        make: || of_family(Family::Narx),
    },
    Entry {
        name: "hammerstein",
        summary: "Static curves, then a linear block",
        make: || of_family(Family::Hammerstein),
    },
    Entry {
        name: "wiener",
        summary: "A linear block, then static curves",
        make: || of_family(Family::Wiener),
    },
    Entry {
        name: "hammerstein-wiener",
        summary: "Static curves on both sides of a linear block",
        make: || of_family(Family::HammersteinWiener),
    },
    Entry {
        name: "wiener-hammerstein",
        summary: "Static curves between two linear blocks",
        make: || of_family(Family::WienerHammerstein),
    },
    Entry {
        name: "feedback",
        summary: "A linear block with a static map in a loop",
        make: || of_family(Family::Feedback),
    },
    Entry {
        name: "process",
        summary: "A gain, up to three lags or a resonance, a zero, an integrator and a dead time for each path",
        make: || Box::new(Process::default()),
    },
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
        name: "interval-hammerstein",
        summary: "Hammerstein model with a band around its data (Biagiola and Figueroa)",
        make: || Box::new(IntervalHammerstein::default()),
    },
    Entry {
        name: "interval-wiener",
        summary: "Wiener model with a band around its data (Biagiola and Figueroa)",
        make: || Box::new(IntervalWiener::default()),
    },
    Entry {
        name: "gomez-baeyens",
        summary: "Hammerstein or Wiener model on Laguerre filters, without iteration (Gómez and Baeyens)",
        make: || Box::new(GomezBaeyens::default()),
    },
    Entry {
        name: "dmdc",
        summary: "Linear dynamics of Karhunen-Loève modes (Proctor, Brunton and Kutz)",
        make: || Box::new(OperatorInference::default().degree(Some(1))),
    },
    Entry {
        name: "operator-inference",
        summary: "Polynomial dynamics of Karhunen-Loève modes (Peherstorfer and Willcox)",
        make: || Box::new(OperatorInference::default()),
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

fn of_family(family: Family) -> Box<dyn Method> {
    Box::new(OutputError::of(family))
}

/// The method that `blockid list` shows under this name, with its default settings.
pub fn by_name(name: &str) -> Result<Box<dyn Method>, UnknownName> {
    Ok((registry::find(METHODS, "method", name)?.make)())
}

/// The names that [`by_name`] knows.
pub fn names() -> impl Iterator<Item = &'static str> {
    METHODS.iter().map(|entry| entry.name)
}

/// Whether the method of this name searches among structures from random starts, so that another CPU's
/// rounding can end in another model.
pub(crate) fn searches(name: &str) -> bool {
    <Family as crate::settings::Value>::parse(name).is_some_and(|family| family != Family::Arx)
}

/// An estimator whose settings can be listed and changed as text.
pub trait Method: Estimator + Settings {}

impl<T: Estimator + Settings> Method for T {}

/// A way to get a model from data.
pub trait Estimator: Send + Sync {
    /// Fits one model to all the records, which are separate runs of one system at one sample time.
    ///
    /// A request that cannot be served is an error. How a valid but hard fit ended is [`Fit::stop`].
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError>;

    /// As [`Self::fit`], but it reports its progress, and ends with [`FitError::Cancelled`] if the monitor says so.
    ///
    /// [`OutputError`] and [`Process`] report each step of their searches. By default a method reports only before and
    /// after its fit.
    fn fit_monitored(
        &self,
        records: &[Record],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        monitor.step()?;
        let fit = self.fit(records, seed)?;
        monitor.step().map(|()| fit)
    }
}

/// A fitted model and how the fit ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The model.
    pub model: Model,
    /// Why the method stopped.
    pub stop: Stop,
    /// The estimates that the method's paper reports, by name. If it reports none, they are the numbers of
    /// [`Model::blocks`] that are not zero, under names such as `curves2.curves[0].low`.
    pub parameters: Vec<(String, f64)>,
    /// Their values after each iteration. Empty if the method does not iterate.
    pub(crate) iterates: Vec<Vec<f64>>,
    /// What else the method took from the data, by name.
    pub(crate) choices: Vec<(String, f64)>,
    /// The candidates of a method that searches.
    pub trials: Vec<Trial>,
    /// What else the user should know, in sentences.
    pub notes: Vec<String>,
}

/// One candidate of a search.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trial {
    /// The method that fits its family.
    pub method: String,
    /// Its orders and curves.
    pub description: String,
    /// The unknowns that the data determine, initial states included.
    pub parameters: usize,
    /// The RMSE of a free run on held-out training samples, in % of the outputs' standard deviation.
    pub held_out_percent: f64,
    /// Whether it is the model, or part of it.
    pub chosen: bool,
}

impl Fit {
    /// The result of a method that does not iterate.
    pub fn direct(model: Model) -> Self {
        Self {
            parameters: model.named_parameters(),
            model,
            stop: Stop::Converged,
            iterates: Vec::new(),
            choices: Vec::new(),
            trials: Vec::new(),
            notes: Vec::new(),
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
    /// The error could still fall, but no step that keeps the model sound lowers it. The model is the last iterate.
    Stalled,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration limit",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
        })
    }
}
