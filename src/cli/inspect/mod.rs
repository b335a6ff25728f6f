mod figure;
mod findings;
mod text;

use std::io::Write;
use std::path::{Path, PathBuf};

use blockid_read::{Gaps, ReadError, Sheet};

use crate::cli::inspect::findings::{Findings, advice, of_file, of_log};
use crate::cli::options::ReadOptions;
use crate::commands::Failure;
use crate::commands::targets::Replacing;

/// Show what is read from logged files, before anything is fitted
///
/// It lists each column and the time base, and the roles that `fit` would take. With roles it also
/// advises on excitation, delay, feedback, drift and frozen readings.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid inspect log.csv
  blockid inspect log.xlsx --inputs valve --outputs level --out look")]
#[command(mut_arg("gaps", |gaps| {
    gaps.help("What `fit` would be told to do where time is uneven")
}))]
pub struct Inspect {
    /// Tables in any form that `fit` reads
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,

    /// Draw the signals into this folder, as SVG and PNG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    reading: ReadOptions,

    #[command(flatten)]
    replacing: Replacing,
}

impl Inspect {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let reader = self.reading.reader();
        let sheets =
            self.files.iter().map(|path| reader.open(path)).collect::<Result<Vec<_>, _>>()?;
        let files: Vec<(&Path, &Sheet)> =
            self.files.iter().map(PathBuf::as_path).zip(&sheets).collect();
        let (logs, refusal) = match reader.logs(&files) {
            Ok(logs) => (logs, None),
            // A name that is not there is the user's slip, and no finding.
            Err(error) if names_nothing(&error) => return Err(error.into()),
            // What stands between the gaps can still be judged.
            Err(error) => (
                reader.clone().gaps(Gaps::Split).logs(&files).unwrap_or_default(),
                Some(error.to_string()),
            ),
        };
        let mut inspected = Vec::new();
        let mut drawn = Vec::new();
        for ((path, sheet), number) in files.iter().zip(1..) {
            let survey =
                reader.survey(sheet).map_err(|error| Failure::from(error).about(path.display()))?;
            let file = of_file(path, sheet, &survey, &logs);
            drawn.extend(self.out.iter().flat_map(|_| figure::all(&survey, &file.columns, number)));
            inspected.push(file);
        }
        self.out.iter().try_for_each(|folder| self.replacing.draw(folder, &drawn, &["signals"]))?;
        let runs =
            logs.iter().filter(|_| refusal.is_none()).map(|log| of_log(log, &inspected)).collect();
        let findings = Findings { files: inspected, refusal, runs, advice: advice(&logs) };
        if self.json {
            return Ok(writeln!(
                out,
                "{}",
                serde_json::to_string_pretty(&findings).map_err(Failure::job)?
            )?);
        }
        text::write(out, &findings)?;
        Ok(self.out.iter().try_for_each(|folder| {
            writeln!(out, "\n{} figure(s): {}", drawn.len(), folder.display())
        })?)
    }
}

fn names_nothing(error: &ReadError) -> bool {
    match error {
        ReadError::InFile { cause, .. } => names_nothing(cause),
        other => matches!(other, ReadError::Unknown(_)),
    }
}
