//! What a container yields.

use super::number::{self, Spelling};
use crate::time::Stamp;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Missing,
    Number(f64),
    Bool(bool),
    /// A time stamp, a time of day or a duration.
    Time(Stamp),
    /// It may still spell any of the others.
    Text(String),
    /// Why its column cannot be used.
    Unread(&'static str),
}

impl Cell {
    pub fn of_text(text: &str) -> Self {
        match text.trim() {
            "" => Self::Missing,
            text => Self::Text(text.into()),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match (self, number::parse(self.text())) {
            (Self::Number(value), _) => Some(*value),
            (_, Spelling::Number(value, _) | Spelling::Ambiguous { value, .. }) => Some(value),
            _ => None,
        }
    }

    /// Or stands where a number would.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Unread(_)) || self.number().is_some()
    }

    pub fn is_time(&self) -> bool {
        matches!(self, Self::Time(_))
            || (self.number().is_none() && Stamp::parse(self.text()).is_some())
    }

    pub fn is_switch(&self) -> bool {
        matches!(self, Self::Bool(_)) || switch(self.text()).is_some()
    }

    /// Text that spells no value.
    pub fn is_word(&self) -> bool {
        number::parse(self.text()) == Spelling::Text && !self.is_time()
    }

    /// Empty unless it is text.
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn as_name(&self) -> String {
        if let Self::Number(value) = self {
            value.to_string()
        } else {
            self.text().replace(char::is_control, " ")
        }
    }
}

pub fn switch(word: &str) -> Option<bool> {
    let is_any = |words: [&str; 4]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    let (on, off) =
        (is_any(["on", "true", "yes", "open"]), is_any(["off", "false", "no", "closed"]));
    (on || off).then_some(on)
}

pub struct Row {
    pub line: usize,
    /// The cells, without the empty cells at the end.
    pub cells: Vec<Cell>,
    /// The number of cells with those.
    pub width: usize,
    pub commented: bool,
}

impl Row {
    pub fn new(line: usize, mut cells: Vec<Cell>, commented: bool) -> Self {
        let width = cells.len();
        cells.truncate(
            cells.iter().rposition(|cell| *cell != Cell::Missing).map_or(0, |last| last + 1),
        );
        Self { line, cells, width, commented }
    }

    pub fn cell(&self, j: usize) -> &Cell {
        self.cells.get(j).unwrap_or(&Cell::Missing)
    }
}
