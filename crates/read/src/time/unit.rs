//! Units of time.

/// Each with its length in seconds, and its other spellings.
const UNITS: [(&str, f64, &str); 7] = [
    ("ns", 1e-9, "nsec nanos nanosecond"),
    ("us", 1e-6, "µs μs usec micros microsecond"),
    ("ms", 1e-3, "msec millis millisecond"),
    ("s", 1.0, "sec second sek"),
    ("min", 60.0, "min minute"),
    ("h", 3600.0, "hr hour std"),
    ("d", 86_400.0, "day"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TimeUnit(usize);

impl TimeUnit {
    pub const SECOND: Self = Self(3);

    pub fn seconds(self) -> f64 {
        UNITS[self.0].1
    }

    /// The unit in which this many have passed since 1970, if that is a date from 1989 to 2100.
    pub(super) fn of_epoch(value: f64) -> Option<Self> {
        (0..=Self::SECOND.0).map(Self).find(|unit| (6e8..4.1e9).contains(&(value * unit.seconds())))
    }
}

impl std::str::FromStr for TimeUnit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().trim_matches(['(', ')', '[', ']', '.']).to_lowercase();
        let is_spelt = |(symbol, _, others): &(&str, f64, &str)| {
            *symbol == text
                || others
                    .split(' ')
                    .any(|other| other == text || Some(other) == text.strip_suffix('s'))
        };
        UNITS.iter().position(is_spelt).map(Self).ok_or("expected ns, us, ms, s, min, h or d")
    }
}

impl std::fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(UNITS[self.0].0)
    }
}
