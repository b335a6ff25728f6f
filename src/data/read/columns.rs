//! Which columns of a file are the inputs and the outputs.

use std::path::Path;

use super::{Gaps, ReadError, Role, Sheet};
use crate::data::{Record, Start};

/// What a model knows of the files that it was fitted to.
#[derive(Clone, Copy)]
pub struct Remembered<'a> {
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    pub dt: f64,
}

#[derive(clap::Args, Clone, Default, PartialEq)]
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

    /// The time column [default: t, time, or one of time stamps]
    #[arg(long = "time-column", value_name = "T")]
    pub time_column: Option<String>,

    /// The sheet of a workbook [default: the first with a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,

    /// The records start from rest, as simulated plants do, and not in mid-run
    #[arg(long)]
    pub from_rest: bool,
}

/// A file's records, and the names of the columns that they came from.
#[derive(Clone)]
pub struct Log {
    pub records: Vec<Record>,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

impl Log {
    /// Whether a name of the other's stands in another place here, as when positions were given and the
    /// files order their columns differently.
    pub fn is_shuffled(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|log| [&log.inputs[..], &log.outputs].concat());
        own.iter().zip(&others).any(|(name, expected)| name != expected && others.contains(name))
    }
}

impl Columns {
    pub fn open(&self, path: &Path) -> Result<Sheet, ReadError> {
        Ok(Sheet { time: self.time_column.clone(), ..super::open_at(path, self.sheet.as_deref())? })
    }

    pub fn start(&self) -> Start {
        if self.from_rest { Start::Rest } else { Start::Steady }
    }

    /// The columns that the options name, else those of the model, else those with standard names.
    pub fn pick(
        &self,
        sheet: &Sheet,
        role: Role,
        model: Option<Remembered>,
    ) -> Result<Vec<String>, ReadError> {
        let (given, remembered) = match role {
            Role::Input => (&self.inputs, model.map(|model| model.inputs)),
            Role::Output => (&self.outputs, model.map(|model| model.outputs)),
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
        if let Some(i) = (1..names.len()).find(|i| names[..*i].contains(&names[*i])) {
            return Err(ReadError::Twice(names[i].clone()));
        }
        match remembered.filter(|remembered| remembered.len() != names.len()) {
            Some(remembered) => {
                Err(ReadError::Count { role, found: names.len(), expected: remembered.len() })
            }
            None => Ok(names),
        }
    }

    /// The sample time to assume for a file without a time column.
    pub fn assumed_dt(&self, sheet: &Sheet, model: Option<Remembered>) -> Option<f64> {
        // A model's own `T` is a signal, though it could pass for the time.
        let has_t =
            |model: &Remembered| model.inputs.iter().chain(model.outputs).any(|name| name == "T");
        self.dt.or(model
            .filter(|model| !sheet.is_timed() || (has_t(model) && !sheet.has_certain_time()))
            .map(|model| model.dt))
    }

    pub fn log(
        &self,
        path: &Path,
        gaps: Gaps,
        model: Option<Remembered>,
    ) -> Result<Log, ReadError> {
        let sheet = self.open(path)?;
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
        Ok(Log {
            records: records.into_iter().map(|record| record.starting(self.start())).collect(),
            inputs,
            outputs,
            warnings,
        })
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|x: &f64| *x > 0.0 && x.is_finite())
        .ok_or("expected a positive number")
}
