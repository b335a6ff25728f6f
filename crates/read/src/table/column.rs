//! One column of typed cells.

use std::collections::HashMap;

use super::cell::{Cell, switch};
use super::number::{self, DecimalMark, Spelling};
use crate::time::Stamp;

/// What a column mostly holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Numbers.
    Number,
    /// True and false, on and off, yes and no, or open and closed; their values are 1 and 0.
    Boolean,
    /// Dates, with or without a time.
    Stamp,
    /// Times without a date: elapsed, or of the day.
    Duration,
    /// Words.
    Text,
    /// Nothing.
    Empty,
    /// Something that is not read, such as complex numbers.
    Unread,
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A column of a file. A bad cell is an error only once it is used.
#[derive(Debug, Clone, Default)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    /// Other names that it answers to.
    pub(crate) aliases: Vec<String>,
    /// The place in the sheet of its time column, if it has one of its own.
    pub(crate) clock: Option<usize>,
    /// The line of each row, if those are not the sheet's.
    pub(super) lines: Option<Vec<u32>>,
    pub(crate) unread: Option<String>,
    values: Vec<f64>,
    /// The time stamps, by row. A word is a place in the vocabulary.
    pub(crate) stamps: Vec<(u32, Stamp)>,
    pub(super) words: Vec<(u32, u32)>,
    pub(super) vocabulary: Vec<String>,
    places: HashMap<String, u32>,
    switches: usize,
    /// For a point and for a comma: whether a cell proves it to be the decimal mark, and the rows
    /// such as `1,250` that have it.
    proven: [bool; 2],
    ambiguous: [Vec<u32>; 2],
}

impl Column {
    /// The name as the header has it, without a unit in brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The unit as the file states it.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// One for each row, and NaN where there is no number.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// What most of its cells hold. Words among numbers stand for missing values, however many they
    /// are.
    pub fn kind(&self) -> Kind {
        let numbers = self.values.iter().filter(|value| !value.is_nan()).count();
        match self.stamps.first() {
            _ if self.unread.is_some() => Kind::Unread,
            Some((_, first)) if self.stamps.len() > numbers && first.is_dated() => Kind::Stamp,
            Some(_) if self.stamps.len() > numbers => Kind::Duration,
            _ if self.switches > 0 => Kind::Boolean,
            _ if numbers > 0 => Kind::Number,
            _ if self.words.is_empty() => Kind::Empty,
            _ => Kind::Text,
        }
    }

    /// The cells that do not hold a value of its kind.
    pub fn missing(&self) -> usize {
        self.values.len()
            - match self.kind() {
                Kind::Stamp | Kind::Duration => self.stamps.len(),
                Kind::Text => self.words.len(),
                _ => self.values.iter().filter(|value| !value.is_nan()).count(),
            }
    }

    /// Its first time and its last, if it holds times.
    #[doc(hidden)]
    pub fn span(&self) -> Option<[String; 2]> {
        Some([self.stamps.first()?, self.stamps.last()?].map(|(_, stamp)| stamp.to_string()))
    }

    /// Why it is not read.
    #[doc(hidden)]
    pub fn why_unread(&self) -> Option<&str> {
        self.unread.as_deref()
    }

    pub(crate) fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn of_cells(name: impl Into<String>, cells: impl IntoIterator<Item = Cell>) -> Self {
        let mut column = Self::new(name);
        cells.into_iter().for_each(|cell| column.push(&cell));
        column
    }

    pub(crate) fn unread(name: impl Into<String>, why: impl Into<String>) -> Self {
        Self { unread: Some(why.into()), ..Self::new(name) }
    }

    pub(crate) fn push(&mut self, cell: &Cell) {
        match cell {
            Cell::Number(value) if value.is_infinite() => self.push_word("inf"),
            Cell::Number(value) => self.values.push(*value),
            Cell::Bool(on) => self.push_word(if *on { "true" } else { "false" }),
            Cell::Time(stamp) => self.push_stamp(*stamp),
            Cell::Text(text) => self.push_text(text),
            Cell::Missing => self.values.push(f64::NAN),
            Cell::Unread(why) => {
                self.unread.get_or_insert_with(|| why.to_string());
                self.values.push(f64::NAN);
            }
        }
    }

