//! A Polars frame, with the few queries that claims and figures need.

use std::io::Cursor;
use std::path::Path;

use polars::prelude::{
    ChunkCompareEq, Column, CsvReadOptions, DataFrame, DataFrameJoinOps, DataType, JoinArgs,
    JoinCoalesce, JoinType, MaintainOrderJoin, SerReader,
};

use super::error::ReportError;
use super::{Cell, Spread};

/// A tidy table. It behaves the same whether just computed or read back from its file.
#[derive(Clone)]
pub struct Frame(pub(super) DataFrame);

impl Frame {
    pub fn read(path: &Path) -> Result<Self, ReportError> {
        Self::parse(path, None)
    }

    /// With every column as text, so that each cell stays as it is written.
    pub fn read_text(path: &Path) -> Result<Self, ReportError> {
        Self::parse(path, Some(0))
    }

    /// The types are inferred from so many rows, or from all.
    fn parse(path: &Path, inferred_from: Option<usize>) -> Result<Self, ReportError> {
        let bytes = std::fs::read(path).map_err(ReportError::file(path))?;
        let options = CsvReadOptions::default().with_infer_schema_length(inferred_from);
        let frame = options.into_reader_with_file_handle(Cursor::new(bytes)).finish();
        Ok(Self(frame.map_err(|cause| ReportError::Unreadable { path: path.to_owned(), cause })?))
    }

    pub fn into_polars(self) -> DataFrame {
        self.0
    }

    pub fn names(&self) -> Vec<String> {
        self.0.get_column_names().iter().map(|name| name.to_string()).collect()
    }

    pub fn has(&self, column: &str) -> bool {
        self.0.get_column_index(column).is_some()
    }

    pub fn rows(&self) -> usize {
        self.0.height()
    }

    /// The rows in which `column` holds `value`.
    pub fn only(&self, column: &str, value: impl Into<Cell>) -> Result<Self, ReportError> {
        let column = self.0.column(column)?;
        let wanted = Cell::column("", &[&value.into()]).cast(column.dtype())?;
        Ok(Self(self.0.filter(&column.equal(&wanted)?)?))
    }

    /// The rows for each value of `column`, in the order of first appearance.
    pub fn groups(&self, column: &str) -> Result<Vec<(String, Self)>, ReportError> {
        let group =
            |rows: DataFrame| Ok((Self(rows.head(Some(1))).texts(column)?.remove(0), Self(rows)));
        let groups = self.0.partition_by_stable([column], true)?;
        groups.into_iter().filter(|rows| rows.height() > 0).map(group).collect()
    }

    /// Joins two frames, keeping this one's order. A column that both have gets `_right` after the
    /// other's name.
    pub(super) fn join(
        &self,
        other: &Self,
        keys: &[&str],
        how: JoinType,
    ) -> Result<Self, ReportError> {
        let mut arguments = JoinArgs::new(how).with_coalesce(JoinCoalesce::CoalesceColumns);
        (arguments.nulls_equal, arguments.maintain_order) = (true, MaintainOrderJoin::Left);
        let keys = keys.iter().copied();
        Ok(Self(self.0.join(&other.0, keys.clone(), keys, arguments, None)?))
    }

    pub(super) fn with(&self, column: Column) -> Result<Self, ReportError> {
        let mut frame = self.0.clone();
        frame.with_column(column)?;
        Ok(Self(frame))
    }

    pub fn spread(&self, column: &str) -> Result<Spread, ReportError> {
        Ok(Spread::of(&self.numbers(column)?))
    }

    /// An empty cell is NaN.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>, ReportError> {
        let values = self.0.column(column)?.cast(&DataType::Float64)?;
        Ok(values.f64()?.iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    }

    /// The number in this column of a frame with one row.
    pub fn number(&self, column: &str) -> Result<f64, ReportError> {
        match self.numbers(column)?[..] {
            [only] => Ok(only),
            _ => Err(ReportError::NotOneRow { column: column.into(), rows: self.rows() }),
        }
    }

    pub fn texts(&self, column: &str) -> Result<Vec<String>, ReportError> {
        let values = self.0.column(column)?.cast(&DataType::String)?;
        Ok(values.str()?.iter().map(|text| text.unwrap_or_default().to_owned()).collect())
    }

    /// The same frame with other numbers in one column.
    pub fn with_numbers(&self, column: &str, values: Vec<f64>) -> Self {
        self.with(Column::new(column.into(), values)).unwrap()
    }
}
