use std::io::Write;
use std::path::{Path, PathBuf};

use blockid_core::data::numbered;
use blockid_core::numeric::Matrix;
use blockid_core::plant;
use blockid_core::plant::PlantError;
use blockid_read::{Columns, Drive, Reader, Stretch};

use crate::cli::{options, table};
use crate::commands::files::Source;
use crate::commands::options::Assignment;
use crate::commands::stimulus::Stimulus;
use crate::commands::{Failure, files, screen, warn};

/// Print the response of a plant or a model to the inputs in a file, as CSV
///
/// Row k of FILE holds the input that is applied until the next row; row k of the output is read
/// just before that input acts. A plant starts from its rest state, and a model from the steady
/// state of the first input.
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

    /// Add a band that holds a model's noise-free output at this confidence level, such as 0.95
    #[arg(long, value_name = "P", value_parser = options::level, allow_negative_numbers = true)]
    level: Option<f64>,

    #[command(flatten)]
    columns: Columns,

    /// Change a setting of a plant; for a model, outliers=false keeps faulty readings in the window
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,
}

impl Simulate {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let name = self.system.to_string_lossy();
        let is_file = plant::by_name(&name).is_err()
            && (self.system.exists() || self.system.extension().is_some());
        let (names, instants, outputs) =
            if is_file { self.of_model(&self.system)? } else { self.of_plant(&name)? };
        Ok(table::write(out, &names, &instants, &outputs)?)
    }

    fn reader(&self) -> Reader {
        Reader::with(&self.columns, &Stretch::default())
    }

    fn of_plant(&self, name: &str) -> Result<(Vec<String>, Vec<f64>, Matrix), Failure> {
        let mut plant = plant::by_name(name)?;
        for Assignment { key, value } in &self.set {
            plant.set(key, value)?;
        }
        if self.level.is_some() {
            return Err(Failure::usage("--level needs a fitted model; a plant has no uncertainty"));
        }
        if self.window > 0 {
            warn("a plant always starts from rest, so --window has no effect");
        }
        let Drive { inputs, instants, dt, .. } = files::drive(
            &self.reader().keeping_unit(),
            &Source::File(self.file.clone()),
            Some(plant.inputs()),
            0,
        )?;
        let record = plant.simulate(&inputs, dt).map_err(|mut error| {
            if let PlantError::Meaningless { time, .. }
            | PlantError::OutOfDomain { time, .. }
            | PlantError::Stalled { time } = &mut error
            {
                *time += instants[0];
            }
            Failure::from(error).about(self.file.display())
        })?;
        Ok((numbered("y", record.outputs().channels()), instants, record.outputs().0.clone()))
    }

    fn of_model(&self, path: &Path) -> Result<(Vec<String>, Vec<f64>, Matrix), Failure> {
        if self.set.iter().any(|given| given.key != screen::OUTLIERS) {
            return Err(Failure::usage("--set changes a plant; a model has no settings"));
        }
        let model = &files::model(path)?;
        let source = Source::File(self.file.clone());
        let stimulus =
            Stimulus::read(model, self.reader(), &source, self.window, screen::is_on(&self.set)?)?;
        let subject = if self.level.is_some() { path } else { &self.file };
        let simulation = stimulus
            .simulate(model, self.level)
            .map_err(|failure| failure.about(subject.display()))?;
        let (names, cells) = simulation.table(model.output_names());
        Ok((names, stimulus.instants, cells))
    }
}
