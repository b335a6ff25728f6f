//! What a method is given.

use std::error::Error;
use std::fmt::Debug;

use blockid_core::data::{Record, Seed, Signals, numbered};
use blockid_core::model::{Model, Simulation};

use crate::task::{Draw, Hints, Sampler};

/// A method that predicts by any means, and need not make a [`Model`].
///
/// Its `Debug` text is part of what a cached result is keyed by, so that should show its settings.
pub trait Predictor: Debug + Send + Sync {
    /// For each of the problem's tests, the outputs at every sample, those of the window too. Make
    /// each with [`Simulation::new`].
    fn predict(&self, problem: &Problem) -> Result<Vec<Simulation>, Box<dyn Error>>;

    /// The model that it fits to the problem, if it makes one. Only a study with a
    /// horizon asks for it, in place of [`Self::predict`], and skips a method that has none.
    fn fitted_model(&self, _problem: &Problem) -> Result<Option<Model>, Box<dyn Error>> {
        Ok(None)
    }
}

/// One replicate of a task, without what the method is to predict.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The records to fit. The tests have their sample time, and start as they do.
    pub training: Vec<Record>,
    /// The runs to predict.
    pub tests: Vec<Test>,
    /// The seed for the method's own random numbers.
    pub seed: Seed,
    /// The names of the inputs.
    pub inputs: Vec<String>,
    /// The names of the outputs.
    pub outputs: Vec<String>,
    /// What the task tells every method of its system.
    pub hints: Hints,
}

/// A run to predict.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Test {
    /// All its inputs.
    pub inputs: Signals,
    /// Its first outputs, to set the initial state; perhaps none. They are not scored.
    pub window: Signals,
}

impl Problem {
    #[doc(hidden)]
    pub fn new(draw: &Draw, sampler: &Sampler) -> Self {
        let test = |record: &Record| Test {
            inputs: record.inputs().clone(),
            window: Signals(record.outputs().0.rows(0, draw.window).into()),
        };
        let first = &draw.training[0];
        let [inputs, outputs] = draw.names.clone().unwrap_or_else(|| {
            [numbered("u", first.inputs().channels()), numbered("y", first.outputs().channels())]
        });
        Self {
            training: draw.training.clone(),
            tests: draw.tests.iter().map(test).collect(),
            seed: sampler.seed_for("method"),
            inputs,
            outputs,
            hints: draw.hints.clone(),
        }
    }
}