    fn push_stamp(&mut self, stamp: Stamp) {
        self.stamps.push((self.values.len() as u32, stamp));
        self.values.push(f64::NAN);
    }

    fn place_of(&mut self, word: &str) -> u32 {
        self.places.get(word).copied().unwrap_or_else(|| {
            self.places.insert(word.into(), self.vocabulary.len() as u32);
            self.vocabulary.push(word.into());
            self.vocabulary.len() as u32 - 1
        })
    }

    fn push_word(&mut self, word: &str) {
        let place = self.place_of(word);
        self.words.push((self.values.len() as u32, place));
        self.values.push(f64::NAN);
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        // What the column has held so far is tried first, since that is quicker.
        if let Some(stamp) = self.stamps.first().and_then(|_| Stamp::parse(text)) {
            return self.push_stamp(stamp);
        }
        let spelling =
            if self.places.contains_key(text) { Spelling::Text } else { number::parse(text) };
        match spelling {
            Spelling::Text => match Stamp::parse(text) {
                Some(stamp) => self.push_stamp(stamp),
                None => self.push_word(text),
            },
            _ => self.push_spelt(spelling),
        }
    }

    #[inline]
    pub(crate) fn push_spelt(&mut self, spelling: Spelling) {
        let value = match spelling {
            Spelling::Number(value, mark) => {
                mark.into_iter().for_each(|mark| self.proven[mark as usize] = true);
                value
            }
            Spelling::Ambiguous { value, mark } => {
                self.ambiguous[mark as usize].push(self.values.len() as u32);
                value
            }
            Spelling::Missing | Spelling::Text => f64::NAN,
        };
        self.values.push(value);
    }

    /// The decimal marks that it proves for the whole file. A column of free text proves none.
    pub(super) fn proves(&self) -> [bool; 2] {
        self.proven.map(|proven| proven && 2 * self.words.len() < self.values.len())
    }

    /// Settles cells such as `1,250` by the decimal marks that other cells prove: first those of
    /// this column, then those of the file, and last `usual`. One that stays ambiguous becomes a
    /// word that says so.
    pub(super) fn settle_marks(&mut self, of_file: [bool; 2], usual: DecimalMark) {
        let proven = if self.proven.contains(&true) { self.proven } else { of_file };
        for mark in [DecimalMark::Point, DecimalMark::Comma] {
            let of_mark = mark as usize;
            let rows = std::mem::take(&mut self.ambiguous[mark as usize]);
            // `1.028` beside `573` is at least as likely to be a thousand.
            let is_beside_hundreds = !rows.is_empty() && !proven.contains(&true) && {
                let hundreds = |x: &f64| (100.0..1000.0).contains(&x.abs());
                self.values.iter().any(hundreds)
                    && rows.iter().all(|row| !hundreds(&self.values[*row as usize]))
            };
            let is_decimal = match (proven[of_mark], proven[1 - of_mark]) {
                (of_mark, other) if of_mark != other => Some(of_mark),
                _ if is_beside_hundreds => None,
                _ if mark == DecimalMark::Point && !self.proven[1] => Some(true),
                (false, false) if mark == usual => Some(true),
                _ => None,
            };
            for row in rows.into_iter().filter(|_| is_decimal != Some(true)) {
                let small = self.values[row as usize];
                let large = (1e3 * small).round();
                self.values[row as usize] = if is_decimal.is_some() { large } else { f64::NAN };
                if is_decimal.is_none() {
                    let place = self.place_of(&format!("{AMBIGUOUS}{small} or {large}"));
                    self.words.push((row, place));
                }
            }
        }
        self.words.sort_unstable();
    }

    /// On and off are 1 and 0, unless the column has other numbers, beside which they would be a
    /// status.
    pub(super) fn settle_switches(&mut self) {
        let states: Vec<Option<bool>> = self.vocabulary.iter().map(|word| switch(word)).collect();
        if states.iter().all(Option::is_none)
            || self.values.iter().any(|x| !x.is_nan() && ![0.0, 1.0].contains(x))
        {
            return;
        }
        for (row, place) in
            self.words.extract_if(.., |(_, place)| states[*place as usize].is_some())
        {
            self.values[row as usize] = f64::from(states[place as usize] == Some(true));
            self.switches += 1;
        }
    }

