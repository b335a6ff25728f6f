//! A file's columns, and the picking of signals from them.

use std::collections::HashMap;

use super::ReadError;
use super::delimiter::{Delimiter, Row, SAMPLED_LINES};
use super::header::{Header, without_unit};
use super::number::{self, Cell, DecimalMark};
use crate::data::Signals;
use crate::numeric::from_columns;
use crate::suggest::UnknownName;

/// The columns of a file. A bad cell is an error only once its column is used.
pub struct Sheet {
    pub(super) columns: Vec<Column>,
    /// The line of the file that each row is on.
    pub(super) lines: Vec<usize>,
    /// The time column, if the user named it.
    pub(super) time: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    /// Its cells may be empty.
    Output,
}

impl Role {
    pub(super) fn letter(self) -> &'static str {
        if self == Self::Input { "u" } else { "y" }
    }
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Input { "input" } else { "output" })
    }
}

#[derive(Default)]
pub(super) struct Column {
    pub name: String,
    /// NaN where there is no number.
    pub values: Vec<f64>,
    /// The first row that holds something other than a number, and what is wrong with it.
    problem: Option<(usize, String)>,
    /// Its cells, if it begins with a time stamp, or with other text under a name for time.
    pub stamps: Vec<String>,
    ambiguous: Vec<(usize, DecimalMark)>,
    marks: Vec<DecimalMark>,
}

impl Column {
    pub fn of_numbers(name: String, values: Vec<f64>) -> Self {
        let problem = values
            .iter()
            .position(|x| x.is_infinite())
            .map(|row| (row, "the value is infinite".into()));
        Self { name, values, problem, ..Self::default() }
    }

    pub fn unread(name: String, rows: usize) -> Self {
        let problem = Some((0, "its type is not read; save it as floating-point numbers".into()));
        Self { name, values: vec![f64::NAN; rows], problem, ..Self::default() }
    }

    pub fn of_texts<'a>(name: String, texts: impl Iterator<Item = &'a str>) -> Self {
        let mut column = Self { name, ..Self::default() };
        texts.for_each(|text| column.push(text));
        column
    }

    fn push(&mut self, text: &str) {
        let row = self.values.len();
        let cell = number::parse(text);
        self.values.push(match cell {
            Cell::Number(value, mark) => {
                self.marks.extend(mark.filter(|mark| !self.marks.contains(mark)));
                value
            }
            Cell::Ambiguous { value, mark } => {
                self.ambiguous.push((row, mark));
                value
            }
            Cell::Missing | Cell::Text => f64::NAN,
        });
        if !self.stamps.is_empty()
            || (row == 0
                && cell == Cell::Text
                && (super::time::is_time(without_unit(&self.name))
                    || super::clock::readings(&[text.into()]).is_ok()))
        {
            self.stamps.push(text.to_owned());
        }
        if cell == Cell::Text && self.problem.is_none() {
            let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
            self.problem = Some((row, format!("`{shown}` is not a finite number")));
        }
    }

    /// Settles cells such as `1,250` by the decimal marks that other cells prove: first those of
    /// this column, then those of the file.
    fn resolve(&mut self, file_marks: &[DecimalMark], delimiter: Delimiter) {
        let proven = if self.marks.is_empty() { file_marks } else { &self.marks };
        for &(row, mark) in &self.ambiguous {
            match (proven, mark, delimiter) {
                ([only], ..) if *only != mark => {
                    self.values[row] = (1e3 * self.values[row]).round()
                }
                ([_], ..) | ([], DecimalMark::Comma, Delimiter::Byte(b';')) => {}
                (_, DecimalMark::Point, _) if !self.marks.contains(&DecimalMark::Comma) => {}
                _ => {
                    let (small, large) = (self.values[row], (1e3 * self.values[row]).round());
                    let problem = format!(
                        "the number may be {small} or {large}; save the file with decimal points \
                         and no thousands separators"
                    );
                    self.problem.get_or_insert((row, problem));
                }
            }
        }
    }
}

impl Sheet {
    pub(super) fn parse(text: &str) -> Result<Self, ReadError> {
        Self::parse_with(text, Delimiter::detect(text), true)
    }

    /// Only in a text file does a row with other cells than the header's hint at shifted columns.
    pub(super) fn parse_with(
        text: &str,
        delimiter: Delimiter,
        refuse_ragged: bool,
    ) -> Result<Self, ReadError> {
        let top: Vec<Row> = delimiter.rows(text).take(SAMPLED_LINES).collect();
        let header = Header::find(&top).ok_or(ReadError::NoData)?;
        let name = |j: usize| {
            header
                .names
                .get(j)
                .filter(|name| !name.is_empty())
                .cloned()
                .unwrap_or_else(|| format!("column {}", j + 1))
        };
        let column = |j| Column { name: name(j), ..Column::default() };
        let mut columns: Vec<Column> = (0..header.columns).map(column).collect();
        let mut lines = Vec::new();
        for row in delimiter.rows(text) {
            if row.commented || row.line < header.first_data_line {
                continue;
            }
            if !refuse_ragged && row.cells.iter().take(columns.len()).all(String::is_empty) {
                continue;
            }
            if refuse_ragged && (row.width < columns.len() || row.cells.len() > columns.len()) {
                let (line, expected, found) = (row.line, columns.len(), row.width);
                return Err(ReadError::Ragged { line, expected, found });
            }
            for (j, column) in columns.iter_mut().enumerate() {
                column.push(row.cells.get(j).map_or("", String::as_str));
            }
            lines.push(row.line);
        }
        let mut marks = vec![DecimalMark::Point, DecimalMark::Comma];
        marks.retain(|mark| columns.iter().any(|c| c.problem.is_none() && c.marks.contains(mark)));
        columns.iter_mut().for_each(|column| column.resolve(&marks, delimiter));
        Ok(Self::new(columns, lines))
    }

