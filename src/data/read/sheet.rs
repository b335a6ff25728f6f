//! A file's columns, and the picking of signals from them.

use super::ReadError;
use super::delimiter::{Delimiter, Row, SAMPLED_LINES};
use super::header::{Header, without_unit};
use super::number::{self, Cell, DecimalMark};
use crate::data::Signals;
use crate::numeric::from_columns;
use crate::suggest::UnknownName;

/// The columns of a file. A bad cell is an error only once its column is used.
pub struct Sheet {
    has_header: bool,
    pub(super) columns: Vec<Column>,
    /// The line of the file that each row is on.
    pub(super) lines: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Column {
    pub name: String,
    values: Vec<f64>,
    /// The first row that holds no number, and what is wrong with it.
    problem: Option<(usize, String)>,
    ambiguous: Vec<(usize, DecimalMark)>,
    marks: Vec<DecimalMark>,
}

impl Column {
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
        if !cell.is_number() && self.problem.is_none() {
            let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
            let problem = match text {
                "" => "the cell is empty".to_owned(),
                _ => format!("`{shown}` is not a finite number"),
            };
            self.problem = Some((row, problem));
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
        let delimiter = Delimiter::detect(text);
        let top: Vec<Row> = delimiter.rows(text).take(SAMPLED_LINES).collect();
        let header = Header::find(&top).ok_or(ReadError::NoData)?;
        let name = |j: usize| header.names.get(j).cloned().unwrap_or_else(|| (j + 1).to_string());
        let column = |j| Column { name: name(j), ..Column::default() };
        let mut columns: Vec<Column> = (0..header.columns).map(column).collect();
        let mut lines = Vec::new();
        for row in delimiter.rows(text) {
            if row.commented || row.line < header.first_data_line {
                continue;
            }
            if row.width < columns.len() || row.cells.len() > columns.len() {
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
        Ok(Self { has_header: !header.names.is_empty(), columns, lines })
    }

    /// The columns `u1` to `u<count>`. A single input may be called `u`.
    pub fn numbered_inputs(&self, count: usize) -> Result<Signals, ReadError> {
        if !self.has_header {
            return Err(ReadError::NoHeader);
        }
        let find = |wanted: String| {
            let alone = if count == 1 { self.named("u")? } else { None };
            self.named(&wanted)?.or(alone).ok_or_else(|| {
                let names: Vec<&str> = self.columns.iter().map(|c| c.name.as_str()).collect();
                ReadError::NoInput { wanted, found: names.join(", ") }
            })
        };
        self.signals(crate::data::numbered("u", count).into_iter().map(find))
    }

    /// The columns with these names, or at these positions from 1.
    pub fn picked(&self, picks: &[String]) -> Result<Signals, ReadError> {
        self.signals(picks.iter().map(|pick| {
            let position = pick.trim().parse::<usize>().ok();
            let by_position = position.and_then(|j| self.columns.get(j.checked_sub(1)?));
            let known = self.columns.iter().map(|column| column.name.as_str());
            let found = self.named(without_unit(pick.trim()))?.or(by_position);
            Ok(found.ok_or_else(|| UnknownName::new("column", pick, known))?)
        }))
    }

    /// Whether a column has this name, in any letter case.
    pub fn has(&self, name: &str) -> bool {
        !matches!(self.named(name), Ok(None))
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
        Ok(found.pop())
    }

    fn signals<'a>(
        &self,
        columns: impl Iterator<Item = Result<&'a Column, ReadError>>,
    ) -> Result<Signals, ReadError> {
        let channels = columns.map(|column| self.numbers(column?));
        Ok(Signals(from_columns(&channels.collect::<Result<Vec<_>, _>>()?)))
    }

    pub(super) fn numbers<'a>(&self, column: &'a Column) -> Result<&'a [f64], ReadError> {
        match &column.problem {
            Some((row, problem)) => Err(self.bad_cell(column, *row, problem.clone())),
            None => Ok(&column.values),
        }
    }

    pub(super) fn bad_cell(&self, column: &Column, row: usize, problem: String) -> ReadError {
        ReadError::Cell { line: self.lines[row], column: column.name.clone(), problem }
    }
}
