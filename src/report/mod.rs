//! Tables, claims and figures. Nothing here knows a model.

mod claim;
pub mod compare;
pub mod figure;
mod frame;
pub mod gallery;
pub mod markup;
pub mod page;
mod precision;
mod results;
mod rule;
mod seeds;
mod table;

use std::io::Write;
use std::path::{Path, PathBuf};

pub use claim::{Claim, OURS};
pub use frame::Frame;
pub use results::{Results, files_in};
pub use rule::{Rule, Verdict};
pub use seeds::{Seeds, Spread};
pub(crate) use table::row;
pub use table::{Cell, Table};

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
    #[error("two sets of scores cannot be paired, since they are not of the same seeds")]
    Unpaired,
    #[error(transparent)]
    Frame(#[from] polars::error::PolarsError),
    #[error("cannot draw a figure: {0}")]
    Drawing(String),
}

impl ReportError {
    fn file(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause }
    }
}

/// Writes a file whole or not at all: beside its place first, then renamed.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), ReportError> {
    let write = || {
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // `File::create_new` gives the user's usual permissions, where a temporary file is private.
        let mut file =
            tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(ReportError::file(path))
}
