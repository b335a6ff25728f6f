//! The frames of one experiment, from which its claims and figures are made.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::error::ReportError;
use super::{Frame, Table};

#[derive(Clone)]
pub struct Results(pub BTreeMap<String, Frame>);

/// The files in a folder that have one of these extensions, in order. A folder that is absent has
/// none.
pub fn files_in(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, ReportError> {
    let mut files = Vec::new();
    if folder.exists() {
        for entry in folder.read_dir().map_err(ReportError::file(folder))? {
            files.push(entry.map_err(ReportError::file(folder))?.path());
        }
    }
    files.retain(|path| extensions.iter().any(|kind| path.extension() == Some(kind.as_ref())));
    files.sort();
    Ok(files)
}

impl Results {
    pub fn of(tables: &[Table]) -> Self {
        Self(tables.iter().map(|table| (table.name.clone(), table.frame())).collect())
    }

    pub fn read(folder: &Path) -> Result<Self, ReportError> {
        let mut frames = BTreeMap::new();
        for path in files_in(folder, &["csv"])? {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            frames.insert(name, Frame::read(&path)?);
        }
        Ok(Self(frames))
    }

    pub fn table(&self, name: &str) -> Result<&Frame, ReportError> {
        self.0.get(name).ok_or_else(|| ReportError::MissingTable(name.to_owned()))
    }
}
