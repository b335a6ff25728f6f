//! A freshly computed table, with the precision of each column.

use polars::prelude::{Column, CsvWriter, DataFrame, JoinType, ParquetWriter, SerWriter};

use super::cell::Cell;
use super::error::ReportError;
use super::precision::Precision;
use super::{Frame, Spread};
use crate::row;

pub struct Table {
    pub name: String,
    /// The values, with every digit.
    values: Frame,
    /// The precision of each column; it matters only for real numbers.
    precisions: Vec<Precision>,
    /// For each row, a precision in place of the columns'. Empty if there are none.
    row_precisions: Vec<Precision>,
    /// The columns that tell its rows apart. Without any, a row is known by its place.
    pub(super) key: Vec<String>,
}

impl Table {
    pub fn new<const N: usize>(
        name: &str,
        header: [&str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rows: Vec<[Cell; N]> = rows.into_iter().collect();
        let column = |(j, name): (usize, &&str)| {
            Cell::column(name, &rows.iter().map(|row| &row[j]).collect::<Vec<_>>())
        };
        let frame = DataFrame::new(rows.len(), header.iter().enumerate().map(column).collect());
        Self::of(
            name,
            Frame(frame.expect("the columns are equally long, and the names are distinct")),
        )
    }

    fn of(name: &str, values: Frame) -> Self {
        let precisions = vec![Precision::USUAL; values.0.width()];
        Self { name: name.into(), values, precisions, row_precisions: Vec::new(), key: Vec::new() }
    }

    /// A table that is stored with every digit.
    pub fn exact<const N: usize>(
        name: &str,
        header: [&str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        Self { precisions: vec![Precision::EXACT; N], ..Self::new(name, header, rows) }
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.values.0.get_column_index(name).is_some()
    }

    /// Adds a last column under a name that the table does not have yet. That holds whole numbers
    /// or real ones, if all the texts are such.
    pub fn with_column(mut self, name: &str, texts: &[Option<String>]) -> Self {
        fn all<T: std::str::FromStr>(texts: &[Option<String>]) -> Option<Vec<Option<T>>> {
            texts.iter().map(|text| text.as_deref().map(str::parse).transpose().ok()).collect()
        }
        let reals =
            all::<f64>(texts).filter(|reals| reals.iter().flatten().all(|real| real.is_finite()));
        let column = match (all::<i64>(texts), reals) {
            (Some(counts), _) => Column::new(name.into(), counts),
            (_, Some(reals)) => Column::new(name.into(), reals),
            _ => Column::new(name.into(), texts),
        };
        self.values.0.hstack_mut(&[column]).expect("it has a cell for each row, and a new name");
        self.precisions.push(Precision::EXACT);
        self
    }

    /// Names the columns that tell its rows apart.
    pub fn keyed(self, columns: &[&str]) -> Self {
        Self { key: columns.iter().map(|column| column.to_string()).collect(), ..self }
    }

    /// The median and 95% range of the column `value`, for each distinct combination of `keys`.
    pub fn summarised(&self, name: &str, keys: &[&str], value: &str) -> Result<Self, ReportError> {
        let groups = self.values.0.partition_by_stable(keys.iter().copied(), true)?;
        let mut frame = self.values.0.select(keys.iter().copied())?.clear();
        let mut rows = Vec::new();
        for group in groups.into_iter().filter(|group| group.height() > 0) {
            frame.vstack_mut(&group.select(keys.iter().copied())?.head(Some(1)))?;
            let Spread { median, low, high } = Frame(group).spread(value)?;
            rows.push(row![median, low, high]);
        }
        let mut frame =
            frame.hstack(Self::new(name, [value, "low", "high"], rows).values.0.columns())?;
        frame.rechunk_mut();
        Ok(Self::of(name, Frame(frame)).keyed(keys))
    }

    /// These rows, with the columns of `other` joined on its key. Each of `columns` is the name
    /// that a column gets, and the name that it has.
    pub fn joined(&self, other: &Self, columns: &[(&str, &str)]) -> Result<Self, ReportError> {
        let key: Vec<&str> = other.key.iter().map(String::as_str).collect();
        let both = self.values.join(&other.values, &key, JoinType::Left)?.0;
        let pick =
            |(new, old): &(&str, &str)| Ok(both.column(old)?.clone().with_name((*new).into()));
        let picked = columns.iter().map(pick).collect::<Result<_, ReportError>>()?;
        let frame = Frame(DataFrame::new(both.height(), picked)?);
        Ok(Self { key: self.key.clone(), ..Self::of(&self.name, frame) })
    }

    /// Marks columns that pass through zero. They are stored to about 6 digits of their largest
    /// magnitude.
    pub fn signals(self, columns: &[&str]) -> Self {
        self.with_precision(columns, |largest| {
            Precision::USUAL.with_floor(1e-5 * largest.max(1e-4))
        })
    }

    /// Marks columns that rest on a nearly singular regression. They may differ by 0.5%, plus
    /// `floor` times their largest magnitude.
    pub fn sensitive(self, columns: &[&str], floor: f64) -> Self {
        self.with_precision(columns, |largest| Precision::SENSITIVE.with_floor(floor * largest))
    }

    /// Marks columns that are computed from the stored digits of others.
    pub fn derived(self, columns: &[&str]) -> Self {
        self.with_precision(columns, |_| Precision::DERIVED)
    }

    /// Marks a table of methods' scores. For each row, `searched` says whether it rests on a
    /// search.
    pub fn of_methods(self, searched: impl IntoIterator<Item = bool>) -> Self {
        let precision = |searched| if searched { Precision::SEARCHED } else { Precision::FITTED };
        Self { row_precisions: searched.into_iter().map(precision).collect(), ..self }
    }

    /// `precision` gets a column's largest magnitude.
    fn with_precision(mut self, columns: &[&str], precision: impl Fn(f64) -> Precision) -> Self {
        for column in columns {
            let index = self.values.0.get_column_index(column).expect("the table has this column");
            let values = self.values.numbers(column).expect("the column holds numbers");
            let finite = values.iter().filter(|x| x.is_finite());
            self.precisions[index] = precision(finite.fold(0.0, |largest, x| x.abs().max(largest)));
        }
        self
    }

    pub(super) fn precision(&self, row: usize, column: usize) -> Precision {
        *self.row_precisions.get(row).unwrap_or(&self.precisions[column])
    }

    /// The frame, with the digits that are stored.
    pub fn frame(&self) -> Frame {
        let stored = |(j, column): (usize, &Column)| match column.f64() {
            Ok(values) => {
                let round =
                    |(i, value): (usize, Option<f64>)| Some(self.precision(i, j).round(value?));
                Column::new(
                    column.name().clone(),
                    values.iter().enumerate().map(round).collect::<Vec<_>>(),
                )
            }
            Err(_) => column.clone(),
        };
        let columns = self.values.0.columns().iter().enumerate().map(stored).collect();
        Frame(DataFrame::new(self.values.rows(), columns).expect("rounding keeps the shape"))
    }

    pub fn csv(&self) -> Result<Vec<u8>, ReportError> {
        csv(self.frame().0)
    }

    /// The table as CSV that is safe to open in a spreadsheet, though it holds the user's text.
    pub fn for_spreadsheets(&self) -> Result<Vec<u8>, ReportError> {
        let inert = |column: &Column| match column.str() {
            Ok(texts) => Column::new(
                column.name().clone(),
                texts.iter().map(|text| text.map(super::markup::inert)).collect::<Vec<_>>(),
            ),
            Err(_) => column.clone(),
        };
        let frame = self.frame().0;
        csv(DataFrame::new(frame.height(), frame.columns().iter().map(inert).collect())?)
    }

    pub fn parquet(&self) -> Result<Vec<u8>, ReportError> {
        let mut bytes = Vec::new();
        ParquetWriter::new(&mut bytes).finish(&mut self.frame().0)?;
        Ok(bytes)
    }
}

fn csv(mut frame: DataFrame) -> Result<Vec<u8>, ReportError> {
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut frame)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use polars::prelude::{ParquetReader, SerReader};

    use super::Table;

    #[test]
    fn the_parquet_file_holds_the_frame() {
        let table =
            Table::exact("t", ["name", "value"], [crate::row!["a", 0.1], crate::row!["b", -2.0]]);
        let read = ParquetReader::new(std::io::Cursor::new(table.parquet().unwrap())).finish();
        assert_eq!(read.unwrap(), table.frame().0);
    }
}
