//! Reads tables of numbers as people save them. `docs/files.md` lists the forms and the limits.

mod binary;
mod clock;
mod columns;
mod decode;
mod delimiter;
mod header;
mod matlab;
mod number;
mod records;
mod sheet;
mod time;

use std::fs::File;
use std::io::Read;
use std::panic::UnwindSafe;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

pub use columns::{Columns, Log, Remembered};
pub use decode::text_of;
pub use records::Gaps;
pub use sheet::{Role, Sheet};
pub use time::Timing;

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
    #[error("this is not a text file, nor .xlsx, Parquet or MATLAB; save it as one of those")]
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
    #[error("the columns' roles cannot be told, since the {role}s are not named `{0}` alone or `{0}1`, `{0}2`, … (found: {found}); name the {role}s with --{role}s, or give their positions", role.letter())]
    NoRole { role: Role, found: String },
    #[error(
        "{found} {role} column(s) were found, but {expected} are needed; choose them with --{role}s"
    )]
    Count { role: Role, found: usize, expected: usize },
    #[error("column `{0}` cannot be both an input and an output")]
    BothRoles(String),
    #[error("column `{0}` is named twice")]
    Twice(String),
    #[error("time does not increase from row to row; sort the rows with the oldest first")]
    Backwards,
    #[error("column `{name}` has {found} values, but the others have {expected}")]
    UnequalLength { name: String, found: usize, expected: usize },
    #[error("unpacked, the file is larger than the limit of {} MB", decode::LARGEST_FILE >> 20)]
    TooLargeUnpacked,
    #[error("this is not a whole {format}: {cause}")]
    Damaged { format: &'static str, cause: String },
    #[error(
        "resampling would give over 100 rows for each one in the file; use --gaps split, or a larger --dt"
    )]
    TooSparse,
    #[error(transparent)]
    Data(#[from] crate::data::DataError),
    #[error("--dt {given} contradicts the time column, whose step is {found}")]
    SampleTimeConflict { given: f64, found: f64 },
}

/// A file's first bytes tell its format, whatever it is called. Only MATLAB's level 4 has no mark.
pub fn open(path: &Path) -> Result<Sheet, ReadError> {
    open_at(path, None)
}

/// `worksheet` matters only in a workbook.
fn open_at(path: &Path, worksheet: Option<&str>) -> Result<Sheet, ReadError> {
    let mut mark = Vec::new();
    // A pipe can be read only once, so it is taken as text.
    if path.is_file() && path.metadata()?.len() <= decode::LARGEST_FILE {
        File::open(path)?.take(6).read_to_end(&mut mark)?;
    }
    let is_mat = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mat"));
    match &mark[..] {
        [b'P', b'K', 3, 4, ..] => guarded("Excel workbook", || binary::excel(path, worksheet)),
        [b'P', b'A', b'R', b'1', ..] => guarded("Parquet file", || binary::parquet(path)),
        b"MATLAB" if is_mat => matlab::level_5(&std::fs::read(path)?),
        mark if is_mat && mark.contains(&0) => matlab::level_4(&std::fs::read(path)?),
        _ => Sheet::parse(&decode::text_of(&decode::bytes_of(path)?)?),
    }
}

/// Set while another crate parses a file, so that the command line does not print a panic which is caught.
pub static GUARDED: AtomicBool = AtomicBool::new(false);

/// The crates that parse these formats panic on some damaged files.
fn guarded(
    format: &'static str,
    read: impl FnOnce() -> Result<Sheet, ReadError> + UnwindSafe,
) -> Result<Sheet, ReadError> {
    GUARDED.store(true, Ordering::SeqCst);
    let outcome = std::panic::catch_unwind(read);
    GUARDED.store(false, Ordering::SeqCst);
    outcome
        .unwrap_or(Err(ReadError::Damaged { format, cause: "its contents do not add up".into() }))
}

#[cfg(test)]
mod tests;
