//! Splits text into rows of cells, after finding what separates them.

use crate::table::{Cell, Row, SAMPLED_ROWS};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Delimiter {
    Byte(u8),
    Spaces,
}

/// The lines of a text that are still to be read, with their numbers.
#[derive(Clone)]
pub struct Lines<'a> {
    pub rest: &'a str,
    /// That of the last line read.
    pub number: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (&'a str, usize);

    fn next(&mut self) -> Option<Self::Item> {
        let text = Some(self.rest).filter(|rest| !rest.is_empty())?;
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        (self.rest, self.number) = (rest, self.number + 1);
        Some((line.trim_end_matches('\r'), self.number))
    }
}

impl Delimiter {
    pub fn detect(text: &str) -> Self {
        let sample = |delimiter: Self| -> Vec<Row> {
            delimiter.rows(text).filter(|row| !row.commented).take(SAMPLED_ROWS).collect()
        };
        let numbers = |row: &Row| {
            row.cells.iter().filter(|cell| cell.is_number() || cell.is_switch()).count()
        };
        // These never occur within a number, so one that sets numbers apart is the delimiter.
        for delimiter in [b';', b'\t', b'|'].map(Self::Byte) {
            let rows = sample(delimiter);
            let with_digits =
                |row: &&Row| row.cells.iter().any(|cell| cell.text().contains(char::is_numeric));
            let split = rows.iter().filter(|row| row.width > 1 && numbers(row) > 0);
            if split.count() * 3 > rows.iter().filter(with_digits).count() {
                return delimiter;
            }
        }
        // A comma may be a decimal mark: take the reading that explains more of the text.
        let explained = |rows: &[Row]| {
            let cells = rows.iter().flat_map(|row| &row.cells);
            cells
                .filter(|cell| cell.is_number() || cell.is_time())
                .map(|cell| cell.text().len() + 1)
                .sum::<usize>()
        };
        let commas = sample(Self::Byte(b','));
        let spaces = sample(Self::Spaces);
        let one_name = |row: &Row| row.width == 1 && numbers(row) == 0;
        let one_column = spaces.first().is_some_and(one_name)
            && spaces.iter().all(|row| row.width == 1)
            && commas.iter().all(|row| row.width == 1 || numbers(row) == 2)
            && commas[0].width == 1;
        if one_column || explained(&spaces) > explained(&commas) {
            Self::Spaces
        } else {
            Self::Byte(b',')
        }
    }

    /// The rows that are not blank.
    pub fn rows(self, text: &str) -> impl Iterator<Item = Row> {
        let mut lines = Lines { rest: text, number: 0 };
        let mut splitter = self.splitter();
        std::iter::from_fn(move || self.next_row(&mut lines, &mut splitter))
            .filter(|row| !row.cells.is_empty())
    }

    pub fn splitter(self) -> csv_core::Reader {
        csv_core::ReaderBuilder::new()
            .delimiter(if let Self::Byte(byte) = self { byte } else { b' ' })
            .build()
    }

    pub fn next_row(self, lines: &mut Lines, splitter: &mut csv_core::Reader) -> Option<Row> {
        let (first, line) = lines.next()?;
        let comment = comment_in(first);
        let mut record = comment.unwrap_or(first).to_owned();
        if comment.is_none() && self != Self::Spaces {
            join_quoted_lines(&mut record, lines);
        }
        if self == Self::Spaces {
            record = record.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        }
        let mut cells = split(splitter, record);
        if self == Self::Spaces {
            cells.dedup_by(|time, date| {
                is_date_and_time(date, time) && (*date += &format!(" {time}"), true).1
            });
        }
        Some(Row::new(
            line,
            cells.iter().map(|cell| Cell::of_text(cell)).collect(),
            comment.is_some(),
        ))
    }
}

/// What follows the mark of a comment. A spreadsheet's error value, such as #N/A, is a cell and no
/// comment.
pub fn comment_in(line: &str) -> Option<&str> {
    ["#", "%", "//"]
        .iter()
        .find_map(|mark| line.trim().strip_prefix(mark))
        .filter(|rest| !is_error_value(rest))
}

/// Between spaces these are one cell, as are the names above them.
fn is_date_and_time(first: &str, second: &str) -> bool {
    (second.contains(':')
        && !first.contains(':')
        && first.matches(['-', '/', '.']).count() == 2
        && first.starts_with(char::is_numeric))
        || (first.eq_ignore_ascii_case("date") && second.eq_ignore_ascii_case("time"))
}

fn is_error_value(after_hash: &str) -> bool {
    let values = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!", "SPILL!", "CALC!"];
    // A cell too narrow for its number shows a row of hashes; so does a rule in a comment block.
    let too_narrow =
        after_hash.starts_with("####") && after_hash.contains(|c: char| c.is_ascii_digit());
    too_narrow || values.iter().any(|value| after_hash.starts_with(value))
}

/// Extends a record over the line breaks within a quoted cell. A quote that no following line
/// closes, or that opens no cell (inches, for instance), is left as it is.
fn join_quoted_lines(record: &mut String, lines: &mut Lines) {
    const MOST_LINES: usize = 20;
    let odd = |text: &str| text.matches('"').count() % 2 == 1;
    let opens_cell = |(at, _): (usize, _)| at == 0 || record[..at].ends_with([',', ';', '\t', '|']);
    if odd(record)
        && record.match_indices('"').any(opens_cell)
        && let Some(last) = lines.clone().take(MOST_LINES).position(|(line, _)| odd(line))
    {
        for (line, _) in lines.take(last + 1) {
            *record += " ";
            *record += line;
        }
    }
}

fn split(splitter: &mut csv_core::Reader, record: String) -> Vec<String> {
    use csv_core::ReadFieldResult::{Field, InputEmpty};
    splitter.reset();
    let mut rest = record.as_bytes();
    let mut buffer = vec![0; record.len() + 1];
    let mut cells = Vec::new();
    let mut filled = 0;
    loop {
        let (result, read, written) = splitter.read_field(rest, &mut buffer[filled..]);
        (rest, filled) = (&rest[read..], filled + written);
        match result {
            InputEmpty => {}
            Field { .. } => {
                let cell = String::from_utf8_lossy(&buffer[..std::mem::take(&mut filled)]);
                cells.push(cell.trim().trim_matches('"').trim().to_owned());
            }
            _ => return cells,
        }
    }
}
