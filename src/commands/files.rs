//! The steps by which commands get at data and model files.

use std::io::Read;
use std::path::{Path, PathBuf};

use blockid_core::common::text::significant;
use blockid_core::data::{Signals, Start, same_sample_time};
use blockid_core::model::Model;
pub use blockid_read::Values;
use blockid_read::{Drive, Log, ReadError, Reader, Sheet, sheet_of};

use crate::commands::{Failure, warn};

const LARGEST_MODEL: u64 = 64 << 20;

/// Where a table comes from.
pub enum Source {
    /// Any that the reader opens.
    File(PathBuf),
    /// What messages are to call it, and its columns by name.
    Frame(String, Vec<(String, Values)>),
}

impl Source {
    pub(crate) fn files(paths: &[PathBuf]) -> Vec<Self> {
        paths.iter().cloned().map(Self::File).collect()
    }

    pub(crate) fn name(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Frame(name, _) => Path::new(name),
        }
    }

    fn open(&self, reader: &Reader) -> Result<Sheet, ReadError> {
        match self {
            Self::File(path) => reader.open(path),
            Self::Frame(_, columns) => sheet_of(columns).map_err(ReadError::in_file(self.name())),
        }
    }
}

/// Says what had to be assumed.
pub fn logs(reader: &Reader, sources: &[Source]) -> Result<Vec<Log>, Failure> {
    let sheets = sources.iter().map(|source| source.open(reader)).collect::<Result<Vec<_>, _>>()?;
    let logs = reader.logs(&sources.iter().map(Source::name).zip(&sheets).collect::<Vec<_>>())?;
    for log in &logs {
        log.notes.iter().for_each(|note| warn(format!("{}: {note}", log.source())));
    }
    Ok(logs)
}

/// Likewise, for the inputs and the first `window` outputs of one table.
pub fn drive(
    reader: &Reader,
    source: &Source,
    count: Option<usize>,
    window: usize,
) -> Result<Drive, Failure> {
    let drive = reader.drive((source.name(), &source.open(reader)?), count, window)?;
    drive.notes.iter().for_each(|note| warn(format!("{}: {note}", source.name().display())));
    Ok(drive)
}

/// The model in a file.
pub fn model(path: &Path) -> Result<Model, Failure> {
    let refuse = |cause: &dyn std::fmt::Display| Failure::usage(cause).about(path.display());
    let mut text = String::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_MODEL + 1).read_to_string(&mut text))
        .map_err(|error| refuse(&error))?;
    if text.len() as u64 > LARGEST_MODEL {
        return Err(refuse(&format!("a model file may have at most {} MB", LARGEST_MODEL >> 20)));
    }
    Model::from_json(&text).map_err(|error| refuse(&error))
}

/// Refuses another sample time, and warns of what the model has not been trained on.
pub fn check_suits(
    model: &Model,
    source: &str,
    inputs: &Signals,
    dt: f64,
    start: Start,
) -> Result<(), Failure> {
    if inputs.samples() > 1 && !same_sample_time(dt, model.dt()) {
        let cause = format!(
            "its sample time is {dt}, but the model's is {}{}; resample the file, or give its --time-unit",
            model.dt(),
            model.after_time()
        );
        return Err(Failure::usage(cause).about(source));
    }
    departures(model, source, inputs).iter().for_each(warn);
    if model.origin.from_rest && start != Start::Rest {
        warn("the model was fitted to records from rest; give --from-rest if this one is too");
    }
    Ok(())
}

/// A sentence for each input that leaves its training range.
pub fn departures(model: &Model, source: &str, inputs: &Signals) -> Vec<String> {
    let ranges = model.input_names().iter().zip(&model.origin.input_ranges);
    let sentence = |((name, (low, high)), beyond): ((&String, &(f64, f64)), Vec<usize>)| {
        let [low, high] = [low, high].map(|limit| significant(*limit, 6));
        format!(
            "{source}: input `{name}` leaves the training range, {low} to {high}, at {} samples",
            beyond.len()
        )
    };
    ranges
        .zip(model.samples_beyond_training(inputs))
        .filter(|(_, beyond)| !beyond.is_empty())
        .map(sentence)
        .collect()
}

/// Warns where a band rests on inputs that the model has not been trained on.
pub fn check_band(model: &Model, source: &str, inputs: &Signals, instant: impl Fn(usize) -> f64) {
    let beyond = model.samples_beyond_training(inputs).concat();
    if let Some((first, last)) = beyond.iter().min().zip(beyond.iter().max()) {
        let first = instant(*first);
        let last = instant(*last);
        warn(format!(
            "{source}: the band takes the model's form as right, which is not known outside the training range; do not trust it from t = {first} to {last}, nor until that has died away"
        ));
    }
}
