//! Identification methods, behind one interface.

use blockid_core::UnknownName;
use blockid_core::common::registry::{self, Entry};
pub use blockid_core::estimator::{
    Approach, Estimator, Fault, Finding, Fit, FitError, Masked, Method, Monitor, Progress, Route,
    Stop, Trial, Verdict,
};
pub use blockid_estimate::{Effort, Family, OutputError, Process, Shape, refine};
pub use blockid_methods::{
    ChannelSplit, Conformal, Factoring, Fir, GomezBaeyens, Integral, IntervalBand,
    IntervalHammerstein, IntervalObjective, IntervalWiener, Logit, Mixing, Multichannel,
    OperatorInference, StagedFir, StaticForm, Structure, Voros, WienerUpdate, with_conformal_band,
};

pub(crate) const METHODS: &[Entry<dyn Method>] = &[
    Entry {
        name: "auto",
        summary: "Chooses among the next nine, and their orders, delays and curves",
        make: || of_family(Family::Auto),
    },
    Entry {
        name: "arx",
        summary: "Linear difference equation by least squares",
        make: || of_family(Family::Arx),
    },
    Entry {
        name: "linear",
        summary: "Linear model, which may integrate or be unstable",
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
        name: "hysteresis",
        summary: "A backlash or a hysteresis loop, before or after a linear block",
        make: || of_family(Family::Hysteresis),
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
