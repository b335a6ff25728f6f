//! The files that a comparison leaves for people and for programs.

pub mod figures;
pub mod frames;
mod gallery;
mod page;
mod paper;
mod runs;
mod sweeps;
pub mod tables;

use std::path::Path;

use blockid_core::common::files::write_whole;
use gallery::Gallery;

use super::Comparison;
use super::analysis::summary::Summary;
use crate::StudyError;

/// The folder of a paper may well have a `table.tex` of its own.
pub fn other_name_for_table(out: &Path) -> Option<&'static str> {
    let is_ours = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).contains(paper::LEGEND);
    (!std::fs::read(out.join("table.tex")).map_or(true, is_ours)).then_some("blockid-table.tex")
}

pub fn write(comparison: &Comparison, out: &Path) -> Result<(), StudyError> {
    let summary = Summary::of(comparison);
    let mut gallery = Gallery::default();
    let scores = frames::scores(comparison, &summary);
    let results = tables::results(&summary);
    let files = [
        ("scores.csv", scores.for_spreadsheets()?),
        ("scores.parquet", scores.parquet()?),
        ("summary.csv", frames::summary(&summary).for_spreadsheets()?),
        ("measures.csv", frames::measures(comparison).for_spreadsheets()?),
        ("summary.md", results.markdown().into_bytes()),
        ("summary.tex", results.latex().into_bytes()),
        (
            other_name_for_table(out).unwrap_or("table.tex"),
            paper::table(&summary, comparison.measure).into_bytes(),
        ),
        ("report.html", page::html(comparison, &summary, &mut gallery)?.into_bytes()),
    ];
    files.iter().try_for_each(|(name, bytes)| write_whole(&out.join(name), bytes))?;
    Ok(gallery.write(out)?)
}
