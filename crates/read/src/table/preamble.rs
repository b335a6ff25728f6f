//! A sample time that is stated beside a table, in place of a time column.

use super::{Cell, Row, split_unit};
use crate::time::{Stamp, TimeUnit};

const STEPS: [&str; 16] = [
    "increment",
    "xincrement",
    "xinc",
    "tinc",
    "deltax",
    "deltat",
    "dt",
    "ts",
    "interval",
    "sampleinterval",
    "samplinginterval",
    "sampleperiod",
    "samplingperiod",
    "sampletime",
    "samplingtime",
    "timestep",
];
const RATES: [&str; 7] = [
    "fs",
    "samplerate",
    "samplingrate",
    "samplefrequency",
    "samplingfrequency",
    "scanrate",
    "ratehz",
];
const TIME_UNITS: [&str; 5] = ["horizontalunits", "xunit", "xunits", "timeunit", "timeunits"];
const STARTS: [&str; 4] = ["start", "x0", "t0", "xorigin"];

#[derive(Debug, Clone)]
pub struct Increment {
    pub label: String,
    pub start: f64,
    pub step: f64,
    pub unit: Option<TimeUnit>,
}

fn is_among(label: &str, names: &[&str]) -> bool {
    let bare: String = split_unit(label.trim_end_matches([':', '=', ' ']))
        .0
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect();
    names.iter().any(|name| name.eq_ignore_ascii_case(&bare))
}

/// Whether a heading is that of one of these values, and not of a column.
pub fn is_label(label: &str) -> bool {
    is_among(label, &STEPS) || is_among(label, &STARTS)
}

/// The unit of time as oscilloscopes and LabVIEW state it, on a separate line.
pub fn time_unit(rows: &[Row]) -> Option<TimeUnit> {
    rows.iter().find_map(|row| match (row.cell(0).text(), row.cell(1).text()) {
        ("X_Dimension", "Time") => Some(TimeUnit::SECOND),
        (label, unit) => unit.parse().ok().filter(|_| is_among(label, &TIME_UNITS)),
    })
}

impl Increment {
    /// `unit` is whatever follows the number.
    pub fn of(label: &str, value: f64, unit: &str) -> Option<Self> {
        let unit = split_unit(label.trim_end_matches([':', '=', ' '])).1.unwrap_or(unit).trim();
        let (step, unit) = if is_among(label, &STEPS) {
            (value, unit.parse().ok())
        } else if is_among(label, &RATES) {
            let prefixes = [("k", 1e3), ("K", 1e3), ("M", 1e6), ("G", 1e9)];
            let factor = prefixes
                .iter()
                .find(|(prefix, _)| unit.starts_with(prefix))
                .map_or(1.0, |(_, factor)| *factor);
            // Some loggers call their interval a rate.
            unit.parse().map_or((1.0 / (factor * value), Some(TimeUnit::SECOND)), |unit| {
                (value, Some(unit))
            })
        } else {
            return None;
        };
        (step > 0.0 && step.is_finite()).then(|| Self {
            label: label.into(),
            start: 0.0,
            step,
            unit,
        })
    }

    /// A label's number follows it in its cell, or in the next, or stands under it.
    pub fn find(rows: &[Row]) -> Option<Self> {
        let mut facts: Vec<(&str, f64, String)> = Vec::new();
        for (i, row) in rows.iter().enumerate() {
            for (j, text) in
                row.cells.iter().map(Cell::text).enumerate().filter(|(_, text)| !text.is_empty())
            {
                let (label, within) = text.split_once([':', '=']).unwrap_or((text, ""));
                let under = rows.get(i + 1).map_or(&Cell::Missing, |next| next.cell(j));
                let places = [
                    (&Cell::of_text(within), j + 1),
                    (row.cell(j + 1), j + 2),
                    (under, usize::MAX),
                ];
                let fact = places.into_iter().find_map(|(cell, after)| {
                    let span =
                        || Stamp::parse(cell.text())?.span().filter(|_| label.contains("nterval"));
                    let (value, unit) = with_unit(cell).or_else(|| Some((span()?, "s")))?;
                    Some((
                        label.trim(),
                        value,
                        if unit.is_empty() { row.cell(after).text() } else { unit }.to_owned(),
                    ))
                });
                facts.extend(fact);
            }
        }
        let start = facts
            .iter()
            .find(|(label, ..)| is_among(label, &STARTS))
            .map_or(0.0, |(_, value, _)| *value);
        facts
            .iter()
            .find_map(|(label, value, unit)| Self::of(label, *value, unit))
            .map(|stated| Self { start, ..stated })
    }
}

/// `2.5` and `ms` from `2.5 ms`.
fn with_unit(cell: &Cell) -> Option<(f64, &str)> {
    let text = cell.text();
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    Some((cell.number().or(Cell::of_text(number).number())?, &text[number.len()..]))
}
