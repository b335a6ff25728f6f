//! The columns in which a historian says whether a value can be trusted.

use std::collections::HashMap;

use super::Column;
use super::cell::switch;

const NAMES: [&str; 4] = ["quality", "status", "validity", "questionable"];
/// How a quality begins that disowns its value.
const BAD: [&str; 7] = ["bad", "uncertain", "questionable", "invalid", "error", "fail", "fault"];

/// Whether the column tells a signal's quality, by its name or by holding `Good`.
pub fn is_quality(column: &Column) -> bool {
    let name = column.name.to_lowercase();
    NAMES.iter().any(|known| name.contains(known))
        || column.vocabulary.iter().any(|word| word.eq_ignore_ascii_case("good"))
}

/// The word by which it disowns the value in this row, if it does.
pub fn objection(quality: &Column, row: usize) -> Option<&str> {
    let word = quality.word_at(row)?;
    let is_bad = |text: &str| {
        BAD.iter()
            .any(|bad| text.get(..bad.len()).is_some_and(|start| start.eq_ignore_ascii_case(bad)))
    };
    let is_flag = is_bad(&quality.name) && switch(word) == Some(true);
    is_bad(word).then_some(word).or(is_flag.then_some(&quality.name))
}

/// What a code means differs from one historian to the next, so rows with an unusual one are only
/// counted.
pub fn unusual_codes(quality: &Column) -> Option<String> {
    let mut counts = HashMap::<(Option<&str>, u64), usize>::new();
    for (row, code) in quality.values().iter().enumerate() {
        if objection(quality, row).is_none() {
            *counts.entry((quality.word_at(row), code.to_bits())).or_default() += 1;
        }
    }
    let others = counts.values().sum::<usize>() - counts.values().max()?;
    (others > 0).then(|| {
        format!(
            "{others} of its rows have another `{}` than most; their values are used all the same",
            quality.name
        )
    })
}

/// In a table with a column for each signal, it is not known which of them a quality speaks of.
pub fn unheeded(quality: &Column) -> Option<String> {
    let mut words = quality.words.iter().filter_map(|(row, _)| objection(quality, *row as usize));
    let first = words.next()?;
    Some(format!(
        "{} of its rows are marked as `{first:.40}` in `{}`, but are used; empty the cells that are not to count",
        1 + words.count(),
        quality.name
    ))
}
