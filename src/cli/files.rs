//! The steps by which commands get at data and model files.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Failure, warn};
use crate::data::read::{Log, Reader};
use crate::data::{Signals, Start, same_sample_time};
use crate::model::Model;
use crate::report::figure::{self, Figure};
use crate::report::write_whole;
use crate::text::significant;

const LARGEST_MODEL: u64 = 64 << 20;

/// Says what had to be assumed.
pub fn logs(reader: &Reader, paths: &[PathBuf]) -> Result<Vec<Log>, Failure> {
    let logs = reader.read(paths)?;
    for log in &logs {
        log.notes.iter().for_each(|note| warn(format!("{}: {note}", log.source())));
    }
    Ok(logs)
}

pub fn draw(folder: &Path, figure: &Figure) -> Result<(), Failure> {
    let svg = figure.svg()?;
    write_whole(&folder.join(format!("{}.png", figure.name)), &figure::png(&svg)?)?;
    Ok(write_whole(&folder.join(format!("{}.svg", figure.name)), svg.as_bytes())?)
}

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
    for (j, (name, (low, high))) in
        model.input_names().iter().zip(&model.origin.input_ranges).enumerate()
    {
        let slack = 0.01 * (high - low);
        let outside =
            inputs.channel(j).iter().filter(|u| !(low - slack..=high + slack).contains(u)).count();
        if outside > 0 {
            let [low, high] = [low, high].map(|limit| significant(*limit, 6));
            warn(format!(
                "{source}: input `{name}` leaves the training range, {low} to {high}, at {outside} samples"
            ));
        }
    }
    if model.origin.from_rest && start != Start::Rest {
        warn("the model was fitted to records from rest; give --from-rest if this one is too");
    }
    Ok(())
}
