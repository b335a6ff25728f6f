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

/// The files that [`write`] makes, apart from the paper's table and the figures.
pub const FILES: [&str; 7] = [
    "scores.csv",
    "scores.parquet",
    "summary.csv",
    "measures.csv",
    "summary.md",
    "summary.tex",
    "report.html",
];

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
    let contents = [
        scores.for_spreadsheets()?,
        scores.parquet()?,
        frames::summary(&summary).for_spreadsheets()?,
        frames::measures(comparison).for_spreadsheets()?,
        results.markdown().into_bytes(),
        results.latex().into_bytes(),
        page::html(comparison, &summary, &mut gallery)?.into_bytes(),
    ];
    FILES
        .iter()
        .zip(contents)
        .try_for_each(|(name, bytes)| write_whole(&out.join(name), &bytes))?;
    let table = out.join(other_name_for_table(out).unwrap_or("table.tex"));
    write_whole(&table, paper::table(&summary, comparison.measure).as_bytes())?;
    Ok(gallery.write(out)?)
}
