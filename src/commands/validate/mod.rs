//! A model held against logged files.

pub mod checked;
mod model_figures;
pub mod page;
pub mod pictures;
mod record_figures;
mod residuals;

use std::io::Write;
use std::path::Path;

use blockid_core::data::{Record, Start};
use blockid_core::estimator::Fit;
use blockid_core::model::Model;
use blockid_read::{Log, Reader};
use blockid_report::figure::Figure;
use checked::Checked;
pub use checked::Trial;
use page::Page;

use super::files::Source;
use super::{Failure, files, screen};

fn check_all(model: &Model, logs: &[Log], trial: Trial) -> Result<Vec<Checked>, Failure> {
    let records = logs.iter().flat_map(|log| {
        log.records
            .iter()
            .enumerate()
            .map(|(r, record)| (log.source(), (record.clone(), log.dial_of(r))))
    });
    records
        .map(|(source, record)| {
            trial.check(model, record, &source).map_err(|failure| failure.about(&source))
        })
        .collect()
}

/// A piece between two gaps may be too short to score. If all are, they stay, to be refused.
fn keep_scorable(logs: &mut [Log], unscored: usize) {
    let can_score = |record: &Record| {
        let scored = record
            .outputs()
            .0
            .column_iter()
            .map(|output| output.iter().skip(unscored).filter(|y| !y.is_nan()).count());
        scored.min() >= Some(1) && record.samples() >= unscored.saturating_add(3)
    };
    logs.iter_mut()
        .filter(|log| log.records.iter().any(can_score))
        .for_each(|log| log.retain(can_score));
}

/// For records whose first state is not known.
fn usual_window(logs: &[Log]) -> usize {
    let records =
        logs.iter().flat_map(|log| &log.records).filter(|record| record.start() != Start::Rest);
    records.map(Record::samples).max().map_or(0, |samples| (samples / 20).min(50))
}

/// The page of `fit --report`, whose checks are on the training data.
pub fn report_fit(path: &Path, fit: &Fit, logs: &[Log]) -> Result<(), Failure> {
    let mut logs = logs.to_vec();
    keep_scorable(&mut logs, 0);
    // An unstable plant cannot be run freely.
    let horizon = fit.model.block.is_unstable().then_some(1);
    let trial = Trial { window: usual_window(&logs), horizon };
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
        (window, horizon): (Option<usize>, Option<usize>),
        screens: bool,
    ) -> Result<Self, Failure> {
        let mut logs = files::logs(&reader.for_model(&model), sources)?;
        logs.iter_mut().filter(|_| screens).try_for_each(screen::and_warn)?;
        // A free run has nothing to start from without a steady state, or after a gap.
        let is_adrift =
            horizon.is_none() && (!model.settles() || logs.iter().any(|log| log.records.len() > 1));
        let trial = Trial {
            window: window.unwrap_or(if is_adrift { usual_window(&logs) } else { 0 }),
            horizon,
        };
        keep_scorable(&mut logs, trial.unscored());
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
