//! The frames of one experiment, from which its claims and figures are made.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use polars::prelude::{BooleanChunked, CsvReadOptions, DataFrame, DataType, SerReader};

use super::{Cell, ReportError, Spread, Table};

/// A tidy Polars frame. It behaves the same whether just computed or read back from its file.
#[derive(Clone)]
pub struct Frame(pub(super) DataFrame);

impl Frame {
    /// Reads every column as text, so that a damaged cell can be reported as it stands.
    pub fn read(path: &Path) -> Result<Self, ReportError> {
        let bytes = std::fs::read(path).map_err(ReportError::file(path))?;
        let options = CsvReadOptions::default().with_infer_schema_length(Some(0));
        let frame = options.into_reader_with_file_handle(Cursor::new(bytes)).finish();
        Ok(Self(frame.map_err(|cause| ReportError::Unreadable { path: path.to_owned(), cause })?))
    }

    pub fn names(&self) -> Vec<String> {
        self.0.get_column_names().iter().map(|name| name.to_string()).collect()
    }

    /// The rows in which `column` holds `value`.
    pub fn only(&self, column: &str, value: impl Into<Cell>) -> Result<Self, ReportError> {
        let keep: BooleanChunked = match value.into() {
            Cell::Real(value) => self.numbers(column)?.iter().map(|x| *x == value).collect(),
            other => {
                let wanted = other.text();
                self.texts(column)?.iter().map(|text| *text == wanted).collect()
            }
        };
        Ok(Self(self.0.filter(&keep)?))
    }

    /// The rows for each value of `column`, in the order of first appearance.
    pub fn groups(&self, column: &str) -> Result<Vec<(String, Self)>, ReportError> {
        let group =
            |rows: DataFrame| Ok((Self(rows.head(Some(1))).texts(column)?.remove(0), Self(rows)));
        self.0.partition_by_stable([column], true)?.into_iter().map(group).collect()
    }

    pub fn spread(&self, column: &str) -> Result<Spread, ReportError> {
        Ok(Spread::of(&self.numbers(column)?))
    }

    /// An empty cell is NaN.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>, ReportError> {
        let values = self.0.column(column)?.cast(&DataType::Float64)?;
        Ok(values.f64()?.iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    }

    pub fn texts(&self, column: &str) -> Result<Vec<String>, ReportError> {
        let values = self.0.column(column)?.cast(&DataType::String)?;
        Ok(values.str()?.iter().map(|text| text.unwrap_or_default().to_owned()).collect())
    }
}

pub struct Results(BTreeMap<String, Frame>);

impl Results {
    pub fn of(tables: &[Table]) -> Self {
        Self(tables.iter().map(|table| (table.name.clone(), table.frame.clone())).collect())
    }

    /// The name and path of each table in a folder.
    pub fn files(folder: &Path) -> Result<BTreeMap<String, PathBuf>, ReportError> {
        let mut files = BTreeMap::new();
        for entry in folder.read_dir().map_err(ReportError::file(folder))? {
            let path = entry.map_err(ReportError::file(folder))?.path();
            if let Some(name) =
                path.file_name().and_then(|name| name.to_str()?.strip_suffix(".csv"))
            {
                files.insert(name.to_owned(), path);
            }
        }
        Ok(files)
    }

    pub fn read(folder: &Path) -> Result<Self, ReportError> {
        let frames =
            Self::files(folder)?.into_iter().map(|(name, path)| Ok((name, Frame::read(&path)?)));
        Ok(Self(frames.collect::<Result<_, ReportError>>()?))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn table(&self, name: &str) -> Result<&Frame, ReportError> {
        self.0.get(name).ok_or_else(|| ReportError::MissingTable(name.to_owned()))
    }
}