    /// Names lose their units, unless only those tell them apart, as in `x[0]` and `x[1]`.
    fn new(mut columns: Vec<Column>, lines: Vec<usize>) -> Self {
        let mut counts: HashMap<String, usize> = HashMap::new();
        columns
            .iter()
            .for_each(|column| *counts.entry(without_unit(&column.name).into()).or_default() += 1);
        for column in columns.iter_mut().filter(|column| counts[without_unit(&column.name)] == 1) {
            column.name = without_unit(&column.name).into();
        }
        Self { columns, lines, time: None }
    }

    /// For a format without lines. Rows then count from 1.
    pub(super) fn of_columns(columns: Vec<Column>) -> Result<Self, ReadError> {
        let rows = columns.iter().map(|column| column.values.len()).max().filter(|rows| *rows > 0);
        Ok(Self::new(columns, (1..=rows.ok_or(ReadError::NoData)?).collect()))
    }

    /// The columns `u1`, `u2`, …, or else `u`; likewise with `y`.
    pub fn standard(&self, role: Role) -> Result<Vec<String>, ReadError> {
        let mut found = Vec::new();
        while let Some(column) = self.named(&format!("{}{}", role.letter(), found.len() + 1))? {
            found.push(column.name.clone());
        }
        let alone = self.named(role.letter())?.map(|column| column.name.clone());
        // With `u` beside `u1`, or with `u3` after a gap, some column would be dropped unseen.
        let numbered = |name: &str| {
            name.to_lowercase()
                .strip_prefix(role.letter())
                .is_some_and(|rest| rest.parse::<usize>().is_ok())
        };
        let all = self.columns.iter().filter(|column| numbered(&column.name)).count();
        match (alone, found.len()) {
            (Some(name), 0) if all == 0 => Ok(vec![name]),
            (None, count) if count > 0 && count == all => Ok(found),
            _ => Err(ReadError::NoRole {
                role,
                found: self.names().take(30).collect::<Vec<_>>().join(", "),
            }),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// The names of the columns with these names, or at these positions from 1.
    pub fn resolve(&self, picks: &[String]) -> Result<Vec<String>, ReadError> {
        let name = |pick: &String| {
            let column = self.picked(pick)?;
            let place = self.columns.iter().position(|other| std::ptr::eq(other, column));
            Ok(match (self.named(&column.name), place) {
                (Err(_), Some(place)) => format!("column {}", place + 1),
                _ => column.name.clone(),
            })
        };
        picks.iter().map(name).collect()
    }

    /// By its name, with or without a unit, or by its position.
    pub(super) fn picked(&self, pick: &str) -> Result<&Column, ReadError> {
        let (pick, bare) = (pick.trim(), without_unit(pick.trim()));
        let position = pick.trim_start_matches("column ").parse::<usize>().ok();
        let by_position = position.and_then(|j| self.columns.get(j.checked_sub(1)?));
        let found = self.named(pick)?.or(self.named(bare)?).or(by_position);
        if found.is_none() && self.names().any(|name| without_unit(name) == pick) {
            return Err(ReadError::RepeatedColumn(pick.into()));
        }
        Ok(found.ok_or_else(|| UnknownName::new("column", pick, self.names()))?)
    }

    /// An exact match wins over one in another letter case: `t` and `T` may both be there.
    pub(super) fn named(&self, name: &str) -> Result<Option<&Column>, ReadError> {
        let alike = |column: &&Column| column.name.to_lowercase() == name.to_lowercase();
        let mut found: Vec<&Column> = self.columns.iter().filter(alike).collect();
        if found.iter().any(|column| column.name == name) {
            found.retain(|column| column.name == name);
        }
        if found.len() > 1 {
            return Err(ReadError::RepeatedColumn(name.to_owned()));
        }
        // A structure's field answers to its own name, if no other does.
        let is_field =
            |column: &&Column| column.name.rsplit_once('.').is_some_and(|(_, field)| field == name);
        let mut fields = self.columns.iter().filter(is_field);
        Ok(found.pop().or_else(|| fields.next().filter(|_| fields.next().is_none())))
    }

    /// At most the first `rows` of the named columns; what follows them is not looked at.
    pub fn signals(&self, names: &[String], role: Role, rows: usize) -> Result<Signals, ReadError> {
        let mut channels: Vec<&[f64]> = Vec::new();
        for name in names {
            let values = self.numbers(self.picked(name)?, role, rows)?;
            if let Some(expected) = channels
                .first()
                .map(|first| first.len())
                .filter(|expected| *expected != values.len())
            {
                return Err(ReadError::UnequalLength {
                    name: name.clone(),
                    found: values.len(),
                    expected,
                });
            }
            channels.push(values);
        }
        Ok(Signals(from_columns(&channels)))
    }

    pub(super) fn numbers<'a>(
        &self,
        column: &'a Column,
        role: Role,
        rows: usize,
    ) -> Result<&'a [f64], ReadError> {
        let values = &column.values[..rows.min(column.values.len())];
        let empty = values.iter().position(|x| x.is_nan()).filter(|_| role == Role::Input);
        let empty = empty.map(|row| (row, "the cell is empty or NaN".to_owned()));
        match column
            .problem
            .clone()
            .filter(|(row, _)| *row < rows)
            .into_iter()
            .chain(empty)
            .min_by_key(|(row, _)| *row)
        {
            Some((row, problem)) => Err(self.bad_cell(column, row, problem)),
            None => Ok(values),
        }
    }

    pub(super) fn bad_cell(&self, column: &Column, row: usize, problem: String) -> ReadError {
        ReadError::Cell { line: self.lines[row], column: column.name.clone(), problem }
    }
}
