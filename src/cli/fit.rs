use std::io::Write;
use std::path::PathBuf;

use super::files;
use super::options::Assignment;
use super::{Failure, fit_report, warn};
use crate::data::read::Columns;
use crate::data::read::Gaps;
use crate::data::{Record, Seed, richness};
use crate::estimate::{self, FitError, Stop};
use crate::report::write_whole;

/// Fit a model to logged files, and save it
///
/// Each file is a separate run of the same system. With no hints, the structure, orders and delays are
/// chosen on held-out training data. The report goes to stdout.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid fit log.csv --model m.json
  blockid fit a.xlsx b.xlsx --inputs valve,steam --outputs temperature --model m.json
  blockid fit log.csv --method hammerstein --set shape=dead-zone --model m.json")]
pub struct Fit {
    /// Tables as text, .xlsx, Parquet or MATLAB files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Where to write the model
    #[arg(long, value_name = "OUT.json")]
    model: PathBuf,

    /// A method, as `blockid list` names it
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: String,

    #[command(flatten)]
    columns: Columns,

    /// What to do at a gap or a step back in time
    #[arg(long, value_enum, default_value_t = Gaps::Refuse)]
    gaps: Gaps,

    /// Afterwards minimise the model's free-run error; this is for the papers' methods
    #[arg(long)]
    refine: bool,

    /// The root of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Change a setting of the method
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,
}

impl Fit {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let mut method = estimate::by_name(&self.method)?;
        for Assignment { key, value } in &self.set {
            method.set(key, value)?;
        }
        let target = self.model.canonicalize().ok();
        // As after `--model *.csv`.
        let is_table =
            self.model.extension().is_some_and(|kind| !kind.eq_ignore_ascii_case("json"))
                && self.model.is_file()
                && files::model(&self.model).is_err()
                && crate::data::read::open(&self.model).is_ok();
        if is_table
            || self.model.is_dir()
            || self.files.iter().any(|file| target.is_some() && file.canonicalize().ok() == target)
        {
            return Err(Failure::usage("it is a folder or a data file, and is left as it is")
                .about(format!("--model {}", self.model.display())));
        }
        let logs = self
            .files
            .iter()
            .map(|file| files::log(&self.columns, file, self.gaps, None))
            .collect::<Result<Vec<_>, _>>()?;
        if let Some(place) = logs.iter().position(|log| log.is_shuffled(&logs[0])) {
            return Err(Failure::usage(
                "its columns are in another order than the first file's; pick them by name",
            )
            .about(self.files[place].display()));
        }
        let (inputs, outputs) = (logs[0].inputs.clone(), logs[0].outputs.clone());
        let sources: Vec<&PathBuf> = logs
            .iter()
            .zip(&self.files)
            .flat_map(|(log, file)| vec![file; log.records.len()])
            .collect();
        let records: Vec<Record> = logs.into_iter().flat_map(|log| log.records).collect();
        let explain = |error: FitError| match error {
            FitError::ConstantInput { input } => Failure::usage(format!(
                "input `{}` is constant; leave it out with --inputs",
                inputs[input - 1]
            ))
            .about(sources[0].display()),
            FitError::Mismatch { record, .. } | FitError::ShorterThanHorizon { record, .. } => {
                Failure::from(error).about(sources[record - 1].display())
            }
            FitError::Setting(_) => error.into(),
            _ => Failure::from(error).about(sources[0].display()),
        };

        let mut fit = method.fit(&records, Seed(self.seed)).map_err(explain)?;
        if self.refine && fit.stop != Stop::Diverged {
            fit = estimate::refine(&fit.model, &records).map_err(explain)?;
        }
        richness::warnings(&records, &inputs).into_iter().for_each(warn);
        fit.model = fit.model.trained_on(&records).named(inputs, outputs).map_err(Failure::job)?;
        fit.model.origin.method = self.method.to_lowercase();
        if fit.stop == Stop::Diverged || fit.model.origin.rmse.len() < fit.model.outputs() {
            return Err(Failure::job(format!(
                "the {} fit diverged, and no model was written; try --method auto",
                self.method
            )));
        }
        write_whole(&self.model, fit.model.to_json().map_err(Failure::job)?.as_bytes())?;
        fit_report::write(out, &fit, &records)?;
        Ok(writeln!(
            out,
            "\nSaved as {}. Check it on other data with `blockid validate`.",
            self.model.display()
        )?)
    }
}
