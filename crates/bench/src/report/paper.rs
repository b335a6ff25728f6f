//! `table.tex`: tasks by methods, to be put in a paper as it is.

use blockid_core::common::text::rounded;
use blockid_report::markup::{latex, tabular};

use crate::analysis::entry::Entry;
use crate::analysis::measure::Measure;
use crate::analysis::summary::Summary;

const DIGITS: usize = 3;
pub const LEGEND: &str =
    "The best of each task is in bold; a dash is a method that was not run or not measured.";

/// With exactly three significant digits, and a power of ten if it is very large or small.
fn number(value: f64, bold: bool) -> String {
    let scientific = format!("{value:.*e}", DIGITS - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let (digits, power) = match exponent.parse::<i32>().unwrap_or(0) {
        _ if value == 0.0 => ("0".into(), None),
        exponent @ -3..=4 => (
            format!(
                "{:.*}",
                (DIGITS as i32 - 1 - exponent).max(0) as usize,
                rounded(value, DIGITS)
            ),
            None,
        ),
        exponent => (mantissa.to_owned(), Some(exponent)),
    };
    match (power, bold) {
        (None, false) => digits,
        (None, true) => format!("\\textbf{{{digits}}}"),
        (Some(power), false) => format!("${digits}\\times10^{{{power}}}$"),
        (Some(power), true) => format!("\\textbf{{\\boldmath${digits}\\times10^{{{power}}}$}}"),
    }
}

fn row(entries: &[Entry], methods: &[&str], measure: Measure) -> Vec<String> {
    // Those that print alike are equal, and so are errors that are only rounding.
    let merit = |entry: &Entry| match measure.median(entry) {
        // A band that holds more is not better for that alone.
        value
            if !value.is_finite() || entry.median.is_infinite() || measure == Measure::Coverage =>
        {
            f64::NAN
        }
        _ if measure.is_error() && entry.is_exact() => 0.0,
        value => rounded(value, DIGITS),
    };
    let best = entries.iter().map(merit).fold(f64::NAN, f64::min);
    let cell = |method: &&str| {
        let Some(entry) = entries.iter().find(|entry| entry.method == *method) else {
            return "--".into();
        };
        match measure.median(entry) {
            _ if entry.median.is_infinite() => "failed".into(),
            value if value.is_nan() => "--".into(),
            value if value.is_infinite() => latex("∞"),
            value if entry.failures() > 0 => {
                format!("{} ({} failed)", number(value, merit(entry) == best), entry.failures())
            }
            value => number(value, merit(entry) == best),
        }
    };
    [latex(entries[0].task)].into_iter().chain(methods.iter().map(cell)).collect()
}

pub fn table(summary: &Summary, measure: Measure) -> String {
    let mut methods: Vec<&str> = Vec::new();
    for entry in summary.entries.iter().filter(|entry| !entry.median.is_nan()) {
        methods.extend((!methods.contains(&entry.method)).then_some(entry.method));
    }
    let header = ["Task"].iter().chain(&methods).map(|name| latex(name)).collect();
    let ran = summary.tasks().filter(|entries| entries.iter().any(|entry| !entry.median.is_nan()));
    let rows: Vec<Vec<String>> =
        [header].into_iter().chain(ran.map(|entries| row(entries, &methods, measure))).collect();
    format!(
        "% {}. {LEGEND}\n{}",
        measure.title(),
        tabular(&format!("l{}", "r".repeat(methods.len())), &rows)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_has_three_digits() {
        let printed = [0.0, 0.08, 0.0012345, 0.99996, 12.04, 999.6, 12345.0, 1.234e-5]
            .map(|value| number(value, false));
        assert_eq!(
            printed,
            ["0", "0.0800", "0.00123", "1.00", "12.0", "1000", "12300", r"$1.23\times10^{-5}$"]
        );
    }
}
