//! A study's results, and the file that keeps them.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cell::{Ingredients, Score};
use super::summary::Summary;
use crate::bench::StudyError;
use crate::data::Seed;
use crate::report::write_whole;

const FILE: &str = "comparison.json";
const FORMAT: &str = "blockid-comparison";
const VERSION: u64 = 1;

/// The results of a [`Study`](super::Study).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    format: String,
    version: u64,
    /// The release and the digest of the program that ran it.
    pub(crate) release: String,
    pub(crate) build: String,
    pub(crate) machine: String,
    pub(crate) seed: u64,
    pub(crate) recipe: String,
    pub(crate) entries: Vec<About>,
    scores: Vec<Score>,
}

/// One method on one task.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct About {
    pub task: String,
    pub method: String,
    /// Whether its replicates differ only in the method's seed.
    pub fixed_data: bool,
    pub ingredients: Ingredients,
}

impl Comparison {
    pub(super) fn new(
        seed: Seed,
        build: &str,
        recipe: &str,
        entries: Vec<About>,
        scores: Vec<Score>,
    ) -> Self {
        let (release, machine) = (
            env!("CARGO_PKG_VERSION").into(),
            format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH),
        );
        Self {
            format: FORMAT.into(),
            version: VERSION,
            release,
            build: build.into(),
            machine,
            seed: seed.0,
            recipe: recipe.into(),
            entries,
            scores,
        }
    }

    /// Reads what this or any earlier release left in the folder `out`.
    pub fn open(out: impl AsRef<Path>) -> Result<Self, StudyError> {
        let path = out.as_ref().join(FILE);
        let bytes = std::fs::read(&path).map_err(StudyError::input(path.display()))?;
        let value: serde_json::Value =
            serde_json::from_slice(&bytes).map_err(StudyError::input(path.display()))?;
        let refuse = StudyError::input(path.display());
        match (value["format"].as_str(), value["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => {
                serde_json::from_value(value).map_err(|error| refuse(error.to_string()))
            }
            (Some(FORMAT), Some(version)) => Err(refuse(format!(
                "it has format version {version}, but this blockid reads only up to {VERSION}; upgrade blockid"
            ))),
            _ => Err(refuse("it is not the results of a comparison".into())),
        }
    }

    /// One for each task, method and replicate, in that order.
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// The outcome in a sentence.
    pub fn verdict(&self) -> String {
        Summary::of(self).verdict()
    }

    pub(crate) fn write(&self, out: &Path) -> Result<(), StudyError> {
        write_whole(&out.join(FILE), &serde_json::to_vec(self).map_err(StudyError::job(FILE))?)?;
        super::report::write(self, out)
    }
}
