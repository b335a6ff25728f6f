//! Finds the numbers of a page by the words around them.

use std::ops::Range;

/// After these a number names something, and is no result.
const NAMES: [&str; 14] = [
    "fig.",
    "figs.",
    "eq.",
    "eqs.",
    "table",
    "tables",
    "theorem",
    "theorems",
    "example",
    "examples",
    "section",
    "algorithm",
    "remark",
    "wampler",
];

/// Where a phrase stands, and where its numbers do.
type Match = (Range<usize>, Vec<Range<usize>>);

pub struct Page {
    text: String,
    /// Where each quoted number stands, and what it should be.
    numbers: Vec<(Range<usize>, String)>,
    /// The phrases that were found.
    phrases: Vec<Range<usize>>,
    lost: Vec<String>,
    sections: Vec<&'static str>,
}

/// The length of the number that `text` begins with.
fn number_length(text: &str) -> Option<usize> {
    let unsigned = text.strip_prefix('−').unwrap_or(text).as_bytes();
    let is_digit = |i: usize| unsigned.get(i).is_some_and(u8::is_ascii_digit);
    let goes_on = |i: &usize| {
        is_digit(*i)
            || (*i > 0
                && matches!(unsigned.get(*i), Some(b'.' | b',' | b'-' | b'e'))
                && is_digit(i + 1))
            || (unsigned[*i..].starts_with(b"e-") && is_digit(i + 2))
    };
    is_digit(0)
        .then(|| text.len() - unsigned.len() + (0..unsigned.len()).take_while(goes_on).count())
}

impl Page {
    pub fn new(text: &str) -> Self {
        let (numbers, phrases, lost, sections) = Default::default();
        Self { text: text.into(), numbers, phrases, lost, sections }
    }

    /// The page has this phrase once, with these values in the places of its `{}`. A line may break
    /// at any space.
    pub fn holds(&mut self, phrase: &str, values: impl IntoIterator<Item = String>) {
        self.hold(phrase, values, self.matches(phrase).collect());
    }

    /// The numbers in this phrase are no results of ours, so they may be anything.
    pub fn leaves_free(&mut self, phrase: &str) {
        let found: Vec<Match> = self.matches(phrase).collect();
        self.phrases.extend(found.into_iter().map(|(whole, _)| whole));
    }

    fn matches(&self, phrase: &str) -> impl Iterator<Item = Match> {
        self.text.char_indices().filter_map(move |(start, _)| self.matched(phrase, start))
    }

    fn hold(
        &mut self,
        phrase: &str,
        values: impl IntoIterator<Item = String>,
        matches: Vec<Match>,
    ) {
        let [(whole, places)] = &matches[..] else {
            return self.lost.push(format!("`{phrase}` is there {} times", matches.len()));
        };
        let values: Vec<String> = values.into_iter().collect();
        assert_eq!(places.len(), values.len(), "{phrase}");
        self.numbers.extend(places.iter().cloned().zip(values));
        self.phrases.push(whole.clone());
    }

    /// A table's row: its first cell, and then one number in each of the others. An empty value is
    /// an empty cell.
    pub fn row(&mut self, label: &str, values: impl IntoIterator<Item = String>) {
        let values: Vec<String> = values.into_iter().collect();
        let cells: String =
            values.iter().map(|value| if value.is_empty() { " |" } else { " {} |" }).collect();
        self.holds(
            &format!("| {label} |{cells}"),
            values.into_iter().filter(|value| !value.is_empty()),
        );
    }

    /// Every number from this heading to the next of its rank must be in a phrase that the page
    /// holds.
    pub fn has_no_other_numbers_in(&mut self, heading: &'static str) {
        self.sections.push(heading);
    }

    fn matched(&self, phrase: &str, start: usize) -> Option<Match> {
        if phrase.starts_with("{}")
            && self.text[..start].ends_with(|c: char| c.is_ascii_digit() || ".,−".contains(c))
        {
            return None;
        }
        let mut at = start;
        let mut places = Vec::new();
        for (i, words) in phrase.split("{}").enumerate() {
            if i > 0 {
                places.push(at..at + number_length(&self.text[at..])?);
                at = places[places.len() - 1].end;
            }
            for letter in words.chars() {
                let rest = &self.text[at..];
                let after =
                    if letter == ' ' { Some(rest.trim_start()) } else { rest.strip_prefix(letter) };
                at = self.text.len() - after.filter(|after| after.len() < rest.len())?.len();
            }
        }
        Some((start..at, places))
    }

