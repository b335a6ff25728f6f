//! From rows of cells, as text and workbooks have them, to a sheet.

use super::header::Header;
use super::number::DecimalMark;
use super::{Column, Row, Sheet};
use crate::data::read::ReadError;
use crate::data::read::error::unusable;

/// Enough rows to see past any preamble, and few enough to try each delimiter on.
pub const SAMPLED_ROWS: usize = 400;

pub struct Grid {
    header: Header,
    lines: Vec<u32>,
}

impl Grid {
    /// `top` are the first rows that are not blank. They must still be pushed.
    pub fn new(top: &[Row], by_spaces: bool) -> Result<Self, ReadError> {
        Ok(Self {
            header: Header::find(top, by_spaces).ok_or(ReadError::NoData)?,
            lines: Vec::new(),
        })
    }

    pub fn first_data_line(&self) -> usize {
        self.header.first_data_line
    }

    /// The least and the most cells of a row.
    pub fn widths(&self) -> std::ops::RangeInclusive<usize> {
        self.header.required..=self.header.columns.len()
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The caller must push one cell to each column.
    pub fn next_row(&mut self, line: usize) -> &mut [Column] {
        self.lines.push(line as u32);
        &mut self.header.columns
    }

    /// In a text file, a row with other cells than the header's hints at shifted columns.
    pub fn check_width(&self, row: &Row) -> Result<(), ReadError> {
        if row.width >= *self.widths().start() && row.cells.len() <= *self.widths().end() {
            return Ok(());
        }
        unusable(format!(
            "line {} has {} cells, but the table has {} columns",
            row.line,
            row.width,
            self.widths().end()
        ))
    }

    pub fn is_data(&self, row: &Row) -> bool {
        let has_cells =
            row.cells.iter().take(*self.widths().end()).any(|cell| *cell != super::Cell::Missing);
        has_cells && !row.commented && row.line >= self.first_data_line()
    }

    pub fn push(&mut self, row: &Row) {
        self.next_row(row.line)
            .iter_mut()
            .enumerate()
            .for_each(|(j, column)| column.push(row.cell(j)));
    }

    pub fn finish(self, usual: DecimalMark) -> Result<Sheet, ReadError> {
        Ok(Sheet {
            increment: self.header.increment,
            ..Sheet::new(self.header.columns, self.lines, usual)?
        })
    }
}
