//! The columns of a frame as cells of a Markdown table.

use blockid_core::common::text::significant;

use crate::{Frame, ReportError};

/// A heading over a table or a list; or nothing, if there are no lines.
pub fn part(title: &str, header: &str, lines: impl Iterator<Item = String>) -> String {
    match lines.collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!("\n### {title}\n\n{header}{lines}"),
    }
}

/// The same in a section that the reader has to open.
pub fn folded(summary: &str, header: &str, lines: impl Iterator<Item = String>) -> String {
    match lines.collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => {
            format!("\n<details><summary>{summary}</summary>\n\n{header}{lines}\n</details>\n")
        }
    }
}

pub fn texts(frame: &Frame, column: &str) -> Result<Vec<String>, ReportError> {
    Ok(frame.texts(column)?.iter().map(|text| text.replace('|', "\\|")).collect())
}

pub fn numbers(frame: &Frame, column: &str, digits: usize) -> Result<Vec<String>, ReportError> {
    let cell = |value: f64| match value.is_nan() {
        true => String::new(),
        false => significant(value, digits).replace("inf", "∞").replace('-', "−"),
    };
    Ok(frame.numbers(column)?.into_iter().map(cell).collect())
}

/// Each row's own number, with its range if it has one.
pub fn measured(frame: &Frame, digits: usize) -> Result<Vec<String>, ReportError> {
    let low = numbers(frame, "low", digits)?;
    let high = numbers(frame, "high", digits)?;
    let cell = |(i, value): (usize, String)| match low[i] == high[i] {
        true => value,
        false => format!("{value} ({} to {})", low[i], high[i]),
    };
    Ok(numbers(frame, "reproduced", digits)?.into_iter().enumerate().map(cell).collect())
}
