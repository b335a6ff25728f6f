//! The one model that every block-oriented method returns.

mod block;
mod continuous;
mod elementwise;
mod hammerstein;
mod inverse;
mod laguerre;
mod linear;
mod lookup;
mod notation;
mod polynomial;
mod preimage;
mod state_space;
mod static_map;
mod transfer;

pub(crate) use block::Block;
pub(crate) use continuous::{Continuous, split_delay};
pub(crate) use elementwise::{Curve, Elementwise};
pub(crate) use hammerstein::Hammerstein;
pub(crate) use inverse::Inverse;
pub(crate) use laguerre::Laguerre;
pub(crate) use lookup::Lookup;
pub(crate) use polynomial::Polynomial;
pub(crate) use preimage::Preimage;
pub(crate) use static_map::Affine;
pub(crate) use transfer::{Filter, Transfer};

use crate::data::{DataError, Record, Signals, Start};

/// Static maps and linear blocks, in series and in parallel, at one sample time.
///
/// It prints as its blocks in order, a continuous one as a transfer function in s.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) block: Block,
    /// From the inputs to the lower bound of each output, then the upper bound of each.
    pub(crate) band: Option<Block>,
    dt: f64,
}

/// A model's free-run response.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// One sample for each sample of the input.
    pub outputs: Signals,
    /// The bounds, if the model has a band.
    pub band: Option<Band>,
}

/// A lower and an upper bound for each output at each sample.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The lower bounds.
    pub low: Signals,
    /// The upper bounds.
    pub high: Signals,
}

impl Band {
    /// From the response of a band's block.
    pub(crate) fn of_edges(edges: &crate::numeric::Matrix) -> Self {
        let half = |first| Signals(edges.columns(first, edges.ncols() / 2).into());
        Self { low: half(0), high: half(edges.ncols() / 2) }
    }
}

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

impl Model {
    pub(crate) fn new(block: impl Into<Block>, dt: f64) -> Self {
        Self { block: block.into(), band: None, dt }
    }

    /// The sample time of the inputs that it takes.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.block.inputs()
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.block.outputs()
    }

    /// The free-run response. It takes no measured output, so it cannot lean on one.
    pub fn simulate(&self, inputs: &Signals, start: Start) -> Result<Simulation, SimulationError> {
        DataError::check_size("inputs", self.inputs(), inputs.channels())?;
        inputs.check_finite("input")?;
        let respond = |block: &Block| {
            let signals = Signals(block.respond(&inputs.0, start));
            match signals.first_not_finite() {
                Some((sample, _)) => Err(SimulationError::Diverged { sample }),
                None => Ok(signals),
            }
        };
        let (outputs, edges) =
            (respond(&self.block)?, self.band.as_ref().map(respond).transpose()?);
        Ok(Simulation { outputs, band: edges.map(|edges| Band::of_edges(&edges.0)) })
    }

    /// Refuses a record that is not of the system that this model describes.
    pub(crate) fn check_record(&self, record: &Record) -> Result<(), DataError> {
        DataError::check_size("inputs", self.inputs(), record.inputs().channels())?;
        DataError::check_size("outputs", self.outputs(), record.outputs().channels())?;
        let (what, expected, value) = ("a record's sample time", "that of the model", record.dt());
        if record.is_sampled_at(self.dt) {
            Ok(())
        } else {
            Err(DataError::OutOfRange { what, expected, value })
        }
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "Sample time {}. From input to output:\n{}",
            notation::number(self.dt),
            self.block
        )
    }
}
