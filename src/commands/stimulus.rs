//! A model on one run of inputs, with the warnings that go with that.

use blockid_core::data::{Signals, Start};
use blockid_core::model::{Model, Simulation};
use blockid_core::numeric::Matrix;
use blockid_read::{Drive, Reader};

use crate::commands::files::Source;
use crate::commands::{Failure, files, warn};

/// Inputs that suit a model, and the first measured outputs.
pub struct Stimulus {
    source: String,
    inputs: Signals,
    /// Perhaps none.
    pub outputs: Signals,
    start: Start,
    /// Empty if they only count the model's samples.
    pub(crate) instants: Vec<f64>,
}

impl Stimulus {
    /// Inputs at the sample time `dt`, without outputs.
    pub fn new(
        model: &Model,
        source: &str,
        inputs: Signals,
        dt: f64,
        start: Start,
    ) -> Result<Self, Failure> {
        files::check_suits(model, source, &inputs, dt, start)?;
        let outputs = Signals(Matrix::zeros(0, model.outputs()));
        Ok(Self { source: source.into(), inputs, outputs, start, instants: Vec::new() })
    }

    /// Reads the inputs, with at most `window` outputs.
    pub fn read(
        model: &Model,
        reader: Reader,
        source: &Source,
        window: usize,
    ) -> Result<Self, Failure> {
        let reader = reader.for_model(model);
        let name = source.name().display().to_string();
        let Drive { inputs, window: outputs, instants, dt, .. } =
            files::drive(&reader, source, None, window)?;
        let bare = Self { instants, ..Self::new(model, &name, inputs, dt, reader.start())? };
        Ok(if window == 0 { bare } else { Self { outputs, ..bare } })
    }

    fn instant(&self, model: &Model, k: usize) -> f64 {
        self.instants.get(k).copied().unwrap_or(k as f64 * model.dt())
    }

    /// With a confidence band, if there is a level.
    pub fn simulate(&self, model: &Model, level: Option<f64>) -> Result<Simulation, Failure> {
        let Self { source, inputs, outputs, start, .. } = self;
        let Some(level) = level else {
            return Ok(model.simulate_with_window(inputs, *start, outputs)?);
        };
        let simulation = model.simulate_with_confidence(inputs, *start, outputs, level)?;
        files::check_band(model, source, inputs, |k| self.instant(model, k));
        if model.band.is_some() {
            warn("the model has a band of its own, so --level has no effect");
        }
        Ok(simulation)
    }

    /// Predicts from the measured past.
    pub fn predict(
        &self,
        model: &Model,
        horizon: usize,
        level: f64,
    ) -> Result<Simulation, Failure> {
        let Self { source, inputs, outputs, start, .. } = self;
        let prediction = model.predict(inputs, outputs, *start, horizon, level)?;
        files::check_band(model, source, inputs, |k| self.instant(model, k));
        if model.disturbances.is_empty() && !model.origin.rmse.is_empty() {
            warn(
                "the model has no noise model, so its errors are taken as white; fit it again to get one",
            );
        }
        self.warn_of_wild_values(model, &prediction);
        Ok(prediction)
    }

    /// Such as a code for a missing value. One cannot be told from a real upset, so it is used all
    /// the same.
    fn warn_of_wild_values(&self, model: &Model, prediction: &Simulation) {
        let Self { source, outputs, .. } = self;
        const WIDTHS: f64 = 30.0;
        let Some(band) = &prediction.band else { return };
        for (i, name) in model.output_names().iter().enumerate() {
            let [measured, predicted, low, high] =
                [outputs, &prediction.outputs, &band.low, &band.high]
                    .map(|signals| signals.channel(i));
            if let Some(k) = (0..measured.len().min(predicted.len()))
                .find(|k| (measured[*k] - predicted[*k]).abs() > WIDTHS * (high[*k] - low[*k]))
            {
                let value = measured[k];
                let time = self.instant(model, k);
                warn(format!(
                    "{source}: `{name}` is {value} at t = {time}, very far from its prediction; if that is no measurement, empty the cell"
                ));
            }
        }
    }
}
