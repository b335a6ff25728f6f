//! A model's figures, one by one.

use std::path::Path;

use blockid_core::common::files::write_whole;
use blockid_core::model::Model;
use blockid_report::figure;

use super::Validation;
use super::model_figures::responses;
use crate::commands::Failure;
use crate::commands::targets::{Kind, Replacing};

/// A figure's name, its SVG and its caption.
pub type Picture = (String, String, String);

/// Those of a validation, or without one the model's responses.
pub fn pictures(model: &Model, validation: Option<&Validation>) -> Result<Vec<Picture>, Failure> {
    /// Without a record, a step response is drawn until it settles, as if the record had been so
    /// long.
    const LONG_RECORD: usize = 10_000;
    let figures = validation.map_or_else(|| responses(model, LONG_RECORD), Validation::figures);
    figures
        .iter()
        .map(|figure| Ok((figure.name.clone(), figure.svg()?, figure.caption.clone())))
        .collect()
}

/// Saves a picture in the format that the path's extension names.
pub fn save_picture(svg: &str, path: &Path, replacing: Replacing) -> Result<(), Failure> {
    replacing.check(path, Kind::Picture, &[])?;
    let bytes = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "svg" => svg.into(),
        "png" => figure::png(svg)?,
        "pdf" => figure::pdf(svg)?,
        _ => {
            let cause = "a figure is saved as .svg, .png or .pdf";
            return Err(Failure::usage(cause).about(path.display()));
        }
    };
    Ok(write_whole(path, &bytes)?)
}
