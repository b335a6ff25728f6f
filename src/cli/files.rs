//! The options and steps by which commands get at data and model files.

use std::io::Read;
use std::path::Path;

use super::options::positive;
use super::{Failure, warn};
use crate::data::read::{self, Gaps, ReadError, Role, Sheet};
use crate::data::{Record, Signals, Start};
use crate::model::Model;
use crate::text::significant;

const LARGEST_MODEL: u64 = 64 << 20;

#[derive(clap::Args)]
pub struct Columns {
    /// The input columns, by name or by position from 1 [default: a model's own, or u, u1, u2, …]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub inputs: Vec<String>,

    /// The output columns, likewise [default: a model's own, or y, y1, y2, …]
    #[arg(long, value_name = "C,D", value_delimiter = ',')]
    pub outputs: Vec<String>,

    /// The sample time, for a file without a time column [default: a model's own, or 1]
    #[arg(long, value_name = "X", value_parser = positive, allow_negative_numbers = true)]
    pub dt: Option<f64>,

    /// The records start from rest, as simulated plants do, and not in mid-run
    #[arg(long)]
    from_rest: bool,
}

/// A file's records, and the names of the columns that they came from.
pub struct Log {
    pub records: Vec<Record>,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

pub fn in_file(path: &Path) -> impl Fn(ReadError) -> Failure {
    move |error| Failure::from(error).about(path.display())
}

impl Columns {
    pub fn start(&self) -> Start {
        if self.from_rest { Start::Rest } else { Start::Steady }
    }

    /// The columns that the options name, else those of the model, else those with standard names.
    pub fn pick(
        &self,
        sheet: &Sheet,
        role: Role,
        model: Option<&Model>,
    ) -> Result<Vec<String>, ReadError> {
        let (given, remembered) = match role {
            Role::Input => (&self.inputs, model.map(Model::input_names)),
            Role::Output => (&self.outputs, model.map(Model::output_names)),
        };
        let names = match (given.is_empty(), remembered) {
            (false, _) => sheet.resolve(given)?,
            (true, Some(names)) => sheet.resolve(names).or_else(|error| {
                sheet
                    .standard(role)
                    .ok()
                    .filter(|standard| standard.len() == names.len())
                    .ok_or(error)
            })?,
            (true, None) => sheet.standard(role)?,
        };
        match remembered.filter(|remembered| remembered.len() != names.len()) {
            Some(remembered) => {
                Err(ReadError::Count { role, found: names.len(), expected: remembered.len() })
            }
            None => Ok(names),
        }
    }

    /// The sample time to assume for a file without a time column.
    pub fn assumed_dt(&self, sheet: &Sheet, model: Option<&Model>) -> Option<f64> {
        self.dt.or(model.map(Model::dt).filter(|_| !sheet.is_timed()))
    }

    pub fn log(&self, path: &Path, gaps: Gaps, model: Option<&Model>) -> Result<Log, Failure> {
        let read = || {
            let sheet = read::open(path)?;
            let (inputs, outputs) =
                (self.pick(&sheet, Role::Input, model)?, self.pick(&sheet, Role::Output, model)?);
            if let Some(name) = inputs.iter().find(|name| outputs.contains(name)) {
                return Err(ReadError::BothRoles(name.clone()));
            }
            let (u, y) = (
                sheet.signals(&inputs, Role::Input, usize::MAX)?,
                sheet.signals(&outputs, Role::Output, usize::MAX)?,
            );
            let (records, warnings) = sheet.records(u, y, self.assumed_dt(&sheet, model), gaps)?;
            warnings.iter().for_each(|warning| warn(format!("{}: {warning}", path.display())));
            Ok(Log {
                records: records.into_iter().map(|record| record.starting(self.start())).collect(),
                inputs,
                outputs,
            })
        };
        read().map_err(in_file(path))
    }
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
