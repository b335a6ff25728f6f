//! The columns in which a historian says whether a value can be trusted.

use std::collections::HashMap;

use super::Column;
use super::cell::switch;
use crate::time::is_time;

const NAMES: [&str; 5] = ["quality", "statuscode", "status", "validity", "qc"];
/// How a quality begins that disowns its value.
const BAD: [&str; 7] = ["bad", "uncertain", "questionable", "invalid", "error", "fail", "fault"];
/// A flag under these names disowns its value if it is set, and under the next if it is not.
const DOUBTS: [&str; 5] = ["isbad", "bad", "uncertain", "questionable", "invalid"];
const TRUSTS: [&str; 4] = ["isgood", "good", "isvalid", "valid"];

/// Its name in lower case, without punctuation.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

/// The word in its name that makes it a quality, and the rest, which may name its signal.
fn label(column: &Column) -> Option<(&'static str, String)> {
    let name = plain(&column.name);
    let words = NAMES.into_iter().chain(DOUBTS).chain(TRUSTS);
    words
        .filter_map(|word| {
            Some((word, name.strip_suffix(word).or(name.strip_prefix(word))?.into()))
        })
        .next()
}

/// Whether the column tells a signal's quality, by its name or by holding `Good`.
pub fn is_quality(column: &Column) -> bool {
    label(column).is_some()
        || column.vocabulary.iter().any(|word| word.eq_ignore_ascii_case("good"))
}

fn is_bad(word: &str) -> bool {
    BAD.iter().any(|bad| word.get(..bad.len()).is_some_and(|start| start.eq_ignore_ascii_case(bad)))
}

/// The rows that a quality disowns, each with its word for that. `None` if its codes are of no
/// standard.
pub fn objections(quality: &Column) -> Option<Vec<(usize, String)>> {
    let label = label(quality).map_or("", |(word, _)| word);
    let codes = || quality.values().iter().copied().filter(|code| !code.is_nan());
    let is_whole = codes().all(|code| code.fract() == 0.0);
    let is_flag = codes().all(|code| code == 0.0 || code == 1.0) && !NAMES.contains(&label);
    // In OPC DA the two bits that make 192 are both set if a value is good, and 128 is not used. In
    // OPC UA the two highest of 32 bits are both clear.
    let is_of_da = is_whole
        && codes().any(|code| code == 192.0)
        && codes().all(|code| (0.0..128.0).contains(&code) || (192.0..256.0).contains(&code))
        && counts(quality).len() <= 8;
    let is_severe = |code: f64| code < 0.0 || code >= f64::from(1 << 30);
    let is_of_ua = is_whole
        && codes().any(|code| code == 0.0)
        && codes().all(|code| code == 0.0 || is_severe(code) && code.abs() > 65_536.0);
    let disowns_flag =
        |is_set: bool| if is_set { DOUBTS.contains(&label) } else { TRUSTS.contains(&label) };
    let objection = |(row, code): (usize, &f64)| {
        let disowns = match quality.word_at(row) {
            Some(word) if is_bad(word) => return Some((row, word.into())),
            Some(word) => switch(word).is_some_and(disowns_flag),
            None if is_flag => !code.is_nan() && disowns_flag(*code == 1.0),
            None => (is_of_da && *code < 192.0) || (is_of_ua && is_severe(*code)),
        };
        disowns.then(|| {
            (
                row,
                format!(
                    "{}: {}",
                    quality.name,
                    quality.word_at(row).map_or(code.to_string(), String::from)
                ),
            )
        })
    };
    let is_known = is_flag || is_of_da || is_of_ua || codes().next().is_none();
    is_known.then(|| quality.values().iter().enumerate().filter_map(objection).collect())
}

/// How many rows have each code, or each word that is no objection.
fn counts(quality: &Column) -> HashMap<(Option<&str>, u64), usize> {
    let mut counts = HashMap::new();
    for (row, code) in
        quality.values().iter().enumerate().filter(|(row, _)| !quality.is_empty_at(*row))
    {
        *counts.entry((quality.word_at(row), code.to_bits())).or_default() += 1;
    }
    counts.retain(|(word, _), _| !word.is_some_and(|word| is_bad(word) || switch(word).is_some()));
    counts
}

/// What other codes and words mean differs from one historian to the next, so their rows are only
/// counted.
pub fn unusual_codes(quality: &Column) -> Option<String> {
    let (mut counts, is_standard) = (counts(quality), objections(quality).is_some());
    counts.retain(|(word, _), _| word.is_some() || !is_standard);
    let usual = *counts.values().max()?;
    let others = counts.values().sum::<usize>() - usual;
    (1..usual).contains(&others).then(|| format!("{others} of its rows have another `{}` than most, whose meaning is not known; --exclude cuts them if they are bad", quality.name))
}

/// In a table with a column for each signal, puts each objection in the place of its value. A
/// quality speaks of the signal that it is named after; else of the one before it, if there are
/// several qualities; and else of its whole row.
pub fn heed(columns: &mut [Column], notes: &mut Vec<String>) {
    let qualities: Vec<usize> = (0..columns.len()).filter(|j| is_quality(&columns[*j])).collect();
    for place in &qualities {
        let quality = &columns[*place];
        let is_surely_one = label(quality).is_none_or(|(word, _)| word != "status");
        notes.extend(unusual_codes(quality).filter(|_| is_surely_one));
        let Some(objections) = objections(quality) else { continue };
        let is_clock =
            |column: &Column| is_time(&column.name) || column.values().is_sorted_by(|a, b| a < b);
        let mut signals: Vec<usize> = (0..columns.len())
            .filter(|j| !objections.is_empty() && !qualities.contains(j) && !is_clock(&columns[*j]))
            .collect();
        let owner = label(quality).map(|(_, rest)| rest).unwrap_or_default();
        let is_owner = |j: &usize| {
            [owner.clone(), format!("{owner}value")].contains(&plain(&columns[*j].name))
        };
        if signals.iter().any(is_owner) {
            signals.retain(is_owner);
        } else if qualities.len() > 1 && qualities.windows(2).all(|pair| pair[1] > pair[0] + 1) {
            signals.retain(|j| j + 1 == *place);
        }
        for j in signals {
            columns[j].overwrite(objections.iter().map(|(row, word)| (*row, &**word)));
        }
    }
}
