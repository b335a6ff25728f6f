//! Time zones, by their offsets and their short names.

/// Minutes ahead of UTC. A name that stands in several rows is ambiguous.
const NAMES: [(&str, i32); 19] = [
    ("NZDT", 780),
    ("NZST", 720),
    ("AEDT", 660),
    ("AEST", 600),
    ("JST KST", 540),
    ("CST AWST HKT SGT", 480),
    ("IST", 330),
    ("EEST MSK IDT AST", 180),
    ("CEST MESZ EET SAST IST", 120),
    ("CET MEZ BST WEST IST", 60),
    ("Z UTC GMT WET", 0),
    ("ADT", -180),
    ("EDT AST", -240),
    ("EST CDT", -300),
    ("CST MDT", -360),
    ("MST PDT", -420),
    ("PST AKDT", -480),
    ("AKST", -540),
    ("HST", -600),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Zone {
    /// None is stated.
    Local,
    /// Seconds ahead of UTC.
    Ahead(i32),
    /// A name of several zones, or of none that we know, padded with spaces. It does no harm for as
    /// long as all times have it.
    Named([u8; 5]),
}

fn offsets(name: &str) -> impl Iterator<Item = i32> {
    NAMES
        .iter()
        .filter(move |(names, _)| names.split(' ').any(|known| known == name))
        .map(|(_, minutes)| 60 * minutes)
}

impl Zone {
    /// `None` for text that is no zone.
    pub fn parse(text: &str) -> Option<Self> {
        if text.is_empty() {
            return Some(Self::Local);
        }
        let Some(sign) = text.find(['+', '-']) else {
            let mut offsets = offsets(text);
            if let (Some(only), None) = (offsets.next(), offsets.next()) {
                return Some(Self::Ahead(only));
            }
            let name = format!("{text:5}").as_bytes().try_into().ok()?;
            return text.bytes().all(|byte| byte.is_ascii_uppercase()).then_some(Self::Named(name));
        };
        let digits = text[sign + 1..].trim().split([' ', '[']).next()?.replace(':', "");
        let (hours, minutes) = if digits.len() > 2 {
            digits.split_at_checked(digits.len() - 2)?
        } else {
            (&*digits, "0")
        };
        let [hours, minutes] = [hours, minutes].map(|part| part.parse::<u8>().ok().map(i32::from));
        let seconds = 3600 * hours.filter(|hours| *hours < 24)? + 60 * minutes?;
        let ahead = if text.as_bytes()[sign] == b'-' { -seconds } else { seconds };
        ["", "UTC", "GMT"].contains(&text[..sign].trim()).then_some(Self::Ahead(ahead))
    }

    pub fn offset(self) -> Option<i32> {
        if let Self::Ahead(seconds) = self { Some(seconds) } else { None }
    }

    /// Its name, if that does not tell its offset.
    pub fn vague_name(&self) -> Option<&str> {
        if let Self::Named(name) = self {
            str::from_utf8(name).ok().map(str::trim_end)
        } else {
            None
        }
    }

    /// Whether it is surely a zone, and not just a word in capitals.
    pub fn is_listed(self) -> bool {
        self.offset().is_some()
            || self.vague_name().is_some_and(|name| offsets(name).next().is_some())
    }

    /// In a log that also has this `offset`, an ambiguous name is of the same place in the other
    /// season.
    pub fn beside(self, offset: i32) -> Self {
        let same_place = self
            .vague_name()
            .and_then(|name| offsets(name).find(|own| (own - offset).abs() == 3600));
        same_place.map_or(self, Self::Ahead)
    }
}
