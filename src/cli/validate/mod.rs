mod checked;
mod model_figures;
mod page;
mod record_figures;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use checked::Checked;
pub use checked::Trial;
pub use model_figures::responses;
use page::Page;

use super::Failure;
use super::files::{self, Source};
use super::options::Reading;
use crate::data::Start;
use crate::data::read::{Log, Reader};
use crate::estimate::Fit;
use crate::model::Model;
use crate::report::figure::Figure;

/// Score a model's free run or its predictions on logged files, test its residuals, and draw figures
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid validate m.json other-day.csv --window 50 --out check
  blockid validate m.json other-day.csv --horizon 10 --report check.html")]
pub struct Validate {
    /// A model file
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// Tables with the model's input and output columns
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Set the initial state from the first N outputs of each record, which are then not scored
    #[arg(long, value_name = "N", default_value_t = 0)]
    window: usize,

    /// Score predictions K samples ahead from the measured outputs, in place of a free run
    #[arg(long, value_name = "K")]
    horizon: Option<NonZeroUsize>,

    /// Write the data, the model and its checks as one page that needs nothing else
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Write figures into this folder, as SVG and PNG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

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
    let can_score = |record: &crate::Record| {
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
    pub(super) fn new(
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
        let of =
            |one: &Checked| one.residuals.iter().map(|own| (own.rmse, own.fit_percent)).collect();
        self.checked.iter().map(of).collect()
    }

    /// As the command prints it.
    pub fn write(&self, out: &mut impl Write) -> std::io::Result<()> {
        self.trial.write(out, &self.model, &self.checked)
    }

    /// Writes its page.
    pub fn report(&self, path: &Path) -> Result<(), Failure> {
        let Self { model, logs, trial, checked } = self;
        Page { model, fit: None, logs, trial: *trial, checked }.write(path)
    }

    pub(super) fn figures(&self) -> Vec<Figure> {
        let mut figures = record_figures::all(&self.model, &self.checked, self.trial);
        figures.extend(model_figures::all(&self.model, &self.checked[0].record));
        figures
    }
}

impl Validate {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let model = files::model(&self.model)?;
        let sources: Vec<&PathBuf> = self.files.iter().chain([&self.model]).collect();
        self.report.iter().try_for_each(|path| {
            files::check_target("--report", path, &["html", "htm"], &sources)
        })?;
        let trial = Trial { window: self.window, horizon: self.horizon.map(NonZeroUsize::get) };
        let validation =
            Validation::new(model, self.reading.reader(), &Source::files(&self.files), trial)?;
        validation.write(out)?;

        if let Some(path) = &self.report {
            validation.report(path)?;
            writeln!(out, "\nThe report is {}.", path.display())?;
        }
        let Some(folder) = &self.out else {
            if self.report.is_none() {
                writeln!(out, "\nGive --out DIR for figures.")?;
            }
            return Ok(());
        };
        validation.figures().iter().try_for_each(|figure| files::draw(folder, figure))?;
        Ok(writeln!(out, "\nFigures: {}", folder.display())?)
    }
}
