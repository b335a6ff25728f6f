use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use blockid_core::common::files::check_folder;

use crate::cli::options::ReadOptions;
use crate::commands::files::Source;
use crate::commands::screen::Screening;
use crate::commands::targets::{Kind, Replacing};
use crate::commands::validate::Validation;
use crate::commands::{Failure, files};

/// Score a model's free run or its predictions on logged files, test its residuals, and draw
/// figures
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
    /// [default: 0, or up to 50 if the model has no steady state or the log has gaps]
    #[arg(long, value_name = "N")]
    window: Option<usize>,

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
    reading: ReadOptions,

    #[command(flatten)]
    screening: Screening,

    #[command(flatten)]
    replacing: Replacing,
}

impl Validate {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let model = files::model(&self.model)?;
        let sources: Vec<&PathBuf> = self.files.iter().chain([&self.model]).collect();
        self.report.iter().try_for_each(|path| self.replacing.check(path, Kind::Page, &sources))?;
        self.out.as_deref().map_or(Ok(()), check_folder)?;
        let trial = (self.window, self.horizon.map(NonZeroUsize::get));
        let validation = Validation::new(
            model,
            self.reading.reader(),
            &Source::files(&self.files),
            trial,
            self.screening.is_on()?,
        )?;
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
        self.replacing.draw(folder, &validation.figures(), &Validation::FIGURES)?;
        Ok(writeln!(out, "\nFigures: {}", folder.display())?)
    }
}
