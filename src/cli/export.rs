use std::io::Write;
use std::path::PathBuf;

use super::{Failure, files, warn};
use crate::model::ModelError;
use crate::report::write_whole;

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
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// A module that needs only NumPy
    Python,
    /// C99 with a step function, and its header beside it
    C,
    /// An FMI 2.0 unit for co-simulation
    Fmu,
}

impl Export {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let (model, name) = (
            files::model(&self.model)?,
            self.out.file_stem().unwrap_or_default().to_string_lossy(),
        );
        let explain = |error: ModelError| {
            Failure::from(error).about(format!("{} cannot be exported", self.model.display()))
        };
        let contents: Vec<(PathBuf, Vec<u8>)> = match self.to {
            Target::Python => vec![(self.out.clone(), model.to_python().map_err(explain)?.into())],
            Target::C => {
                let (code, header) =
                    (model.to_c(&name).map_err(explain)?, self.out.with_extension("h"));
                if header == self.out {
                    return Err(Failure::usage(
                        "--out names the source, such as model.c; the header is written beside it",
                    ));
                }
                // The user has not named this one.
                if std::fs::read(&header)
                    .is_ok_and(|old| !old.starts_with(b"/* A model exported by blockid"))
                {
                    return Err(Failure::usage(
                        "it is not blockid's, and is left as it is; choose another --out",
                    )
                    .about(header.display()));
                }
                vec![(self.out.clone(), code.source.into()), (header, code.header.into())]
            }
            Target::Fmu => {
                let unit = model.to_fmu(&name).map_err(explain)?;
                unit.lacks_binary
                    .iter()
                    .for_each(|cause| warn(format!("the FMU has only its sources, since {cause}")));
                vec![(self.out.clone(), unit.bytes)]
            }
        };
        files::check_target("--out", &self.out, &["py", "c", "fmu"], &[&self.model])?;
        if model.band.is_some() {
            warn("the model's band is not exported");
        }
        if model.origin.from_rest {
            warn(
                "the model was fitted to records from rest, but an export starts in the steady state of its first input unless it is told otherwise",
            );
        }
        for (path, bytes) in &contents {
            write_whole(path, bytes)?;
            writeln!(out, "Wrote {}.", path.display())?;
        }
        Ok(())
    }
}
