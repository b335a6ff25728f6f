//! The places that a command writes to. Each is checked before the work begins.

use std::path::{Path, PathBuf};

use blockid_core::common::files::{check_target, write_whole};
use blockid_core::model::{Model, is_export};
use blockid_report::figure::{self, Figure};
use blockid_report::{ReportError, files_in, page};
use rayon::prelude::*;

use super::Failure;

/// What is to be written. An earlier file of the same kind may be replaced.
#[derive(Clone, Copy)]
pub enum Kind {
    Model,
    Export,
    Page,
    Picture,
}

#[derive(clap::Args, Clone, Copy)]
pub struct Replacing {
    /// Replace a file that blockid did not write, or that is read-only
    #[arg(long)]
    pub force: bool,
}

impl Replacing {
    /// Not even `--force` replaces one of the command's own `sources`.
    pub fn check(self, path: &Path, kind: Kind, sources: &[&PathBuf]) -> Result<(), Failure> {
        let real = path.canonicalize().ok();
        let is_it = |source: &&PathBuf| {
            *source == path || (real.is_some() && source.canonicalize().ok() == real)
        };
        if sources.iter().any(is_it) {
            let cause = "the command uses it for something else, so it is left as it is";
            return Err(Failure::usage(cause).about(path.display()));
        }
        Ok(check_target(path, self.force, |old| match kind {
            Kind::Model => Model::from_json(&String::from_utf8_lossy(old)).is_ok(),
            Kind::Export => is_export(old),
            Kind::Page => page::is_ours(old),
            Kind::Picture => figure::is_ours(old),
        })?)
    }

    /// Writes a model file.
    pub fn save(self, model: &Model, path: &Path) -> Result<(), Failure> {
        self.check(path, Kind::Model, &[])?;
        Ok(write_whole(path, model.to_json().map_err(Failure::job)?.as_bytes())?)
    }

    /// Writes the figures as SVG and PNG. It removes what an earlier run of the command drew there,
    /// whose names begin with one of `stems`.
    pub fn draw(self, folder: &Path, figures: &[Figure], stems: &[&str]) -> Result<(), Failure> {
        const FORMS: [&str; 2] = ["svg", "png"];
        let paths =
            |figure: &Figure| FORMS.map(|form| folder.join(format!("{}.{form}", figure.name)));
        let drawn: Vec<PathBuf> = figures.iter().flat_map(paths).collect();
        drawn.iter().try_for_each(|path| self.check(path, Kind::Picture, &[]))?;
        figures.par_iter().try_for_each(|figure| {
            let [drawing, picture] = paths(figure);
            let svg = figure.svg()?;
            write_whole(&picture, &figure::png(&svg)?)?;
            Ok::<_, ReportError>(write_whole(&drawing, svg.as_bytes())?)
        })?;
        let is_earlier = |path: &PathBuf| {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            stems.contains(&name.trim_end_matches(|c: char| c == '-' || c.is_ascii_digit()))
                && !drawn.contains(path)
                && std::fs::read(path).is_ok_and(|old| figure::is_ours(&old))
        };
        Ok(files_in(folder, &FORMS)?
            .into_iter()
            .filter(is_earlier)
            .try_for_each(std::fs::remove_file)?)
    }
}
