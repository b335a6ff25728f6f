//! A model on one run of inputs, with the warnings that go with that.

use std::ops::Range;

use blockid_core::data::gaps::known_stretches;
use blockid_core::data::{Record, Signals, Start};
use blockid_core::estimator::{Masked, Monitor};
use blockid_core::model::{Model, Simulation};
use blockid_core::numeric::Matrix;
use blockid_read::{Drive, Reader};

use crate::commands::files::Source;
use crate::commands::{Failure, files, findings, screen, warn};

/// Inputs that suit a model, and the first measured outputs.
pub struct Stimulus {
    source: String,
    /// NaN where one is unknown.
    inputs: Signals,
    /// The stretches of rows between the gaps.
    parts: Vec<Range<usize>>,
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
        let parts = std::iter::once(0..inputs.samples()).collect();
        Ok(Self { source: source.into(), inputs, parts, outputs, start, instants: Vec::new() })
    }

    /// Reads the inputs, with at most `window` outputs.
    pub fn read(
        model: &Model,
        reader: Reader,
        source: &Source,
        window: usize,
        screens: bool,
    ) -> Result<Self, Failure> {
        let reader = reader.for_model(model);
        let name = source.name().display().to_string();
        let Drive { inputs, parts, window: outputs, instants, dt, .. } =
            files::drive(&reader, source, None, window)?;
        if !matches!(&parts[..], [whole] if whole.len() == inputs.samples()) {
            warn(format!(
                "{name}: the model starts again after each gap in its time or its inputs, and gives nothing within one"
            ));
        }
        let bare = Self { instants, parts, ..Self::new(model, &name, inputs, dt, reader.start())? };
        Ok(match (window, screens) {
            (0, _) => bare,
            (_, true) => Self { outputs, ..bare }.screened(model),
            _ => Self { outputs, ..bare },
        })
    }

    /// Screens the rows that have outputs.
    fn screened(mut self, model: &Model) -> Self {
        let names = [model.input_names(), model.output_names()];
        let mut signals = [self.inputs.0, self.outputs.0];
        let mut said = screen::unwrap(&mut signals, names);
        let measured: Vec<Range<usize>> = self
            .parts
            .iter()
            .map(|rows| rows.start..rows.end.min(signals[1].nrows()))
            .filter(|rows| !rows.is_empty())
            .collect();
        let record = |rows: &Range<usize>| {
            let [inputs, outputs] =
                signals.each_ref().map(|all| Signals(all.rows(rows.start, rows.len()).into()));
            Record::new(inputs, outputs, model.dt()).ok()
        };
        let records: Option<Vec<Record>> = measured.iter().map(record).collect();
        let mask = records
            .filter(|records| !records.is_empty())
            .map(|records| blockid_estimate::screened(&records, &Monitor::default()));
        for masked in mask.unwrap_or_default().listed() {
            let row = |part: usize, sample: usize| measured[part].start + sample;
            for (part, samples) in &masked.stretches {
                samples.clone().for_each(|k| {
                    signals[usize::from(!masked.is_input)][(row(*part, k), masked.channel)] =
                        f64::NAN
                });
            }
            let times = findings::places(
                &masked.stretches,
                |part, k| self.instants[row(part, k)].to_string(),
                |_| String::new(),
            );
            said.push(findings::left_out(
                &Masked { times: Some(times), ..masked },
                names,
                measured.len(),
            ));
        }
        said.iter().for_each(|sentence| warn(format!("{}: {sentence}", self.source)));
        let known = known_stretches(&mut signals[0]);
        let shared = |old: &Range<usize>| {
            known
                .iter()
                .map(|new| old.start.max(new.start)..old.end.min(new.end))
                .filter(|rows| !rows.is_empty())
                .collect::<Vec<_>>()
        };
        self.parts = self.parts.iter().flat_map(shared).collect();
        [self.inputs, self.outputs] = signals.map(Signals);
        self
    }

    fn instant(&self, model: &Model, k: usize) -> f64 {
        self.instants.get(k).copied().unwrap_or(k as f64 * model.dt())
    }

    /// Runs the model on the inputs, the outputs and the start of each part.
    fn by_parts(
        &self,
        model: &Model,
        run: impl Fn(&Signals, &Signals, Start) -> Result<Simulation, Failure>,
    ) -> Result<Simulation, Failure> {
        let samples = self.inputs.samples();
        if matches!(&self.parts[..], [whole] if whole.len() == samples) {
            return run(&self.inputs, &self.outputs, self.start);
        }
        let mut all = [(); 3].map(|()| Matrix::from_element(samples, model.outputs(), f64::NAN));
        let mut has_band = false;
        for rows in &self.parts {
            let part = |signals: &Signals| {
                let [from, to] = [rows.start, rows.end].map(|row| row.min(signals.samples()));
                Signals(signals.0.rows(from, to - from).into())
            };
            let start = if rows.start == 0 { self.start } else { Start::Steady };
            let Simulation { outputs, band, .. } =
                run(&part(&self.inputs), &part(&self.outputs), start)?;
            has_band = band.is_some();
            let own = [outputs]
                .into_iter()
                .chain(band.into_iter().flat_map(|band| [band.low, band.high]));
            all.iter_mut()
                .zip(own)
                .for_each(|(all, own)| all.rows_mut(rows.start, rows.len()).copy_from(&own.0));
        }
        let [outputs, low, high] = all.map(Signals);
        let bare = Simulation::new(outputs);
        Ok(if has_band { bare.with_band(low, high) } else { bare })
    }

    /// With a confidence band, if there is a level.
    pub fn simulate(&self, model: &Model, level: Option<f64>) -> Result<Simulation, Failure> {
        let Self { source, inputs, .. } = self;
        let Some(level) = level else {
            return self
                .by_parts(model, |u, y, start| Ok(model.simulate_with_window(u, start, y)?));
        };
        let simulation = self.by_parts(model, |u, y, start| {
            Ok(model.simulate_with_confidence(u, start, y, level)?)
        })?;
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
        let Self { source, inputs, .. } = self;
        let prediction =
            self.by_parts(model, |u, y, start| Ok(model.predict(u, y, start, horizon, level)?))?;
        files::check_band(model, source, inputs, |k| self.instant(model, k));
        if model.disturbances.is_empty() && !model.origin.rmse.is_empty() {
            warn(
                "the model has no noise model, so its errors are taken as white; fit it again to get one",
            );
        }
        Ok(prediction)
    }
}
