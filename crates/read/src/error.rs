use std::path::{Path, PathBuf};

use blockid_core::common::suggest::UnknownName;
use blockid_core::data::DataError;

/// Why a file could not be used. Lines count from 1, as an editor shows them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file could not be opened or read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// It is past one of the limits in `docs/files.md`.
    #[error("{0}")]
    TooLarge(String),
    /// It is of a known format, but cut short or corrupt.
    #[error("this is not a whole {format}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// Such as `Parquet file`.
        format: &'static str,
        /// What is wrong.
        cause: String,
    },
    /// It has no table.
    #[error("the file has no rows of numbers")]
    NoData,
    /// A cell that is needed cannot be used.
    #[error("line {line}, column `{column}`: {problem}")]
    #[non_exhaustive]
    Cell {
        /// Its line, or its row in a format without lines.
        line: usize,
        /// The name of its column.
        column: String,
        /// What is wrong.
        problem: String,
    },
    /// No column or sheet has a name that was asked for.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// Its numbers do not make a record.
    #[error(transparent)]
    Data(#[from] DataError),
    /// Anything else about its form, its columns or its time.
    #[error("{0}")]
    Unusable(String),
    /// Any of these, with the file concerned.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<ReadError>,
    },
}

impl ReadError {
    /// Makes an error of a parser's complaint, for `map_err`.
    pub(super) fn damaged<E: std::fmt::Display>(format: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Damaged { format, cause: format!("{:.300}", cause.to_string()) }
    }

    /// Why one variable is not read, where the others may be.
    pub(super) fn of_one_variable(self) -> String {
        let cause = if let Self::Damaged { cause, .. } = self { cause } else { self.to_string() };
        format!("it is damaged, or stored in a way that is not read ({cause})")
    }

    #[doc(hidden)]
    pub fn without_path(self) -> Self {
        if let Self::InFile { cause, .. } = self { *cause } else { self }
    }

    /// Names the file in an error, for `map_err`.
    #[doc(hidden)]
    pub fn in_file(path: &Path) -> impl Fn(Self) -> Self {
        move |cause| match cause {
            Self::InFile { .. } => cause,
            _ => Self::InFile { path: path.into(), cause: Box::new(cause) },
        }
    }
}

/// Shorthand for the most common refusal.
pub(super) fn unusable<T>(cause: impl Into<String>) -> Result<T, ReadError> {
    Err(ReadError::Unusable(cause.into()))
}
