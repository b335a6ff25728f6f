//! What a serial monitor saves: lines that begin with their time of arrival, and lines of
//! `name:value` pairs.

use crate::container::source::check_cells;
use crate::table::number::DecimalMark;
use crate::table::{Cell, Column, SAMPLED_ROWS};
use crate::time::Stamp;
use crate::{ReadError, Sheet};

/// Not a name for time, since a line arrives later than it was sampled, and `--dt` should prevail.
const ARRIVAL: &str = "received";
const MOST_NAMES: usize = 1000;

/// The time and the rest of `12:00:00.500 -> …` or `[12:00:00.500] …`.
fn arrival(line: &str) -> Option<(&str, &str)> {
    let bracketed = || line.strip_prefix('[')?.split_once(']');
    let (time, rest) = line.split_once("->").or_else(bracketed)?;
    Stamp::parse(time).map(|_| (time.trim(), rest.trim()))
}

/// Each name, value and unit of `a:1,b:2`, `a: 1 b: 2` or `Tank level = 3.5 cm, b = 2`.
fn pairs(line: &str) -> Option<Vec<(&str, &str, &str)>> {
    let mut entries = Vec::new();
    let mut rest = line.trim();
    let separates = |c: char| [',', ';', '\t', '|'].contains(&c);
    while !rest.is_empty() {
        let (name, after) = rest.split_once([':', '='])?;
        let after = after.trim_start();
        let (value, after) =
            after.split_at(after.find(|c: char| separates(c) || c == ' ').unwrap_or(after.len()));
        let piece = &after[..after.find(separates).unwrap_or(after.len())];
        let unit = if piece.contains([':', '=']) { "" } else { piece };
        let is_name = name.trim().starts_with(char::is_alphabetic) && !name.contains(separates);
        entries.push(
            Some((name.trim(), value, unit.trim())).filter(|_| is_name && !value.is_empty())?,
        );
        rest = after[unit.len()..].trim_start_matches(|c: char| separates(c) || c == ' ');
    }
    let has_value = |(_, value, _): &(&str, &str, &str)| {
        Cell::of_text(value).is_number() || Cell::of_text(value).is_switch()
    };
    entries.iter().any(has_value).then_some(entries)
}

/// `None` if the text is of neither kind.
pub fn read(text: &str) -> Option<Result<Sheet, ReadError>> {
    let sample: Vec<&str> =
        text.lines().filter(|line| !line.trim().is_empty()).take(SAMPLED_ROWS).collect();
    // The end of the sample is past any preamble, whose lines look like pairs too.
    let last = &sample[sample.len().saturating_sub(20)..];
    let mostly = |test: &dyn Fn(&str) -> bool| {
        [&sample[..], last]
            .iter()
            .all(|lines| 2 * lines.iter().filter(|line| test(line)).count() > lines.len())
    };
    let is_timed = mostly(&|line| arrival(line).is_some());
    if mostly(&|line| pairs(arrival(line).map_or(line, |(_, rest)| rest)).is_some()) {
        return Some(labelled(text, is_timed));
    }
    is_timed.then(|| timed(text))
}

/// The time of arrival becomes a last column, so that the others keep their positions.
fn timed(text: &str) -> Result<Sheet, ReadError> {
    let bare = |line| arrival(line).map_or(line, |(_, rest)| rest);
    let mut sheet =
        super::table(&text.lines().flat_map(|line| [bare(line), "\n"]).collect::<String>())?;
    let lines: Vec<&str> = text.lines().collect();
    let time = |line: &u32| {
        arrival(lines[*line as usize - 1]).map_or(Cell::Missing, |(time, _)| Cell::of_text(time))
    };
    if sheet.stored_columns == sheet.columns.len() {
        sheet.columns.push(Column::of_cells(ARRIVAL, sheet.lines.iter().map(time)));
        sheet.stored_columns += 1;
    }
    Ok(sheet)
}

/// A row ends where a name comes again, so its values may be on one line or on several.
fn labelled(text: &str, is_timed: bool) -> Result<Sheet, ReadError> {
    let mut columns = Vec::<Column>::new();
    let mut times = Column::new(ARRIVAL);
    let mut lines = Vec::new();
    let mut others = 0;
    let fill = |column: &mut Column, rows: usize| {
        (column.values().len()..rows).for_each(|_| column.push(&Cell::Missing))
    };
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let (time, rest) = arrival(line).unwrap_or(("", line));
        let Some(pairs) = pairs(rest) else {
            others += 1;
            continue;
        };
        let is_filled = |name: &str| {
            columns.iter().any(|column| column.name == name && column.values().len() == lines.len())
        };
        if lines.is_empty() || pairs.iter().any(|(name, ..)| is_filled(name)) {
            lines.push(number);
            times.push(&Cell::of_text(time));
        }
        for (name, value, unit) in pairs {
            let place =
                columns.iter().position(|column| column.name == name).unwrap_or(columns.len());
            if place == columns.len() && place < MOST_NAMES {
                columns.push(Column::new(name));
                columns[place].unit = Some(unit.to_owned()).filter(|unit| !unit.is_empty());
            }
            if let Some(column) =
                columns.get_mut(place).filter(|column| column.values().len() < lines.len())
            {
                fill(column, lines.len() - 1);
                column.push_text(value);
            }
        }
        check_cells(lines.len() * columns.len())?;
    }
    // A capture begins and ends anywhere, so its first and last rows may lack what nearly all the
    // others have.
    let rows = lines.len();
    columns.iter_mut().for_each(|column| fill(column, rows));
    let is_whole = |row: &usize| {
        columns.iter().all(|column| column.missing() > 2 || !column.is_empty_at(*row))
    };
    let kept: Vec<u32> = (0..rows)
        .filter(|row| (1..rows - 1).contains(row) || is_whole(row))
        .map(|row| row as u32)
        .collect();
    others += rows - kept.len();
    let columns =
        columns.iter().chain(is_timed.then_some(&times)).map(|column| column.part(&kept)).collect();
    let mut sheet = Sheet::new(
        columns,
        kept.iter().map(|row| lines[*row as usize]).collect(),
        DecimalMark::Point,
    )?;
    sheet.notes.extend((others > 0).then(|| {
        format!("{others} of its lines are not whole lines of `name:value`, and are left out")
    }));
    Ok(sheet)
}
