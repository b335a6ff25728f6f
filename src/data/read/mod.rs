//! Reads tables of numbers as people save them. `docs/files.md` lists the forms and the limits.

mod decode;
mod delimiter;
mod header;
mod number;
mod sheet;
mod time;

use std::path::Path;

pub use sheet::Sheet;

use crate::suggest::UnknownName;

/// Why a file could not be used. Lines count from 1, as an editor shows them.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("the file is larger than the limit of {} MB", decode::LARGEST_FILE >> 20)]
    TooLarge,
    #[error("a line is longer than the limit of {} MB", decode::LONGEST_LINE >> 20)]
    LineTooLong,
    #[error("this is not a text file; save it as CSV")]
    NotText,
    #[error("the file has no rows of numbers")]
    NoData,
    #[error("line {line} has {found} cells, but the table has {expected} columns")]
    Ragged { line: usize, expected: usize, found: usize },
    #[error("line {line}, column `{column}`: {problem}")]
    Cell { line: usize, column: String, problem: String },
    #[error(transparent)]
    UnknownColumn(#[from] UnknownName),
    #[error("more than one column is named `{0}`; rename one, or pick by position")]
    RepeatedColumn(String),
    #[error("no column is named `{wanted}` (found: {found}); name the inputs with --inputs")]
    NoInput { wanted: String, found: String },
    #[error(
        "the file has no header, so the columns' roles cannot be told; give the inputs' positions with --inputs, and the sample time with --dt"
    )]
    NoHeader,
    #[error("--dt {given} contradicts the time column, whose step is {found}")]
    SampleTimeConflict { given: f64, found: f64 },
}

pub fn open(path: &Path) -> Result<Sheet, ReadError> {
    Sheet::parse(&decode::text_of(&decode::bytes_of(path)?)?)
}

#[cfg(test)]
mod tests;
