//! Finds the header and the first row of data among titles, comments and units.

use super::delimiter::Row;
use super::number::{self, Cell};

pub struct Header {
    /// Empty if the file has no header.
    pub names: Vec<String>,
    pub columns: usize,
    pub first_data_line: usize,
}

impl Header {
    /// Reads the first rows of a file. `None` if they hold no numbers.
    pub fn find(rows: &[Row]) -> Option<Self> {
        let is_number = |row: &Row, j: usize| {
            !row.commented && row.cells.get(j).is_some_and(|c| number::parse(c).is_number())
        };
        let widest = rows.iter().map(|row| row.cells.len()).max()?;
        let counts: Vec<usize> =
            (0..widest).map(|j| rows.iter().filter(|row| is_number(row, j)).count()).collect();
        let most = *counts.iter().max().filter(|most| **most > 0)?;
        let numeric: Vec<usize> = (0..widest).filter(|j| 2 * counts[*j] > most).collect();
        let numbers = |row: &Row| numeric.iter().filter(|j| is_number(row, **j)).count();
        let is_data = |row: &Row| 2 * numbers(row) > numeric.len();
        // An index column may lack its name, as pandas writes it.
        let names_columns = |row: &Row| {
            let named = |j: &usize| {
                row.cells.get(*j).is_some_and(|cell| number::parse(cell) != Cell::Missing)
            };
            numbers(row) == 0
                && numeric.iter().any(named)
                && numeric.iter().all(|j| named(j) || *j == 0)
        };

        // A preamble may hold a line of numbers too, so the data begin with a run of such lines.
        let plain: Vec<&Row> = rows.iter().filter(|row| !row.commented).collect();
        let in_run = |i: &usize| plain[*i..].iter().take(2).all(|row| is_data(row));
        let run = (0..plain.len()).find(in_run).or(plain.iter().position(|row| is_data(row)));
        let run = run.or(plain.iter().position(|row| numbers(row) > 0))?;
        let above = &plain[..run];
        let width = plain[run].cells.len();
        let is_header = |i: &usize| {
            let row = above[*i];
            let heads = |under: Option<&&Row>| under.is_some_and(|row| names_columns(row));
            let is_units = are_units(row) && *i > 0 && heads(above.get(i - 1));
            // A text row amid numbers, or under an unmistakable header, is a bad row, to be reported.
            let amid_data =
                *i > 0 && is_data(above[i - 1]) && above[..*i].iter().any(|r| names_columns(r));
            let under_header = *i > 0 && has_standard_name(above[i - 1]) && !has_standard_name(row);
            names_columns(row) && !is_units && !amid_data && !under_header
        };
        if let Some(i) = (0..run).rev().find(is_header) {
            let units = above.get(i + 1).filter(|row| numbers(row) == 0 && are_units(row));
            return Some(Self::named(above[i], units.unwrap_or(&above[i]).line + 1));
        }
        let first = plain.iter().find(|row| numbers(row) > 0 && row.width >= width)?;
        // NumPy's savetxt writes the header as a comment.
        let comment = rows.iter().take_while(|row| row.line < first.line).last();
        Some(match comment.filter(|row| row.cells.len() == width && names_columns(row)) {
            Some(row) => Self::named(row, first.line),
            None => Self { names: Vec::new(), columns: width, first_data_line: first.line },
        })
    }

    fn named(row: &Row, first_data_line: usize) -> Self {
        // Where spaces separate the cells, a name's unit has become a cell of its own.
        let names: Vec<String> =
            row.cells.iter().filter(|cell| !is_bracketed(cell)).cloned().collect();
        Self { columns: names.len(), names, first_data_line }
    }
}

fn has_standard_name(row: &Row) -> bool {
    row.cells
        .iter()
        .any(|cell| ["u", "u1"].iter().any(|name| name.eq_ignore_ascii_case(without_unit(cell))))
}

fn is_bracketed(cell: &str) -> bool {
    cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
}

/// `u1` from `u1 [V]` or `u1 (V)`.
pub fn without_unit(name: &str) -> &str {
    match name.find(['(', '[']) {
        Some(open) if open > 0 && name.ends_with([')', ']']) => name[..open].trim_end(),
        _ => name,
    }
}

fn are_units(row: &Row) -> bool {
    const UNITS: &str = "- s ms sec seconds min h hr d v mv kv a ma k c f degc w kw pa kpa mpa bar \
        psi m mm cm kg g l ml mol kmol hz rpm n nm rad deg ppm unit units second secs minute minutes \
        hour hours day days percent pct volt volts amp amps celsius kelvin degf in inch inches ft feet \
        meter meters metre metres litre litres liter liters gpm lpm mbar";
    let is_unit = |cell: &&String| {
        is_bracketed(cell)
            || (cell.contains(['/', '°', '%', '²', '³']) && without_unit(cell) == *cell)
            || UNITS.split(' ').any(|unit| unit.eq_ignore_ascii_case(cell))
    };
    let filled = || row.cells.iter().filter(|cell| !cell.is_empty());
    // `t,V,h` names its columns.
    2 * filled().filter(is_unit).count() >= filled().count()
        && !row.cells.first().is_some_and(|cell| super::time::is_time(cell))
}
