//! Published methods, each in one module.

mod conformal;
mod fir;
pub mod interval;
pub mod iterative;
mod logit;
pub mod multichannel;
mod operator_inference;
pub mod solvers;
pub mod staged_fir;

pub use conformal::{Conformal, with_conformal_band};
pub use fir::Fir;
pub use interval::{
    Factoring, GomezBaeyens, IntervalBand, IntervalHammerstein, IntervalObjective, IntervalWiener,
};
pub use iterative::{Integral, Structure, Voros, WienerUpdate};
pub use logit::Logit;
pub use multichannel::{ChannelSplit, Multichannel};
pub use operator_inference::OperatorInference;
pub use staged_fir::{Mixing, StagedFir, StaticForm};
