//! From rows of cells, as text and workbooks have them, to a sheet.

use super::header::Header;
use super::number::DecimalMark;
use super::{Cell, Column, Row, Sheet};
use crate::ReadError;
use crate::error::unusable;

/// Enough rows to see past any preamble, and few enough to try each delimiter on.
pub const SAMPLED_ROWS: usize = 400;
/// Enough rows to see past a summary under the table.
pub const LAST_ROWS: usize = 40;
/// Files that are joined end to end each keep their byte-order mark.
const MARK: char = '\u{feff}';

pub struct Grid {
    header: Header,
    /// The rows above the data, which a logger may write again.
    headings: Vec<Vec<Cell>>,
    repeats: Vec<usize>,
    lines: Vec<u32>,
}

impl Grid {
    /// `top` are the first rows that are not blank. They must still be pushed.
    pub fn new(top: &[Row], by_spaces: bool) -> Result<Self, ReadError> {
        let header = Header::find(top, by_spaces).ok_or(ReadError::NoData)?;
        let above = top.iter().filter(|row| row.line < header.first_data_line && !row.commented);
        let headings = above
            .filter(|row| row.cells.iter().any(Cell::is_word))
            .map(|row| row.cells.clone())
            .collect();
        Ok(Self { header, headings, repeats: Vec::new(), lines: Vec::new() })
    }

    /// A quick test of a row's first cell.
    pub fn may_repeat_heading(&self, first: &str) -> bool {
        self.headings.iter().any(|cells| cells[0].text() == first.trim_start_matches(MARK))
    }

    /// Such a row is to be left out.
    pub fn repeats_heading(&mut self, row: &Row) -> bool {
        // In LabVIEW's files each segment has a header, with values of its own.
        let has_segments =
            self.headings.iter().any(|cells| cells[0].text() == "***End_of_Header***");
        let repeats = self.headings.iter().any(|cells| {
            (cells.get(1..) == row.cells.get(1..) || (has_segments && row.cell(0).is_word()))
                && cells[0].text() == row.cell(0).text().trim_start_matches(MARK)
        }) && !row.cell(0).is_number();
        self.repeats.extend(repeats.then_some(row.line));
        repeats
    }

    /// How many of these last rows, the last one first, are a summary or a closing remark: they
    /// begin with a word, where the rows above begin with a time or a count.
    pub fn footer(last: &[Row]) -> usize {
        let is_labelled = |row: &&Row| {
            row.cells.iter().find(|cell| **cell != Cell::Missing).is_some_and(Cell::is_word)
        };
        let count = last.iter().take_while(is_labelled).count();
        let rows = last[count..].iter().take_while(|row| !is_labelled(row)).count();
        let above = || last[count..count + rows].iter().map(|row| row.cell(0));
        let numbers: Vec<f64> = above().map_while(Cell::number).collect();
        let runs_one_way = numbers.len() == rows
            && (numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b));
        if rows >= 10 && (runs_one_way || above().all(Cell::is_time)) { count } else { 0 }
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
            row.cells.iter().take(*self.widths().end()).any(|cell| *cell != Cell::Missing);
        has_cells && !row.commented && row.line >= self.first_data_line()
    }

    pub fn push(&mut self, row: &Row) {
        self.next_row(row.line)
            .iter_mut()
            .enumerate()
            .for_each(|(j, column)| column.push(row.cell(j)));
    }

    /// `footer` is the number of rows that were left out as one.
    pub fn finish(self, usual: DecimalMark, footer: usize) -> Result<Sheet, ReadError> {
        let mut sheet = Sheet::new(self.header.columns, self.lines, usual)?;
        sheet.increment = self.header.increment;
        sheet.notes.extend(self.repeats.first().map(|line| {
            format!(
                "its header comes again on line {line}, as when logs are appended; it is left out"
            )
        }));
        sheet.notes.extend((footer > 0).then(|| {
            format!("its last {footer} line(s) begin with a word and not a time, and are left out")
        }));
        Ok(sheet)
    }
}
