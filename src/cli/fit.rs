use std::io::Write;
use std::path::PathBuf;

use blockid_core::estimator::Monitor;

use crate::cli::options::ReadOptions;
use crate::commands::files::Source;
use crate::commands::fit::Fitting;
use crate::commands::options::Assignment;
use crate::commands::targets::{Kind, Replacing};
use crate::commands::{Failure, files, fit_report, validate};

/// Fit a model to logged files, and save it
///
/// Each file is a separate run of the same system; files of which none holds every role are joined
/// by time. With no hints, the structure, orders and delays are searched for, together with a noise
/// model. The report goes to stdout.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid fit log.csv --model m.json
  blockid fit a.xlsx b.xlsx --inputs valve,steam --outputs temperature --model m.json
  blockid fit log.csv --method hammerstein --set shape=dead-zone --model m.json")]
pub struct Fit {
    /// Tables as text, workbooks, or Parquet, MATLAB, HDF5 or NumPy files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Where to write the model
    #[arg(long, value_name = "OUT.json")]
    model: PathBuf,

    /// Also write the data, the choice, the model and its checks as one page that needs nothing
    /// else
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// A method, as `blockid list` names it
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: String,

    /// Afterwards minimise the model's free-run error; this is for the papers' methods
    #[arg(long)]
    refine: bool,

    /// The root of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Change a setting of the method
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,

    #[command(flatten)]
    reading: ReadOptions,

    #[command(flatten)]
    replacing: Replacing,
}

impl Fit {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let fitting =
            Fitting { method: self.method, refine: self.refine, seed: self.seed, set: self.set };
        // A wrong name or setting should not wait for the files.
        fitting.estimator()?;
        let sources: Vec<&PathBuf> = self.files.iter().collect();
        self.replacing.check(&self.model, Kind::Model, &sources)?;
        let others = [&sources[..], &[&self.model]].concat();
        self.report.iter().try_for_each(|path| self.replacing.check(path, Kind::Page, &others))?;
        let mut logs = files::logs(&self.reading.reader(), &Source::files(&self.files))?;
        let (fit, records) = fitting.fit(&mut logs, &Monitor::default())?;
        self.replacing.save(&fit.model, &self.model)?;
        fit_report::write(out, &fit, &records)?;
        if let Some(path) = &self.report {
            validate::report_fit(path, &fit, &logs)
                .map_err(|failure| failure.about("the model is saved, but not its report"))?;
            writeln!(out, "\nThe report is {}.", path.display())?;
        }
        Ok(writeln!(
            out,
            "\nSaved as {}. Check it on other data with `blockid validate`.",
            self.model.display()
        )?)
    }
}
