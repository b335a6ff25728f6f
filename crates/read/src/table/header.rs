//! Finds the header and the first row of data among titles, comments and units.

use super::{Cell, Column, Increment, Row, preamble, split_unit};
use crate::time::{TimeUnit, is_time};

pub struct Header {
    /// Still empty, but with their names and units.
    pub columns: Vec<Column>,
    /// The cells that a row must have. The others are for remarks.
    pub required: usize,
    pub first_data_line: usize,
    pub increment: Option<Increment>,
}

/// What the columns mostly hold in the first rows.
struct Body {
    /// Numbers; or, in a file without any, times and switches.
    is_value: fn(&Cell) -> bool,
    valued: Vec<usize>,
    stamped: Vec<usize>,
    begins_with_words: bool,
}

impl Body {
    fn of(rows: &[&Row]) -> Option<Self> {
        let widest = rows.iter().map(|row| row.cells.len()).max()?;
        let counts = |test: fn(&Cell) -> bool| {
            let mut counts = vec![0; widest];
            rows.iter()
                .flat_map(|row| row.cells.iter().enumerate())
                .for_each(|(j, cell)| counts[j] += usize::from(test(cell)));
            counts
        };
        let tests: [fn(&Cell) -> bool; 2] = [Cell::is_number, Cell::is_switch];
        let (is_value, values) = tests
            .into_iter()
            .map(|test| (test, counts(test)))
            .find(|(_, counts)| counts.iter().any(|count| *count > 0))?;
        let most = *values.iter().max()?;
        let common = |counts: &[usize]| (0..widest).filter(|j| 2 * counts[*j] > most).collect();
        let words = rows.iter().filter(|row| row.cell(0).is_word()).count();
        Some(Self {
            is_value,
            valued: common(&values),
            stamped: common(&counts(Cell::is_time)),
            begins_with_words: 2 * words > most.max(2) && 2 * words > rows.len(),
        })
    }

    fn values(&self, row: &Row) -> usize {
        self.valued.iter().filter(|j| (self.is_value)(row.cell(**j))).count()
    }

    /// A line of a preamble may be mostly numbers too, but it begins with its label.
    fn is_data(&self, row: &Row) -> bool {
        2 * self.values(row) > self.valued.len()
            && (self.begins_with_words || !row.cell(0).is_word() || row.cell(0).is_switch())
    }

    fn has_no_data(&self, row: &Row) -> bool {
        self.values(row) == 0 && !self.stamped.iter().any(|j| row.cell(*j).is_time())
    }

    /// An index column may lack its name, as pandas writes it.
    fn names_columns(&self, row: &Row) -> bool {
        let named = |j: &usize| row.cell(*j).is_word();
        self.has_no_data(row)
            && self.valued.iter().any(named)
            && self.valued.iter().all(|j| named(j) || *j == 0)
    }

    /// Whether the row numbers the columns, as `time,1,2` or pandas' `,0,1` does: a word or nothing
    /// above the time, and channels that count up.
    fn numbers_columns(&self, row: &Row) -> bool {
        let numbers: Vec<f64> = row.cells.iter().filter_map(Cell::number).collect();
        let counts_up = numbers.iter().all(|x| x.fract() == 0.0 && *x >= 0.0)
            && numbers.is_sorted_by(|a, b| a < b);
        let first_has_values = self.valued.contains(&0) || self.stamped.contains(&0);
        let is_heading = match row.cell(0) {
            Cell::Missing => {
                numbers.len() > 1
                    && numbers.iter().zip(0..).all(|(x, place)| *x == f64::from(place))
            }
            first => first.is_word() && !first.text().starts_with('#'),
        };
        let names_all = self.valued.iter().all(|j| *j == 0 || *row.cell(*j) != Cell::Missing);
        first_has_values && is_heading && counts_up && !numbers.is_empty() && names_all
    }
}

