//! A freshly computed table, with the tolerance of each column.

use polars::prelude::{Column, CsvWriter, DataFrame, ParquetWriter, SerWriter};

use super::{Frame, ReportError, Spread};

/// Digits stored. More would only record the rounding of one CPU.
const SIGNIFICANT_DIGITS: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Text(String),
    Count(usize),
    /// Stored as an empty cell if it is NaN.
    Real(f64),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Real(value)
    }
}

impl Cell {
    /// As a frame shows it.
    pub(super) fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::Real(value) => value.to_string(),
        }
    }
}

/// One row of a table, from values of mixed types.
macro_rules! row {
    ($($value:expr),+ $(,)?) => {
        [$($crate::report::Cell::from($value)),+]
    };
}

pub(crate) use row;

/// Two numbers agree if they differ by at most `relative` × the larger magnitude + `absolute`.
#[derive(Debug, Clone, Copy)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

impl Tolerance {
    /// A tenth of the 1% change that must be caught, and far above what another CPU does. Values
    /// below the absolute part are rounding error.
    const DEFAULT: Self = Self { relative: 1e-3, absolute: 1e-10 };

    pub fn accepts(self, a: f64, b: f64) -> bool {
        let gap = (a - b).abs();
        a == b || (gap.is_finite() && gap <= self.relative * a.abs().max(b.abs()) + self.absolute)
    }
}

pub struct Table {
    pub name: String,
    pub(super) frame: Frame,
    /// `None` for a column that is not compared.
    pub(super) tolerances: Vec<Option<Tolerance>>,
}

impl Table {
    /// A column's type is that of its first cell.
    pub fn new<const N: usize>(
        name: &str,
        header: [&str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rounded = |cell| match cell {
            Cell::Real(value) => Cell::Real(crate::text::rounded(value, SIGNIFICANT_DIGITS)),
            other => other,
        };
        Self::exact(name, header, rows.into_iter().map(|row| row.map(rounded)))
    }

    /// With every digit.
    pub fn exact<const N: usize>(
        name: &str,
        header: [&str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rows: Vec<[Cell; N]> = rows.into_iter().collect();
        let column = |(j, name): (usize, &&str)| {
            let (name, cells) = ((*name).into(), rows.iter().map(|row| &row[j]));
            match rows.first().map(|row| &row[j]) {
                Some(Cell::Real(_)) => {
                    Column::new(name, cells.map(stored_real).collect::<Vec<_>>())
                }
                Some(Cell::Count(_)) => {
                    Column::new(name, cells.map(stored_count).collect::<Vec<_>>())
                }
                _ => Column::new(name, cells.map(stored_text).collect::<Vec<_>>()),
            }
        };
        let frame = DataFrame::new(rows.len(), header.iter().enumerate().map(column).collect());
        let frame = Frame(frame.expect("the columns are equally long, and the names are distinct"));
        Self { name: name.to_owned(), frame, tolerances: vec![Some(Tolerance::DEFAULT); N] }
    }

    /// The median and 95% range of the column `value`, for each distinct combination of `keys`.
    pub fn summarised(&self, name: &str, keys: &[&str], value: &str) -> Result<Self, ReportError> {
        let groups = self.frame.0.partition_by_stable(keys.iter().copied(), true)?;
        let mut frame = self.frame.0.select(keys.iter().copied())?.clear();
        let mut rows = Vec::new();
        for group in groups {
            frame.vstack_mut(&group.select(keys.iter().copied())?.head(Some(1)))?;
            let Spread { median, low, high } = Frame(group).spread(value)?;
            rows.push(row![median, low, high]);
        }
        let mut frame =
            frame.hstack(Self::new(name, [value, "low", "high"], rows).frame.0.columns())?;
        frame.rechunk_mut();
        let tolerances = vec![Some(Tolerance::DEFAULT); frame.width()];
        Ok(Self { name: name.to_owned(), frame: Frame(frame), tolerances })
    }

    /// Marks columns that pass through zero, where a relative tolerance means nothing. They may also
    /// differ by 1e-6 of their largest magnitude.
    pub fn signals(mut self, columns: &[&str]) -> Self {
        for column in columns {
            let absolute = 1e-6 * self.largest(column).max(1e-3);
            self.set_tolerance(column, Some(Tolerance { absolute, ..Tolerance::DEFAULT }));
        }
        self
    }

    /// Marks columns that rest on a nearly singular regression, where another CPU's rounding moves them
    /// by up to 0.2%. They may differ by 0.5%, plus `floor` times their largest magnitude.
    pub fn sensitive(mut self, columns: &[&str], floor: f64) -> Self {
        for column in columns {
            let absolute = floor * self.largest(column) + Tolerance::DEFAULT.absolute;
            self.set_tolerance(column, Some(Tolerance { relative: 5e-3, absolute }));
        }
        self
    }

    /// Marks columns that rest on a search among structures, where another CPU's rounding can tip a choice.
    /// They may differ by a factor of two.
    pub fn rough(mut self, columns: &[&str]) -> Self {
        let tolerance = Tolerance { relative: 0.5, ..Tolerance::DEFAULT };
        columns.iter().for_each(|column| self.set_tolerance(column, Some(tolerance)));
        self
    }

    fn largest(&self, column: &str) -> f64 {
        let values = self.frame.numbers(column).expect("the table has this column of numbers");
        values.iter().filter(|x| x.is_finite()).fold(0.0, |largest, x| x.abs().max(largest))
    }

    /// Marks columns that `verify` passes over, because their numbers are not unique.
    pub fn not_compared(mut self, columns: &[&str]) -> Self {
        columns.iter().for_each(|column| self.set_tolerance(column, None));
        self
    }

    fn set_tolerance(&mut self, column: &str, tolerance: Option<Tolerance>) {
        let index = self.frame.0.get_column_index(column).expect("the table has this column");
        self.tolerances[index] = tolerance;
    }

    pub fn csv(&self) -> Result<Vec<u8>, ReportError> {
        let mut bytes = Vec::new();
        CsvWriter::new(&mut bytes).finish(&mut self.frame.0.clone())?;
        Ok(bytes)
    }

    /// As CSV, for a table that holds the user's own text.
    pub fn for_spreadsheets(&self) -> Result<Vec<u8>, ReportError> {
        let inert = |column: &Column| match column.str() {
            Ok(texts) => Column::new(
                column.name().clone(),
                texts.iter().map(|text| text.map(super::markup::inert)).collect::<Vec<_>>(),
            ),
            Err(_) => column.clone(),
        };
        let frame = Frame(DataFrame::new(
            self.frame.0.height(),
            self.frame.0.columns().iter().map(inert).collect(),
        )?);
        Self { name: self.name.clone(), frame, tolerances: Vec::new() }.csv()
    }

    pub fn parquet(&self) -> Result<Vec<u8>, ReportError> {
        let mut bytes = Vec::new();
        ParquetWriter::new(&mut bytes).finish(&mut self.frame.0.clone())?;
        Ok(bytes)
    }
}

fn stored_real(cell: &Cell) -> Option<f64> {
    let Cell::Real(value) = cell else { unreachable!("{cell:?} in a column of reals") };
    Some(*value).filter(|value| !value.is_nan())
}

fn stored_count(cell: &Cell) -> i64 {
    let Cell::Count(count) = cell else { unreachable!("{cell:?} in a column of counts") };
    *count as i64
}

fn stored_text(cell: &Cell) -> Option<String> {
    Some(cell.text()).filter(|text| !text.is_empty())
}
