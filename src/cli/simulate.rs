use std::io::Write;
use std::path::{Path, PathBuf};

use super::files::{self, in_file};
use super::options::Assignment;
use super::{Failure, warn};
use crate::data::read::Columns;
use crate::data::read::{ReadError, Role, Sheet, Timing};
use crate::data::{Signals, numbered};
use crate::numeric::Matrix;
use crate::plant::{self, PlantError};
use crate::settings::Value;

/// Print the response of a plant or a model to the inputs in a file, as CSV
///
/// Row k of FILE holds the input that is applied until the next row; row k of the output is read just
/// before that input acts. A plant starts from its rest state, and a model from the steady state of the
/// first input.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid simulate rod tests/reference/rod.csv
  blockid simulate m.json log.csv --window 50")]
pub struct Simulate {
    /// A plant, as `blockid list` names it, or a model file
    #[arg(value_name = "PLANT|MODEL.json")]
    system: PathBuf,

    /// A table with the input columns; others are ignored
    file: PathBuf,

    /// Set a model's initial state from the first N outputs of FILE; later ones are never read
    #[arg(long, value_name = "N", default_value_t = 0)]
    window: usize,

    #[command(flatten)]
    columns: Columns,

    /// Change a setting of a plant
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,
}

impl Simulate {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let name = self.system.to_string_lossy();
        let is_file = plant::by_name(&name).is_err()
            && (self.system.exists() || self.system.extension().is_some());
        let (names, timing, outputs) =
            if is_file { self.of_model(&self.system)? } else { self.of_plant(&name)? };
        writeln!(
            out,
            "t,{}",
            names.iter().map(|name| as_cell(name)).collect::<Vec<_>>().join(",")
        )?;
        let outputs = Signals(outputs);
        for (k, instant) in timing.instants.iter().enumerate() {
            writeln!(out, "{},{}", instant.show(), outputs.sample(k).show())?;
        }
        Ok(())
    }

    fn read(
        &self,
        pick: impl Fn(&Sheet) -> Result<(Vec<String>, Option<f64>), ReadError>,
    ) -> Result<(Sheet, Signals, Timing), Failure> {
        let read = || {
            let sheet = self.columns.open(&self.file)?;
            let (names, dt) = pick(&sheet)?;
            let inputs = sheet.signals(&names, Role::Input, usize::MAX)?;
            let timing = sheet.timing(dt, inputs.samples())?;
            timing
                .warnings
                .iter()
                .for_each(|warning| warn(format!("{}: {warning}", self.file.display())));
            Ok((sheet, inputs, timing))
        };
        read().map_err(in_file(&self.file))
    }

    fn of_plant(&self, name: &str) -> Result<(Vec<String>, Timing, Matrix), Failure> {
        let mut plant = plant::by_name(name)?;
        for Assignment { key, value } in &self.set {
            plant.set(key, value)?;
        }
        if self.window > 0 {
            warn("a plant always starts from rest, so --window has no effect");
        }
        let (_, inputs, timing) =
            self.read(|sheet| match self.columns.pick(sheet, Role::Input, None)? {
                names if names.len() == plant.inputs() => Ok((names, self.columns.dt)),
                names => Err(ReadError::Count {
                    role: Role::Input,
                    found: names.len(),
                    expected: plant.inputs(),
                }),
            })?;
        let record = plant.simulate(&inputs, timing.dt).map_err(|mut error| {
            if let PlantError::Meaningless { time, .. }
            | PlantError::OutOfDomain { time, .. }
            | PlantError::Stalled { time } = &mut error
            {
                *time += timing.instants[0];
            }
            Failure::from(error).about(self.file.display())
        })?;
        Ok((numbered("y", record.outputs().channels()), timing, record.outputs().0.clone()))
    }

    fn of_model(&self, path: &Path) -> Result<(Vec<String>, Timing, Matrix), Failure> {
        if !self.set.is_empty() {
            return Err(Failure::usage("--set changes a plant; a model has no settings"));
        }
        let (model, columns) = (&files::model(path)?, &self.columns);
        let (sheet, inputs, timing) = self.read(|sheet| {
            Ok((
                columns.pick(sheet, Role::Input, files::remembered(model))?,
                columns.assumed_dt(sheet, files::remembered(model)),
            ))
        })?;
        files::check_suits(model, &self.file, &inputs, timing.dt, columns.start())?;
        let window = match self.window {
            0 => Ok(Signals(Matrix::zeros(0, model.outputs()))),
            rows => columns
                .pick(&sheet, Role::Output, files::remembered(model))
                .and_then(|names| sheet.signals(&names, Role::Output, rows)),
        };
        let simulation = model.simulate_with_window(
            &inputs,
            columns.start(),
            &window.map_err(in_file(&self.file))?,
        );
        let simulation =
            simulation.map_err(|error| Failure::from(error).about(self.file.display()))?;
        let (names, cells) = simulation.table(model.output_names());
        Ok((names, timing, cells))
    }
}

/// A name as a CSV cell that no spreadsheet will run as a formula.
fn as_cell(name: &str) -> String {
    let name = crate::report::markup::inert(name);
    if name.contains([',', '"', '\n', ';']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}
