use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::{Failure, files, options, table, warn};
use crate::data::Signals;
use crate::data::read::{Columns, Drive, Reader, Stretch};
use crate::model::{Model, Simulation};

/// Print a model's predictions from the measured past, with an interval, as CSV
///
/// Row k uses all the inputs, and the measured outputs up to row k − K. Leave the last outputs of FILE empty, and those
/// rows are a forecast.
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

    /// The chance that the interval holds a measured output
    #[arg(long, value_name = "P", default_value_t = 0.95, value_parser = options::level, allow_negative_numbers = true)]
    level: f64,

    #[command(flatten)]
    columns: Columns,
}

/// Such as a code for a missing value. One cannot be told from a real upset, so it is used all the same.
fn warn_of_wild_values(
    model: &Model,
    source: &str,
    outputs: &Signals,
    prediction: &Simulation,
    instants: &[f64],
) {
    const WIDTHS: f64 = 30.0;
    let Some(band) = &prediction.band else { return };
    for (i, name) in model.output_names().iter().enumerate() {
        let [measured, predicted, low, high] =
            [outputs, &prediction.outputs, &band.low, &band.high].map(|signals| signals.channel(i));
        if let Some(k) = (0..measured.len())
            .find(|k| (measured[*k] - predicted[*k]).abs() > WIDTHS * (high[*k] - low[*k]))
        {
            let (value, time) = (measured[k], instants[k]);
            warn(format!(
                "{source}: `{name}` is {value} at t = {time}, very far from its prediction; if that is no measurement, empty the cell"
            ));
        }
    }
}

impl Predict {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let (model, source) = (files::model(&self.model)?, self.file.display().to_string());
        let reader = Reader::with(&self.columns, &Stretch::default()).for_model(&model);
        let Drive { inputs, window: outputs, instants, dt, .. } =
            files::drive(&reader, &self.file, None, usize::MAX)?;
        files::check_suits(&model, &source, &inputs, dt, reader.start())?;
        files::check_band(&model, &source, &inputs, &instants);
        if model.disturbances.is_empty() && !model.origin.rmse.is_empty() {
            warn(
                "the model has no noise model, so its errors are taken as white; fit it again to get one",
            );
        }
        let prediction =
            model.predict(&inputs, &outputs, reader.start(), self.horizon.get(), self.level);
        let prediction =
            prediction.map_err(|error| Failure::from(error).about(self.model.display()))?;
        warn_of_wild_values(&model, &source, &outputs, &prediction, &instants);
        let (names, cells) = prediction.table(model.output_names());
        Ok(table::write(out, &names, &instants, &cells)?)
    }
}