    fn line_of(&self, place: usize) -> usize {
        1 + self.text[..place].matches('\n').count()
    }

    pub fn last_number(&self) -> usize {
        self.numbers[self.numbers.len() - 1].0.end
    }

    pub fn outdated(&self) -> Vec<String> {
        let wrong = self.numbers.iter().filter(|(place, value)| self.text[place.clone()] != *value);
        wrong
            .map(|(place, value)| {
                format!(
                    "line {}: {} becomes {value}",
                    self.line_of(place.start),
                    &self.text[place.clone()]
                )
            })
            .collect()
    }

    pub fn renewed(&self) -> String {
        let mut text = self.text.clone();
        let mut numbers = self.numbers.clone();
        numbers.sort_by_key(|(place, _)| std::cmp::Reverse(place.start));
        numbers.into_iter().for_each(|(place, value)| text.replace_range(place, &value));
        text
    }

    /// What only an author can mend: phrases that are gone, and numbers that come from nowhere.
    pub fn faults(&self) -> Vec<String> {
        let mut faults = self.lost.clone();
        for heading in &self.sections {
            let start = self.text.find(&format!("\n{heading}\n")).expect(heading) + 1;
            let end =
                self.text[start..].find("\n## ").map_or(self.text.len(), |length| start + length);
            let starts = self.text[start..end].char_indices().map(|(offset, _)| start + offset);
            let loose = starts.filter(|place| {
                self.is_result(*place) && !self.phrases.iter().any(|phrase| phrase.contains(place))
            });
            faults.extend(loose.map(|place| {
                format!("line {}: a number is not held to the results", self.line_of(place))
            }));
        }
        faults
    }

    /// Whether a number begins here that is no name, no year of a citation, and not in code or in a
    /// link.
    fn is_result(&self, place: usize) -> bool {
        let (before, rest) = self.text.split_at(place);
        let line = before.rsplit('\n').next().unwrap_or_default();
        let is_inside = before.ends_with(|c: char| c.is_alphanumeric() || ".,(+".contains(c))
            || line.matches('`').count() % 2 == 1
            || line.rfind("](") > line.rfind(')');
        // In "Theorems 1 and 2" the name stands three words before the last number.
        let words: Vec<String> = before
            .split_whitespace()
            .rev()
            .take(3)
            .map(|word| word.trim_start_matches(['(', '*', '[']).to_lowercase())
            .collect();
        let is_name = |i: usize| words.get(i).is_some_and(|word| NAMES.contains(&word.as_str()));
        let is_named = is_name(0) || (is_name(2) && ["and", "to"].contains(&words[0].as_str()));
        rest.starts_with(|c: char| c.is_ascii_digit()) && !is_inside && !is_named
    }
}

/// How a number is written in the docs.
pub trait Quote {
    fn decimals(self, count: usize) -> String;
    /// The number with this many significant figures, but every digit before the point.
    fn figures(self, count: usize) -> String;
}

impl Quote for f64 {
    fn decimals(self, count: usize) -> String {
        let digits = format!("{:.count$}", self.abs());
        let whole = digits.find('.').unwrap_or(digits.len());
        let grouped = digits.char_indices().map(|(i, digit)| {
            format!("{}{digit}", if i > 0 && i < whole && (whole - i) % 3 == 0 { "," } else { "" })
        });
        format!("{}{}", if self < 0.0 { "−" } else { "" }, grouped.collect::<String>())
    }

    fn figures(self, count: usize) -> String {
        let scientific = format!("{self:.*e}", count - 1);
        let exponent: i32 = scientific.split_once('e').unwrap().1.parse().unwrap();
        self.decimals((count as i32 - 1 - exponent).max(0) as usize)
    }
}
