//! Why a table or a figure could not be read, made or written.

use std::path::{Path, PathBuf};

use blockid_core::common::files::WriteError;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: std::io::Error },
    #[error("{}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: polars::error::PolarsError },
    #[error("the results have no table `{0}`")]
    MissingTable(String),
    #[error("the results have {rows} rows where one `{column}` is needed")]
    NotOneRow { column: String, rows: usize },
    #[error(transparent)]
    Frame(#[from] polars::error::PolarsError),
    #[error("cannot draw a figure: {0}")]
    Drawing(String),
}

impl ReportError {
    pub(super) fn file(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause }
    }
}

impl From<WriteError> for ReportError {
    fn from(WriteError { path, cause }: WriteError) -> Self {
        Self::File { path, cause }
    }
}
