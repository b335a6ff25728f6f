//! A model as files in another language.

use std::path::{Path, PathBuf};

use blockid_core::common::files::write_whole;
use blockid_core::model::{Model, ModelError};

use super::options::chosen;
use super::targets::{Kind, Replacing};
use super::{Failure, warn};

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
    replacing: Replacing,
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
            vec![(out.into(), code.source.into()), (header, code.header.into())]
        }
        Target::Fmu => {
            let unit = model.to_fmu(&name).map_err(explain)?;
            unit.lacks_binary
                .iter()
                .for_each(|cause| warn(format!("the FMU has only its sources, since {cause}")));
            if unit.has_direct_term {
                warn(
                    "an output follows an input within the same sample; FMI has outputs read before inputs are set, so that part arrives one sample late",
                );
            }
            if model.time_unit().is_none() {
                warn(format!(
                    "the model's files stated no unit of time, so the FMU takes its sample time as {} s; --time-unit of `fit` states one",
                    model.dt()
                ));
            }
            vec![(out.into(), unit.bytes)]
        }
    };
    contents
        .iter()
        .try_for_each(|(path, _)| replacing.check(path, Kind::Export, source.as_slice()))?;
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
pub fn export_to(
    model: &Model,
    to: &str,
    path: &Path,
    replacing: Replacing,
) -> Result<(), Failure> {
    export(model, None, chosen("kind of export", to)?, path, replacing).map(drop)
}
