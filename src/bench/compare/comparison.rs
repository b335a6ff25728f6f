//! A study's results, and the files that keep them.
//!
//! Format version 1 had a trace within each score, and none of the fields that have a default here.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::analysis::check::{Check, Reference};
use super::analysis::measure::Measure;
use super::analysis::summary::Summary;
use super::scoring::cell::Score;
use super::scoring::trace::Trace;
use super::study::ingredients::Ingredients;
use crate::UnknownName;
use crate::bench::StudyError;
use crate::bench::task::Hints;
use crate::data::Seed;
use crate::report::write_whole;

const FILE: &str = "comparison.json";
const TRACES: &str = "traces.json";
const FORMAT: &str = "blockid-comparison";
const VERSION: u64 = 2;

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
    /// In place of each task's first method.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) baseline: Option<String>,
    #[serde(default)]
    pub(crate) measure: Measure,
    /// If the errors are those of predictions so many samples ahead, and not of free runs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) horizon: Option<usize>,
    pub(crate) entries: Vec<About>,
    scores: Vec<Score>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) check: Option<Check>,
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
    /// In place of the study's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
}

/// A trace's run: its task, its method, its replicate, and the bits of its time. By the last, a trace is not
/// taken for that of another study whose results were copied over these.
type Run = (String, String, usize, Option<u64>);

fn run_of(score: &Score) -> Run {
    (score.task.clone(), score.method.clone(), score.replicate, score.fit_seconds.map(f64::to_bits))
}

/// With a line for each field and for each item of a list, so that a committed file has a readable history.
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
        }
    }

    /// The file of results in this folder, or this file itself.
    fn file(place: &Path) -> PathBuf {
        if place.is_file() { place.into() } else { place.join(FILE) }
    }

    pub(crate) fn is_one_study(a: &Path, b: &Path) -> bool {
        let real = |place: &Path| Self::file(place).canonicalize().ok();
        real(a).is_some() && real(a) == real(b)
    }

    /// Reads what this or any earlier release left in the folder `out`.
    pub fn open(out: impl AsRef<Path>) -> Result<Self, StudyError> {
        let path = Self::file(out.as_ref());
        let bytes = std::fs::read(&path).map_err(StudyError::input(path.display()))?;
        let text = crate::data::read::text_of(&bytes).map_err(StudyError::input(path.display()))?;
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
    pub(crate) fn what_is_scored(&self) -> String {
        self.horizon
            .map_or("a free run".into(), |horizon| format!("predictions {horizon} sample(s) ahead"))
    }

    /// The outcome in a sentence or two.
    pub fn verdict(&self) -> String {
        Summary::of(self).verdict()
    }

    /// The same results, held against the method with this label.
    pub fn baseline(self, method: &str) -> Result<Self, StudyError> {
        if self.scores.iter().all(|score| score.method != method) {
            let known: std::collections::BTreeSet<_> =
                self.scores.iter().map(|score| &score.method).collect();
            return Err(UnknownName::new("baseline", method, known).into());
        }
        Ok(Self { baseline: Some(method.into()), ..self })
    }

    /// The same results, with this measure in `table.tex` and in the figures of sweeps.
    pub fn measure(self, measure: &str) -> Result<Self, StudyError> {
        Ok(Self { measure: measure.parse()?, ..self })
    }

    /// The same results, paired with the study stored in this folder. [`Self::passed`] gives the outcome.
    pub fn against(self, stored: impl AsRef<Path>, tolerance: f64) -> Result<Self, StudyError> {
        Ok(Self {
            check: Some(
                Reference::open(stored.as_ref(), Some(tolerance), self.horizon)?.check(&self),
            ),
            ..self
        })
    }

    /// What has changed since the stored study, for better or worse, with a line for each task and method.
    pub fn changes(&self) -> Vec<String> {
        self.check.iter().flat_map(Check::lines).map(|(_, line)| line).collect()
    }

    /// [`StudyError::Check`], which names each cause, if it did not hold up against the stored study.
    pub fn passed(&self) -> Result<(), StudyError> {
        self.check
            .as_ref()
            .and_then(Check::failure)
            .map_or(Ok(()), |causes| Err(StudyError::Check(causes)))
    }

    /// Writes the report, the tables and the figures into the folder `out`. The stored results stay as they are.
    pub fn report(&self, out: impl AsRef<Path>) -> Result<(), StudyError> {
        super::report::write(self, out.as_ref())
    }

    /// Of the traces, only those that the report shows are stored.
    pub(super) fn store(&self, out: &Path) -> Result<(), StudyError> {
        let summary = Summary::of(self);
        let shown = summary.entries.iter().flat_map(|entry| entry.shown_runs());
        let traces: Vec<_> =
            shown.filter_map(|(_, score)| Some((run_of(score), score.trace.as_ref()?))).collect();
        write_whole(
            &out.join(TRACES),
            &serde_json::to_vec(&traces).map_err(StudyError::job(TRACES))?,
        )?;
        let mut bare = self.clone();
        bare.scores.iter_mut().for_each(|score| score.trace = None);
        let value = serde_json::to_value(bare).map_err(StudyError::job(FILE))?;
        Ok(write_whole(&out.join(FILE), (by_lines(&value) + "\n").as_bytes())?)
    }
}
