//! A study's results, and the files that keep them.
//!
//! Format version 1 had a trace within each score, and none of the fields that have a default here.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use blockid_core::common::files::{check_target, write_whole};
use blockid_core::common::registry::Entry;
use blockid_core::data::Seed;
use blockid_core::estimator::Method;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::analysis::change::Check;
use super::analysis::measure::Measure;
use super::scoring::cell::Score;
use super::scoring::trace::Trace;
use super::study::ingredients::Ingredients;
use crate::StudyError;
use crate::task::Hints;

const FILE: &str = "comparison.json";
const TRACES: &str = "traces.json";
const FORMAT: &str = "blockid-comparison";
const VERSION: u64 = 2;

/// The results of a `Definition`.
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
    /// The baseline, in place of each task's first method.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub baseline: Option<String>,
    #[serde(default)]
    #[doc(hidden)]
    pub measure: Measure,
    /// The horizon, if the errors are those of predictions and not of free runs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub horizon: Option<usize>,
    pub(crate) entries: Vec<About>,
    scores: Vec<Score>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub check: Option<Check>,
    /// The built-in methods, by which a report tells them from the user's.
    #[serde(skip)]
    pub built_in: &'static [Entry<dyn Method>],
}

/// One method on one task.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct About {
    pub task: String,
    pub method: String,
    /// Whether its replicates differ only in the method's seed.
    pub fixed_data: bool,
    pub ingredients: Ingredients,
    #[serde(default, skip_serializing_if = "Hints::is_empty")]
    pub hints: Hints,
    /// The tolerance, in place of the study's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
}

/// A trace's run: its task, its method, its replicate, and the bits of its time. By the last, a
/// trace is not taken for that of another study whose results were copied over these.
type Run = (String, String, usize, Option<u64>);

fn run_of(score: &Score) -> Run {
    (score.task.clone(), score.method.clone(), score.replicate, score.fit_seconds.map(f64::to_bits))
}

/// With a line for each field and for each item of a list, so that a committed file has a readable
/// history.
fn by_lines(value: &Value) -> String {
    let lines = |items: Vec<String>| items.join(",\n");
    match value {
        Value::Object(fields) => {
            let field = |(key, value): (&String, &Value)| {
                format!("{}:{}", Value::from(&**key), by_lines(value))
            };
            format!("{{{}}}", lines(fields.iter().map(field).collect()))
        }
        Value::Array(items) => {
            format!("[\n{}\n]", lines(items.iter().map(Value::to_string).collect()))
        }
        other => other.to_string(),
    }
}

impl Comparison {
    pub(super) fn new(
        seed: Seed,
        build: &str,
        recipe: &str,
        entries: Vec<About>,
        scores: Vec<Score>,
    ) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            release: env!("CARGO_PKG_VERSION").into(),
            build: build.into(),
            machine: format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH),
            seed: seed.0,
            recipe: recipe.into(),
            baseline: None,
            horizon: None,
            measure: Measure::default(),
            entries,
            scores,
            check: None,
            built_in: &[],
        }
    }

    /// The file of results in this folder, or this file itself.
    fn file(place: &Path) -> PathBuf {
        if place.is_file() { place.into() } else { place.join(FILE) }
    }

    #[doc(hidden)]
    pub fn is_one_study(a: &Path, b: &Path) -> bool {
        let real = |place: &Path| Self::file(place).canonicalize().ok();
        real(a).is_some() && real(a) == real(b)
    }

    /// Reads what this or any earlier release left in the folder `out`.
    pub fn open(out: impl AsRef<Path>) -> Result<Self, StudyError> {
        let path = Self::file(out.as_ref());
        let bytes = std::fs::read(&path).map_err(StudyError::input(path.display()))?;
        let text = blockid_read::text_of(&bytes).map_err(StudyError::input(path.display()))?;
        let value: Value =
            serde_json::from_str(&text).map_err(StudyError::input(path.display()))?;
        let refuse = StudyError::input(path.display());
        let mut comparison: Self = match (value["format"].as_str(), value["version"].as_u64()) {
            (Some(FORMAT), Some(1..=VERSION)) => {
                serde_json::from_value(value).map_err(|error| refuse(error.to_string()))
            }
            (Some(FORMAT), Some(version)) => Err(refuse(format!(
                "it has format version {version}, but this blockid reads only up to {VERSION}; upgrade blockid"
            ))),
            _ => Err(refuse("it is not the results of a comparison".into())),
        }?;
        // The traces are only pictures, and need not have been kept.
        let traces = std::fs::read(path.with_file_name(TRACES)).unwrap_or_default();
        let traces: Vec<(Run, Box<Trace>)> = serde_json::from_slice(&traces).unwrap_or_default();
        let mut traces: HashMap<Run, Box<Trace>> = traces.into_iter().collect();
        for score in comparison.scores.iter_mut().filter(|score| score.trace.is_none()) {
            score.trace = traces.remove(&run_of(score));
        }
        Ok(comparison)
    }

    /// One for each task, method and replicate, in that order.
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// Completes "the error of …".
    #[doc(hidden)]
    pub fn what_is_scored(&self) -> String {
        self.horizon
            .map_or("a free run".into(), |horizon| format!("predictions {horizon} sample(s) ahead"))
    }

    /// Refuses to replace its own files or those of the `report` in a folder that holds no
    /// comparison, unless by `force`.
    pub(crate) fn check_folder(out: &Path, report: &[&str], force: bool) -> Result<(), StudyError> {
        let stored = std::fs::read(out.join(FILE)).unwrap_or_default();
        let is_ours =
            serde_json::from_slice(&stored).is_ok_and(|value: Value| value["format"] == FORMAT);
        let check = |name: &&str| check_target(&out.join(name), force, |_| is_ours);
        [FILE, TRACES]
            .iter()
            .chain(report)
            .try_for_each(check)
            .map_err(|error| StudyError::Input(error.to_string()))
    }

    /// Only the traces of the runs that are `shown` in the report are stored.
    pub(crate) fn store<'a>(
        &self,
        out: &Path,
        shown: impl Iterator<Item = &'a Score>,
    ) -> Result<(), StudyError> {
        let traces: Vec<_> =
            shown.filter_map(|score| Some((run_of(score), score.trace.as_ref()?))).collect();
        let mut bare = self.clone();
        bare.scores.iter_mut().for_each(|score| score.trace = None);
        let value = serde_json::to_value(bare).map_err(StudyError::job(FILE))?;
        // This comes first, since it marks the folder as ours.
        write_whole(&out.join(FILE), (by_lines(&value) + "\n").as_bytes())?;
        write_whole(
            &out.join(TRACES),
            &serde_json::to_vec(&traces).map_err(StudyError::job(TRACES))?,
        )?;
        Ok(())
    }
}
