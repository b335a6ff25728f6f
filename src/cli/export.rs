use std::io::Write;
use std::path::PathBuf;

use crate::commands::export::{Target, export};
use crate::commands::targets::Replacing;
use crate::commands::{Failure, files};

/// Write a model as a program that runs without blockid
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid export m.json --to python --out valve.py
  blockid export m.json --to c --out valve.c
  blockid export m.json --to fmu --out valve.fmu")]
pub struct Export {
    /// A model file
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// What to write
    #[arg(long, value_enum)]
    to: Target,

    /// Where to write it
    #[arg(long, value_name = "PATH")]
    out: PathBuf,

    #[command(flatten)]
    replacing: Replacing,
}

impl Export {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        for path in export(
            &files::model(&self.model)?,
            Some(&self.model),
            self.to,
            &self.out,
            self.replacing,
        )? {
            writeln!(out, "Wrote {}.", path.display())?;
        }
        Ok(())
    }
}
