//! Fitting a model, and what is then done with it.

use std::path::Path;

use clap::ValueEnum;

use super::{Failure, Fitting, Source, Validation, Watch};
use crate::UnknownName;
use crate::cli::validate::{Trial, responses};
use crate::cli::{files, fit_report, show};
use crate::data::read::Reader;
use crate::model::Model;
use crate::report::{figure, write_whole};

/// The value of an option, from its name on the command line.
fn chosen<T: ValueEnum>(kind: &'static str, name: &str) -> Result<T, Failure> {
    let known = T::value_variants().iter().filter_map(T::to_possible_value);
    let known = known.map(|value| value.get_name().to_owned());
    T::from_str(name, true).map_err(|_| UnknownName::new(kind, name, known).into())
}

/// One that treats gaps in the way of this name.
pub fn reader(gaps: &str) -> Result<Reader, Failure> {
    Ok(Reader::new().gaps(chosen("treatment of gaps", gaps)?))
}

/// A model, and what its fit found.
pub struct Fitted {
    /// As the command would save it.
    pub model: Model,
    /// What the command would print.
    pub report: String,
    /// The findings among that.
    pub notes: Vec<String>,
}

/// As `blockid fit`. There must be a source.
pub fn fit(
    fitting: &Fitting,
    reader: &Reader,
    sources: &[Source],
    watch: &Watch,
) -> Result<Fitted, Failure> {
    fitting.estimator()?;
    let (fit, records) = fitting.fit(&mut files::logs(reader, sources)?, &watch.monitor())?;
    let mut report = Vec::new();
    fit_report::write(&mut report, &fit, &records)?;
    Ok(Fitted {
        report: String::from_utf8_lossy(&report).into(),
        notes: fit.notes.iter().map(|note| fit_report::with_names(note, &fit.model)).collect(),
        model: fit.model,
    })
}

/// It does not write over a file of data.
pub fn save_model(model: &Model, path: &Path) -> Result<(), Failure> {
    files::check_target("the path", path, &["json"], &[])?;
    Ok(write_whole(path, model.to_json().map_err(Failure::job)?.as_bytes())?)
}

/// What `blockid show --json` prints.
pub fn linearize(model: &Model, at: &[(String, f64)]) -> Result<String, Failure> {
    Ok(show::as_json(model, &model.linearize(&show::point(model, at)?)?).to_string())
}

/// As `blockid export`.
pub fn export(model: &Model, to: &str, path: &Path) -> Result<(), Failure> {
    crate::cli::export::export(model, None, chosen("kind of export", to)?, path).map(drop)
}

/// As `blockid validate`.
pub fn validate(
    model: Model,
    reader: Reader,
    sources: &[Source],
    window: usize,
    horizon: Option<usize>,
) -> Result<Validation, Failure> {
    Validation::new(model, reader, sources, Trial { window, horizon })
}

/// A figure's name, its SVG and its caption.
pub type Picture = (String, String, String);

/// Those of a validation, or without one the model's responses.
pub fn pictures(model: &Model, validation: Option<&Validation>) -> Result<Vec<Picture>, Failure> {
    /// Without a record, a step response is drawn until it settles, as if the record had been so long.
    const LONG_RECORD: usize = 10_000;
    let figures = validation.map_or_else(|| responses(model, LONG_RECORD), Validation::figures);
    figures
        .iter()
        .map(|figure| Ok((figure.name.clone(), figure.svg()?, figure.caption.clone())))
        .collect()
}

/// In the format that the path's extension names.
pub fn save_picture(svg: &str, path: &Path) -> Result<(), Failure> {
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
