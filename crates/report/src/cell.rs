//! One value of a table.

use polars::prelude::Column;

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
    /// Its type is that of the first cell.
    pub(super) fn column(name: &str, cells: &[&Self]) -> Column {
        let name = name.into();
        let all = cells.iter().copied();
        match cells.first() {
            Some(Self::Real(_)) => Column::new(name, all.map(stored_real).collect::<Vec<_>>()),
            Some(Self::Count(_)) => Column::new(name, all.map(stored_count).collect::<Vec<_>>()),
            _ => Column::new(name, all.map(stored_text).collect::<Vec<_>>()),
        }
    }
}

/// One row of a table, from values of mixed types.
#[macro_export]
macro_rules! row {
    ($($value:expr),+ $(,)?) => {
        [$($crate::Cell::from($value)),+]
    };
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
    let Cell::Text(text) = cell else { unreachable!("{cell:?} in a column of texts") };
    Some(text.clone()).filter(|text| !text.is_empty())
}