impl Header {
    /// Reads the first rows of a file. `None` if they hold no numbers. Where spaces separate the
    /// cells, a name's unit has become a cell of its own.
    pub fn find(rows: &[Row], by_spaces: bool) -> Option<Self> {
        let uncommented: Vec<&Row> = rows.iter().filter(|row| !row.commented).collect();
        let body = Body::of(&uncommented)?;
        // A preamble may hold a line of numbers too, so the data begin with a run of such lines.
        let in_run = |i: &usize| uncommented[*i..].iter().take(2).all(|row| body.is_data(row));
        let run = (0..uncommented.len())
            .find(in_run)
            .or(uncommented.iter().position(|row| body.is_data(row)));
        let mut run = run.or(uncommented.iter().position(|row| body.values(row) > 0))?;
        run +=
            usize::from(run == 0 && uncommented.len() > 1 && body.numbers_columns(uncommented[0]));
        let above = &uncommented[..run];
        let width = uncommented[run].cells.len();

        let heads = |i: usize| body.names_columns(above[i]) || body.numbers_columns(above[i]);
        let is_units = |i: usize| {
            i > 0
                && i < run
                && heads(i - 1)
                && body.has_no_data(above[i])
                && are_units(above[i], above[i - 1])
        };
        let is_header = |i: &usize| {
            let (i, row) = (*i, above[*i]);
            // A text row amid numbers, or under an unmistakable header, is a bad row, to be
            // reported.
            let amid_data =
                i > 0 && body.is_data(above[i - 1]) && (0..i).any(|k| body.names_columns(above[k]));
            let under_header = i > 0
                && has_standard_name(above[i - 1])
                && !has_standard_name(row)
                && row.cell(0).is_word()
                && row.cell(0).text().parse::<TimeUnit>().is_err();
            // Some loggers add a row under the units, such as how each column was averaged.
            let under_units =
                i > 1 && is_units(i - 1) && names_time(above[i - 2]) && !names_time(row);
            let is_numbered = body.numbers_columns(row)
                && (names_time(row) || is_units(i + 1) || (i == 0 && run == 1))
                && (0..i).all(|k| !body.names_columns(above[k]) || !names_time(above[k]));
            (body.names_columns(row) || is_numbered)
                && !is_units(i)
                && !amid_data
                && !under_header
                && !under_units
        };
        let last_header = (0..run).rev().find(is_header);
        // Tags, descriptions and the like may each have a row. A column answers to all of them.
        let earlier = last_header
            .into_iter()
            .flat_map(|last| (0..last).rev())
            .take_while(|i| body.names_columns(above[*i]) || is_units(*i));
        let earlier_units = earlier.clone().find(|i| is_units(*i)).map(|i| above[i]);
        let mut headings: Vec<&Row> = earlier
            .filter(|i| !is_units(*i) && !lists_units(&above[*i]))
            .map(|i| above[i])
            .collect();
        let (names, units, first_data_line) = match last_header {
            Some(i) if is_units(i + 1) => {
                let last =
                    above[i + 1..].iter().take(2).take_while(|row| body.has_no_data(row)).last()?;
                (Some(above[i]), Some(above[i + 1]), last.line + 1)
            }
            Some(i) => {
                (Some(above[i]), above[..i].iter().copied().find(lists_units), above[i].line + 1)
            }
            None => {
                let is_labelled = |row: &Row| {
                    row.cell(0).is_word()
                        && !body.is_data(row)
                        && body.values(row) < body.valued.len()
                        && row.line < uncommented[run].line
                };
                let first = uncommented.iter().find(|row| {
                    body.values(row) > 0
                        && row.width >= width
                        && !(is_labelled(row) && states_a_fact(row))
                })?;
                // NumPy's savetxt writes the header as a comment.
                let comment = rows.iter().take_while(|row| row.line < first.line).last();
                (
                    comment.filter(|row| row.cells.len() == width && body.names_columns(row)),
                    None,
                    first.line,
                )
            }
        };
        headings.retain(|row| !by_spaces && row.cells.len() <= uncommented[run].width);
        headings.splice(..0, names);
        headings.sort_by_key(|row| (!names_time_column(row), repeats_a_name(row)));
        let mut columns = headings.first().map_or_else(
            || (0..width).map(unnamed).collect(),
            |names| columns(names, units.or(earlier_units), by_spaces),
        );
        headings.iter().skip(1).for_each(|row| add_aliases(&mut columns, row));
        let preamble = &rows[..rows.iter().take_while(|row| row.line < first_data_line).count()];
        let mut increment = Increment::find(preamble);
        let time_unit = preamble::time_unit(preamble);
        increment.iter_mut().for_each(|stated| stated.unit = stated.unit.or(time_unit));
        if let Some(time) = columns.first_mut().filter(|column| is_time(&column.name)) {
            time.unit = time.unit.take().or(time_unit.map(|unit| unit.to_string()));
        }
        let required =
            columns.iter().rposition(|column| !is_remark(&column.name)).map_or(0, |last| last + 1);
        Some(Self { columns, required, first_data_line, increment })
    }
}

fn unnamed(j: usize) -> Column {
    Column::new(format!("column {}", j + 1))
}

