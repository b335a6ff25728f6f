use std::io::Write;
use std::path::PathBuf;

use super::options::{Assignment, positive};
use super::{Failure, warn};
use crate::data::read::{self, Sheet};
use crate::data::{Signals, numbered};
use crate::plant::{self, PlantError};
use crate::settings::Value;

/// Print a plant's response to the inputs in a file, as CSV
///
/// The plant starts from its rest state. Row k of FILE holds the input that is applied until the
/// next row; row k of the output is read just before that input acts.
#[derive(clap::Args)]
#[command(after_help = "Example:
  blockid simulate rod tests/reference/rod.csv")]
pub struct Simulate {
    /// A plant, as `blockid list` names it
    plant: String,

    /// A table with the columns t, u1, u2, …; others are ignored
    file: PathBuf,

    /// The input columns, by name or by position from 1 [default: u1,u2,…]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    inputs: Vec<String>,

    /// The sample time, for a file without a time column [default: 1]
    #[arg(long, value_name = "X", value_parser = positive, allow_negative_numbers = true)]
    dt: Option<f64>,

    /// Change a setting of the plant
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,
}

impl Simulate {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let mut plant = plant::by_name(&self.plant)?;
        for Assignment { key, value } in &self.set {
            plant.set(key, value)?;
        }
        let file = self.file.display();
        let in_file = |error| Failure::from(error).about(&file);
        let sheet = read::open(&self.file).map_err(in_file)?;
        let inputs = self.inputs(&sheet, plant.inputs())?;
        let timing = sheet.timing(self.dt).map_err(in_file)?;
        timing.warnings.iter().for_each(|warning| warn(format!("{file}: {warning}")));

        let record = plant.simulate(&inputs, timing.dt).map_err(|mut error| {
            if let PlantError::Meaningless { time, .. }
            | PlantError::OutOfDomain { time, .. }
            | PlantError::Stalled { time } = &mut error
            {
                *time += timing.instants[0];
            }
            Failure::from(error).about(&file)
        })?;
        let outputs = record.outputs();
        writeln!(out, "t,{}", numbered("y", outputs.channels()).join(","))?;
        for (k, instant) in timing.instants.iter().enumerate() {
            writeln!(out, "{},{}", instant.show(), outputs.sample(k).show())?;
        }
        Ok(())
    }

    fn inputs(&self, sheet: &Sheet, count: usize) -> Result<Signals, Failure> {
        let (plant, file, spare) = (&self.plant, self.file.display(), format!("u{}", count + 1));
        let inputs = match self.inputs.len() {
            0 if sheet.has(&spare) => {
                let cause = format!(
                    "it has a column `{spare}`, but {plant} takes {count}; choose with --inputs"
                );
                return Err(Failure::usage(cause).about(file));
            }
            0 => sheet.numbered_inputs(count),
            named if named == count => sheet.picked(&self.inputs),
            named => {
                return Err(Failure::usage(format!(
                    "--inputs names {named}, but {plant} takes {count}"
                )));
            }
        };
        inputs.map_err(|error| Failure::from(error).about(file))
    }
}
