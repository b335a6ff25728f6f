//! The steps by which commands get at data and model files.

use std::io::Read;
use std::path::Path;

use super::{Failure, warn};
use crate::data::read::{Columns, Gaps, Log, ReadError, Remembered};
use crate::data::{Signals, Start};
use crate::model::Model;
use crate::text::significant;

const LARGEST_MODEL: u64 = 64 << 20;

pub fn in_file(path: &Path) -> impl Fn(ReadError) -> Failure {
    move |error| Failure::from(error).about(path.display())
}

pub fn remembered(model: &Model) -> Option<Remembered<'_>> {
    Some(Remembered { inputs: model.input_names(), outputs: model.output_names(), dt: model.dt() })
}

pub fn log(
    columns: &Columns,
    path: &Path,
    gaps: Gaps,
    model: Option<&Model>,
) -> Result<Log, Failure> {
    let log = columns.log(path, gaps, model.and_then(remembered)).map_err(in_file(path))?;
    log.warnings.iter().for_each(|warning| warn(format!("{}: {warning}", path.display())));
    Ok(log)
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
    path: &Path,
    inputs: &Signals,
    dt: f64,
    start: Start,
) -> Result<(), Failure> {
    if inputs.samples() > 1 && (dt - model.dt()).abs() > 1e-2 * model.dt() {
        let cause = format!(
            "its sample time is {dt}, but the model's is {}; resample the file",
            model.dt()
        );
        return Err(Failure::usage(cause).about(path.display()));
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
                "{}: input `{name}` leaves the training range, {low} to {high}, at {outside} samples",
                path.display()
            ));
        }
    }
    if model.origin.from_rest && start != Start::Rest {
        warn("the model was fitted to records from rest; give --from-rest if this one is too");
    }
    Ok(())
}