fn columns(names: &Row, units: Option<&Row>, by_spaces: bool) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for name in names.cells.iter().map(Cell::as_name) {
        match columns.last_mut() {
            Some(last) if by_spaces && is_bracketed(&name) => last.name += &format!(" {name}"),
            _ if name.is_empty() => columns.push(unnamed(columns.len())),
            _ => columns.push(Column::new(name)),
        }
    }
    for (j, column) in columns.iter_mut().enumerate() {
        // An apostrophe keeps a spreadsheet from running a name such as `+5V`.
        if column.name.strip_prefix('\'').is_some_and(|name| name.starts_with(['=', '+', '-', '@']))
        {
            column.aliases.push(column.name.clone());
            column.name.remove(0);
        }
        // In a text file these marks would have made it a comment, and so are not part of the name.
        let unmarked = column.name.trim_start_matches(['#', '%', '/']).trim();
        column.aliases.extend((unmarked != column.name).then(|| split_unit(unmarked).0.to_owned()));
        let unit = units
            .filter(|row| j > 0 || !lists_units(row))
            .map(|row| row.cell(j))
            .filter(|cell| cell.is_word());
        let unit = unit.map(|cell| cell.as_name()).map(|unit| {
            if is_bracketed(&unit) { unit[1..unit.len() - 1].trim().into() } else { unit }
        });
        column.unit = unit.filter(|unit| !["", "-"].contains(&&**unit));
    }
    columns
}

fn add_aliases(columns: &mut [Column], row: &Row) {
    for (column, cell) in columns.iter_mut().zip(&row.cells).filter(|(_, cell)| cell.is_word()) {
        let name = cell.as_name();
        match name.parse::<TimeUnit>() {
            Ok(unit) if name.len() > 1 => {
                column.unit = column.unit.take().or(Some(unit.to_string()))
            }
            _ => {
                let (alias, unit) = split_unit(&name);
                column.aliases.push(alias.into());
                let stated_unit = split_unit(&column.name).1;
                column.unit = column.unit.take().or(stated_unit.or(unit).map(String::from));
            }
        }
    }
}

fn repeats_a_name(row: &Row) -> bool {
    let mut seen = std::collections::HashSet::new();
    !row.cells.iter().filter(|cell| cell.is_word()).all(|cell| seen.insert(cell.text()))
}

/// Whether the row names a time column, as a row of names does and one of units does not.
fn names_time_column(row: &Row) -> bool {
    names_time(row) && row.cell(0).text().parse::<TimeUnit>().is_err()
}

fn states_a_fact(row: &Row) -> bool {
    Increment::find(std::slice::from_ref(row)).is_some()
}

/// Whether a last column of this name may be left out of the rows.
fn is_remark(name: &str) -> bool {
    let remarks =
        ["comment", "comments", "note", "notes", "remark", "remarks", "event", "events", "marker"];
    remarks.iter().any(|remark| remark.eq_ignore_ascii_case(name)) || preamble::is_label(name)
}

fn has_standard_name(row: &Row) -> bool {
    row.cells.iter().any(|cell| {
        ["u", "u1"].iter().any(|name| name.eq_ignore_ascii_case(split_unit(cell.text()).0))
    })
}

fn names_time(row: &Row) -> bool {
    row.cells.iter().any(|cell| cell.text() != "T" && is_time(split_unit(cell.text()).0))
}

/// A line of a preamble such as `Units, V, cm`.
fn lists_units(row: &&Row) -> bool {
    let label = row.cell(0).text().to_lowercase();
    ["unit", "units", "y_unit_label", "vertical units"].contains(&label.trim_end_matches(':'))
}

fn is_bracketed(cell: &str) -> bool {
    cell.len() > 1 && cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
}

fn are_units(row: &Row, names: &Row) -> bool {
    const UNITS: &str = "- s ms sec seconds min h hr d v mv kv a ma k c f degc w kw pa kpa mpa bar \
        psi m mm cm kg g l ml mol kmol hz rpm n nm rad deg ppm unit units second secs minute minutes \
        hour hours day days percent pct volt volts amp amps celsius kelvin degf in inch inches ft feet \
        meter meters metre metres litre litres liter liters gpm lpm mbar ts rn us ns ampere";
    let is_unit = |cell: &&str| {
        is_bracketed(cell)
            || (cell.contains(['/', '°', '%', '²', '³']) && split_unit(cell).1.is_none())
            || UNITS.split(' ').any(|unit| unit.eq_ignore_ascii_case(cell))
    };
    let words = || row.cells.iter().filter(|cell| cell.is_word()).map(Cell::text);
    // Under a time, a unit of time settles it, whatever the other units are.
    let times_the_time = names.cells.iter().zip(&row.cells).any(|(name, cell)| {
        is_time(name.text())
            && (cell.text().parse::<TimeUnit>().is_ok()
                || cell.text() == "TS"
                || cell.text().to_lowercase().contains("hh:mm"))
    });
    // `t,V,h` names its columns.
    times_the_time
        || (2 * words().filter(is_unit).count() >= words().count().max(1) && !names_time_first(row))
}

fn names_time_first(row: &Row) -> bool {
    let first = row.cell(0).text();
    is_time(first) && first.parse::<TimeUnit>().is_err()
}
