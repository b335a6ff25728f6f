//! The files that a comparison leaves for people and for programs.

pub mod figures;
pub mod frames;
mod page;
pub mod tables;

use std::path::Path;

use super::Comparison;
use super::summary::Summary;
use crate::bench::StudyError;
use crate::report::write_whole;

pub fn write(comparison: &Comparison, out: &Path) -> Result<(), StudyError> {
    let summary = Summary::of(comparison);
    let (scores, results) = (frames::scores(comparison), tables::results(&summary));
    let files = [
        ("scores.csv", scores.for_spreadsheets()?),
        ("scores.parquet", scores.parquet()?),
        ("summary.csv", frames::summary(&summary).for_spreadsheets()?),
        ("measures.csv", frames::measures(comparison).for_spreadsheets()?),
        ("summary.md", results.markdown().into_bytes()),
        ("summary.tex", results.latex().into_bytes()),
        ("report.html", page::html(comparison, &summary)?.into_bytes()),
    ];
    Ok(files.iter().try_for_each(|(name, bytes)| write_whole(&out.join(name), bytes))?)
}