    /// If `stamp` takes every number for one, they become that.
    pub(super) fn settle_stamps(&mut self, stamp: impl Fn(f64) -> Option<Stamp>) {
        let numbers = self.values.iter().zip(0..).filter(|(value, _)| !value.is_nan());
        let stamps: Option<Vec<_>> =
            numbers.map(|(value, row)| Some((row, stamp(*value)?))).collect();
        if let Some(stamps) = stamps.filter(|_| self.stamps.is_empty()) {
            self.stamps = stamps;
            self.values.fill(f64::NAN);
        }
    }

    pub(crate) fn map_values(&mut self, map: impl Fn(f64) -> f64) {
        self.values.iter_mut().for_each(|value| *value = map(*value));
    }

    /// Puts a word in place of the number in each of these rows.
    pub(super) fn overwrite<'a>(&mut self, words: impl Iterator<Item = (usize, &'a str)>) {
        for (row, word) in words {
            if self
                .values
                .get_mut(row)
                .is_some_and(|value| !std::mem::replace(value, f64::NAN).is_nan())
            {
                let place = self.place_of(word);
                self.words.push((row as u32, place));
            }
        }
        self.words.sort_unstable();
    }

    pub(crate) fn word_at(&self, row: usize) -> Option<&str> {
        let at = self.words.binary_search_by_key(&(row as u32), |(row, _)| *row).ok()?;
        Some(&self.vocabulary[self.words[at].1 as usize])
    }

    /// A word, in a column that is mostly empty.
    pub(crate) fn has_remark_at(&self, row: usize) -> bool {
        2 * self.words.len() < self.values.len() && self.word_at(row).is_some()
    }

    pub(crate) fn stamp_at(&self, row: usize) -> Option<Stamp> {
        Some(self.stamps[self.stamps.binary_search_by_key(&(row as u32), |(row, _)| *row).ok()?].1)
    }

    pub(crate) fn is_empty_at(&self, row: usize) -> bool {
        self.values.get(row).is_none_or(|value| value.is_nan())
            && self.word_at(row).is_none()
            && self.stamp_at(row).is_none()
    }

    /// Why a cell that is not empty has no number, and whether it is a status such as `Bad Input`.
    /// Such a word says that there is no value, where `12.5 V` is one that we cannot read.
    pub(crate) fn fault_at(&self, row: usize) -> Option<(String, bool)> {
        if let Some(stamp) = self.stamp_at(row) {
            return Some((format!("`{stamp}` is a time, and not a number"), false));
        }
        let word = self.word_at(row)?;
        if let Some(readings) = word.strip_prefix(AMBIGUOUS) {
            let advice = "save the file with decimal points and no thousands separators";
            return Some((format!("the number may be {readings}; {advice}"), false));
        }
        let bare =
            word.trim_start_matches(['-', '−', '+', '.', ',', '$', '€', '£', '(']).to_lowercase();
        let is_value =
            bare.starts_with(char::is_numeric) || ["inf", "infinity", "∞"].contains(&&*bare);
        let shown: String = word.chars().take(40).flat_map(char::escape_debug).collect();
        Some((format!("`{shown}` is not a finite number"), !is_value))
    }

    /// These rows alone.
    pub(crate) fn part(&self, rows: &[u32]) -> Self {
        let mut part =
            Self { unit: self.unit.clone(), unread: self.unread.clone(), ..Self::new(&self.name) };
        for row in rows.iter().map(|row| *row as usize) {
            match (self.word_at(row), self.stamp_at(row)) {
                (Some(word), _) => part.push_word(word),
                (_, Some(stamp)) => part.push_stamp(stamp),
                _ => part.values.push(self.values.get(row).copied().unwrap_or(f64::NAN)),
            }
        }
        part
    }
}

/// Begins the word that stands for an ambiguous number.
const AMBIGUOUS: &str = "either ";
