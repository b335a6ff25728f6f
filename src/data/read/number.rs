//! Numbers as they are written around the world.

/// The character before the decimals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    Missing,
    /// A number, with the decimal mark that its spelling proves, if any.
    Number(f64, Option<DecimalMark>),
    /// Such as `1,250` or `1.250`: 1.25 if `mark` is the decimal mark, and 1250 otherwise.
    Ambiguous {
        value: f64,
        mark: DecimalMark,
    },
    Text,
}

impl Cell {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Number(..) | Self::Ambiguous { .. })
    }
}

pub fn parse(text: &str) -> Cell {
    const MISSING: [&str; 7] = ["", "nan", "na", "n/a", "#n/a", "null", "none"];
    // A leading apostrophe is a spreadsheet's way to keep a number as typed.
    let text = text.trim().trim_matches('\'');
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Cell::Missing;
    }
    let unusual = |c: char| !c.is_ascii() || matches!(c, 'd' | 'D' | ' ' | '\'');
    if !text.contains(unusual) {
        return parse_ascii(text);
    }
    let respelt = text.replace('−', "-").replace(['d', 'D'], "e");
    let (whole, decimals) = respelt.split_at(respelt.find(['.', ',']).unwrap_or(respelt.len()));
    match ungrouped(whole, &[' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']) {
        Some(whole) => parse_ascii(&(whole + decimals)),
        None => parse_ascii(&respelt),
    }
}

fn parse_ascii(text: &str) -> Cell {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let number = |text: &str, mark| finite(text).map_or(Cell::Text, |x| Cell::Number(x, mark));
    let Some(last) = text.rfind(['.', ',']) else { return number(text, None) };
    let (whole, decimals) = (&text[..last], &text[last + 1..]);
    let (mark, other_mark, own, other) = match text.as_bytes()[last] {
        b'.' => (DecimalMark::Point, DecimalMark::Comma, '.', ','),
        _ => (DecimalMark::Comma, DecimalMark::Point, ',', '.'),
    };
    if let Some(digits) = ungrouped(text, &[own]) {
        return match finite(&format!("{whole}.{decimals}")) {
            Some(value) => Cell::Ambiguous { value, mark },
            None => number(&digits, Some(other_mark)),
        };
    }
    match (ungrouped(whole, &[other]), mark) {
        (Some(whole), _) => number(&format!("{whole}.{decimals}"), Some(mark)),
        (None, DecimalMark::Point) => number(text, Some(mark)),
        (None, DecimalMark::Comma) if whole.is_empty() || decimals.is_empty() => Cell::Text,
        (None, DecimalMark::Comma) => number(&format!("{whole}.{decimals}"), Some(mark)),
    }
}

/// The whole number without its separators, if they stand between groups of three digits.
fn ungrouped(text: &str, separators: &[char]) -> Option<String> {
    let (first, rest) = text.trim_start_matches(['-', '+']).split_once(separators)?;
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
    let grouped = leads && rest.split(separators).all(|group| group.len() == 3 && digits(group));
    grouped.then(|| text.replace(separators, ""))
}
