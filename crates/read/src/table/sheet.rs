//! A file's columns, and finding one by its name.

use std::collections::HashMap;

use blockid_core::common::suggest::UnknownName;

use super::heading::split_unit;
use super::number::DecimalMark;
use super::{Column, Increment, long, quality, stated_time};
use crate::error::unusable;
use crate::{ReadError, time};

/// The columns of one file, before any has a role.
#[derive(Debug, Clone, Default)]
pub struct Sheet {
    /// Those of the file, and after them any that were made from a long table.
    pub(crate) columns: Vec<Column>,
    /// How many of them have a position in the file.
    pub(crate) stored_columns: usize,
    /// The line of each row. Empty in a format without lines, whose rows count from 1.
    pub(crate) lines: Vec<u32>,
    /// A sample time that the file states beside its table.
    pub(crate) increment: Option<Increment>,
    pub(crate) notes: Vec<String>,
    pub(crate) format: &'static str,
    pub(crate) worksheet: Option<String>,
}

impl Sheet {
    /// The columns, in the file's order. Of a long table, there is one for each tag instead.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        let (in_file, made) = self.columns.split_at(self.stored_columns);
        let tags = made.iter().filter(|column| column.clock.is_some());
        in_file.iter().filter(|_| made.is_empty()).chain(tags)
    }

    /// What had to be assumed or left out, in sentences.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Such as `Parquet file`.
    #[doc(hidden)]
    pub fn format(&self) -> &'static str {
        self.format
    }

    #[doc(hidden)]
    pub fn worksheet(&self) -> Option<&str> {
        self.worksheet.as_deref()
    }

    /// A sheet of these columns, for a format without lines.
    pub(crate) fn of_columns(columns: Vec<Column>) -> Result<Self, ReadError> {
        Self::new(columns, Vec::new(), DecimalMark::Point)
    }

    /// `usual` is the decimal mark if no cell proves one.
    pub(crate) fn new(
        mut columns: Vec<Column>,
        lines: Vec<u32>,
        usual: DecimalMark,
    ) -> Result<Self, ReadError> {
        if columns.iter().all(|column| column.values().is_empty()) {
            return columns.iter().find_map(unread_remark).map_or(Err(ReadError::NoData), unusable);
        }
        let proven = [0, 1].map(|mark| columns.iter().any(|column| column.proves()[mark]));
        columns.iter_mut().for_each(|column| column.settle_marks(proven, usual));
        let mut sheet = Self { stored_columns: columns.len(), columns, lines, ..Self::default() };
        sheet.take_units_from_names();
        sheet.columns.iter_mut().for_each(stated_time::settle);
        long::spread(&mut sheet.columns, &sheet.lines, &mut sheet.notes);
        if sheet.stored_columns == sheet.columns.len() {
            quality::heed(&mut sheet.columns, &mut sheet.notes);
        }
        time::pair_with_own_times(&mut sheet.columns[..sheet.stored_columns]);
        sheet.columns.iter_mut().for_each(Column::settle_switches);
        Ok(sheet)
    }

    /// Names lose their units, unless only those tell them apart, as in `x[0]` and `x[1]`.
    fn take_units_from_names(&mut self) {
        let mut counts: HashMap<String, usize> = HashMap::new();
        self.names().for_each(|name| *counts.entry(split_unit(name).0.into()).or_default() += 1);
        for column in &mut self.columns {
            let (bare, unit) = split_unit(&column.name);
            let unit = unit.filter(|unit| !unit.is_empty() && unit.parse::<usize>().is_err());
            column.unit = column.unit.take().or(unit.map(String::from));
            if counts[bare] == 1 {
                column.name = bare.into();
            }
        }
        // Beside `time/s`, the heading `I/mA` is a quantity over its unit too.
        let is_time_over_unit = |name: &str| {
            name.split_once('/').is_some_and(|(name, unit)| {
                time::is_time(name) && unit.parse::<time::TimeUnit>().is_ok()
            })
        };
        if self.names().any(is_time_over_unit) {
            for column in self.columns.iter_mut().filter(|column| column.unit.is_none()) {
                if let Some((quantity, unit)) = column.name.split_once('/') {
                    column.aliases.push(quantity.trim().into());
                    column.unit = Some(unit.trim().into());
                }
            }
        }
    }

    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns[..self.stored_columns]
            .iter()
            .chain(self.columns().filter(|column| column.lines.is_some()))
            .map(Column::name)
    }

    /// The place of the column with this name, with or without a unit, or else at this position
    /// from 1.
    pub(crate) fn picked(&self, pick: &str) -> Result<usize, ReadError> {
        let (pick, bare) = (pick.trim(), split_unit(pick.trim()).0);
        let matched = self.named(pick)?.or(self.named(bare)?).or(self.at_position(pick));
        if matched.is_none() && self.names().any(|name| split_unit(name).0 == pick) {
            return repeated(pick);
        }
        matched.ok_or_else(|| {
            let unknown = UnknownName::new("column", pick, self.names());
            match self.columns.iter().find_map(unread_remark) {
                Some(remark) => ReadError::Unusable(format!("{unknown}; {remark}")),
                None => unknown.into(),
            }
        })
    }

    pub(crate) fn at_position(&self, pick: &str) -> Option<usize> {
        let position = pick.trim().trim_start_matches("column ").parse::<usize>().ok()?;
        position.checked_sub(1).filter(|place| *place < self.stored_columns)
    }

    /// The first of these that any column has: the exact name (`t` and `T` may both be there), the
    /// name in another letter case, an alias, and the last part of `structure.field`.
    pub(crate) fn named(&self, name: &str) -> Result<Option<usize>, ReadError> {
        let lower = name.to_lowercase();
        let field = |column: &Column| {
            column.name.rsplit_once(['.', '/']).map(|(_, field)| field.to_owned())
        };
        let tests: [&dyn Fn(&Column) -> bool; 5] = [
            &|column| column.name == name,
            &|column| column.name.to_lowercase() == lower,
            &|column| column.aliases.iter().any(|alias| alias.to_lowercase() == lower),
            &|column| field(column).is_some_and(|field| field == name),
            &|column| field(column).is_some_and(|field| field.to_lowercase() == lower),
        ];
        // The times of a long table's tags have no names of their own.
        let has_name =
            |place: &usize| *place < self.stored_columns || self.columns[*place].clock.is_some();
        // A number is a position, unless it is a column's whole name.
        let tried = if name.parse::<usize>().is_ok() { 1 } else { tests.len() };
        for (round, test) in tests[..tried].iter().enumerate() {
            match (0..self.columns.len())
                .filter(has_name)
                .filter(|place| test(&self.columns[*place]))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [only] => return Ok(Some(only)),
                _ if round < 2 => return repeated(name),
                _ => break,
            }
        }
        Ok(None)
    }

    /// What a model is to remember the column by.
    pub(crate) fn lasting_name(&self, place: usize) -> String {
        let name = &self.columns[place].name;
        if self.named(name).is_ok() { name.clone() } else { format!("column {}", place + 1) }
    }

    pub(crate) fn bad_cell(
        &self,
        column: &Column,
        row: usize,
        problem: impl Into<String>,
    ) -> ReadError {
        let line = column
            .lines
            .as_ref()
            .unwrap_or(&self.lines)
            .get(row)
            .map_or(row + 1, |line| *line as usize);
        ReadError::Cell { line, column: column.name.clone(), problem: problem.into() }
    }
}

pub fn unread_remark(column: &Column) -> Option<String> {
    Some(format!("`{}` is not read: {}", column.name, column.unread.as_ref()?))
}

fn repeated<T>(name: &str) -> Result<T, ReadError> {
    unusable(format!("more than one column is named `{name}`; rename one, or pick by position"))
}
