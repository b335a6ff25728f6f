//! A model held against logged files.

pub mod checked;
mod model_figures;
pub mod page;
pub mod pictures;
mod record_figures;
mod residuals;

use std::io::Write;
use std::path::Path;

use blockid_core::data::Start;
use blockid_core::estimator::Fit;
use blockid_core::model::Model;
use blockid_read::{Log, Reader};
use blockid_report::figure::Figure;
use checked::Checked;
pub use checked::Trial;
use page::Page;

use super::files::Source;
use super::{Failure, files};

fn check_all(model: &Model, logs: &[Log], trial: Trial) -> Result<Vec<Checked>, Failure> {
    let records =
        logs.iter().flat_map(|log| log.records.iter().map(|record| (log.source(), record.clone())));
    records
        .map(|(source, record)| {
            trial.check(model, record, &source).map_err(|failure| failure.about(&source))
        })
        .collect()
}

/// The page of `fit --report`, whose checks are on the training data.
pub fn report_fit(path: &Path, fit: &Fit, logs: &[Log]) -> Result<(), Failure> {
    let mut logs = logs.to_vec();
    // A piece between two gaps may be too short to score.
    let can_score = |record: &blockid_core::Record| {
        record.samples() >= 3 && record.missing() < record.outputs().0.len()
    };
    let is_any = logs.iter().flat_map(|log| &log.records).any(can_score);
    logs.iter_mut().filter(|_| is_any).for_each(|log| log.records.retain(can_score));
    let shortest = logs
        .iter()
        .flat_map(|log| &log.records)
        .filter(|record| record.start() != Start::Rest)
        .map(|record| record.samples())
        .min();
    // An unstable plant cannot be run freely.
    let horizon = fit.model.block.is_unstable().then_some(1);
    let trial = Trial { window: shortest.map_or(0, |samples| (samples / 20).min(50)), horizon };
    let checked = check_all(&fit.model, &logs, trial)?;
    Page { model: &fit.model, fit: Some(fit), logs: &logs, trial, checked: &checked }.write(path)
}

/// A model held against some logs.
pub struct Validation {
    model: Model,
    logs: Vec<Log>,
    trial: Trial,
    checked: Vec<Checked>,
}

impl Validation {
    /// The names that its figures may have, without their numbers.
    pub const FIGURES: [&str; 6] = [
        "outputs",
        "residuals",
        "step-responses",
        "frequency-responses",
        "steady-responses",
        "static-blocks",
    ];

    pub fn new(
        model: Model,
        reader: Reader,
        sources: &[Source],
        trial: Trial,
    ) -> Result<Self, Failure> {
        let logs = files::logs(&reader.for_model(&model), sources)?;
        for (log, record) in
            logs.iter().flat_map(|log| log.records.iter().map(move |record| (log, record)))
        {
            files::check_suits(
                &model,
                &log.source(),
                record.inputs(),
                record.dt(),
                record.start(),
            )?;
        }
        Ok(Self { checked: check_all(&model, &logs, trial)?, model, logs, trial })
    }

    /// The RMSE and the fit in %, of each record and output.
    pub fn scores(&self) -> Vec<Vec<(f64, f64)>> {
        let of = |one: &Checked| {
            one.residuals.iter().map(|of_output| (of_output.rmse, of_output.fit_percent)).collect()
        };
        self.checked.iter().map(of).collect()
    }

    /// Writes the validation as the command prints it.
    pub fn write(&self, out: &mut impl Write) -> std::io::Result<()> {
        self.trial.write(out, &self.model, &self.checked)
    }

    /// Writes its page.
    pub fn report(&self, path: &Path) -> Result<(), Failure> {
        let Self { model, logs, trial, checked } = self;
        Page { model, fit: None, logs, trial: *trial, checked }.write(path)
    }

    pub fn figures(&self) -> Vec<Figure> {
        let mut figures = record_figures::all(&self.model, &self.checked, self.trial);
        figures.extend(model_figures::all(&self.model, &self.checked[0].record));
        figures
    }
}
