//! A model as files in another language.

use std::path::{Path, PathBuf};

use blockid_core::common::files::write_whole;
use blockid_core::model::{Model, ModelError};

use super::options::chosen;
use super::{Failure, files, warn};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Target {
    /// A module that needs only NumPy
    Python,
    /// C99 with a step function, and its header beside it
    C,
    /// An FMI 2.0 unit for co-simulation
    Fmu,
}

/// The files that it has written. `source` is the model's own file, if it has one.
pub fn export(
    model: &Model,
    source: Option<&PathBuf>,
    to: Target,
    out: &Path,
) -> Result<Vec<PathBuf>, Failure> {
    let name = out.file_stem().unwrap_or_default().to_string_lossy();
    let subject = source.map_or("the model".into(), |path| path.to_string_lossy());
    let explain =
        |error: ModelError| Failure::from(error).about(format!("{subject} cannot be exported"));
    let contents: Vec<(PathBuf, Vec<u8>)> = match to {
        Target::Python => vec![(out.into(), model.to_python().map_err(explain)?.into())],
        Target::C => {
            let code = model.to_c(&name).map_err(explain)?;
            let header = out.with_extension("h");
            if header == out {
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
            vec![(out.into(), code.source.into()), (header, code.header.into())]
        }
        Target::Fmu => {
            let unit = model.to_fmu(&name).map_err(explain)?;
            unit.lacks_binary
                .iter()
                .for_each(|cause| warn(format!("the FMU has only its sources, since {cause}")));
            vec![(out.into(), unit.bytes)]
        }
    };
    files::check_target("--out", out, &["py", "c", "fmu"], source.as_slice())?;
    if model.band.is_some() {
        warn("the model's band is not exported");
    }
    if model.origin.from_rest {
        warn(
            "the model was fitted to records from rest, but an export starts in the steady state of its first input unless it is told otherwise",
        );
    }
    contents
        .into_iter()
        .map(|(path, bytes)| Ok(write_whole(&path, &bytes).map(|()| path)?))
        .collect()
}

/// The same for a model that has no file, with the target by its name.
pub fn export_to(model: &Model, to: &str, path: &Path) -> Result<(), Failure> {
    export(model, None, chosen("kind of export", to)?, path).map(drop)
}
