use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use blockid_read::{Columns, Reader, Stretch};

use crate::cli::{options, table};
use crate::commands::files::Source;
use crate::commands::screen::Screening;
use crate::commands::stimulus::Stimulus;
use crate::commands::{Failure, files};

/// Print a model's predictions from the measured past, with an interval, as CSV
///
/// Row k uses all the inputs, and the measured outputs up to row k − K. Leave the last outputs of
/// FILE empty, and those rows are a forecast.
#[derive(clap::Args)]
#[command(after_help = "Example:
  blockid predict m.json log.csv --horizon 10")]
pub struct Predict {
    /// A model file
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// A table with the model's input and output columns
    file: PathBuf,

    /// How many samples ahead to predict
    #[arg(long, value_name = "K")]
    horizon: NonZeroUsize,

    /// The probability that the interval holds a measured output
    #[arg(long, value_name = "P", default_value_t = 0.95, value_parser = options::level, allow_negative_numbers = true)]
    level: f64,

    #[command(flatten)]
    columns: Columns,

    #[command(flatten)]
    screening: Screening,
}

impl Predict {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let model = files::model(&self.model)?;
        let reader = Reader::with(&self.columns, &Stretch::default());
        let stimulus = Stimulus::read(
            &model,
            reader,
            &Source::File(self.file),
            usize::MAX,
            self.screening.is_on()?,
        )?;
        let prediction = stimulus
            .predict(&model, self.horizon.get(), self.level)
            .map_err(|failure| failure.about(self.model.display()))?;
        let (names, cells) = prediction.table(model.output_names());
        Ok(table::write(out, &names, &stimulus.instants, &cells)?)
    }
}
