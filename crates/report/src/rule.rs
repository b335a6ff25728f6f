//! From measured numbers to a verdict, on one scale for all papers. A rule also writes its own
//! sentence, so the two cannot disagree.

use std::fmt;

use blockid_core::common::text::significant;

/// The one margin of the scale, in %. [`SCALE`] gives its reasons.
const MARGIN: f64 = 10.0;
const REST: f64 = 1.0 - MARGIN / 100.0;

/// Each word of the scale, its rule, and the reason.
pub const SCALE: [(&str, Rule, &str); 5] = [
    (
        "*Close* or *accurate*: an error, in % of the standard deviation or of the true value",
        Rule::CLOSE,
        "The model then explains 99% of the variance, and its curve can hardly be told from the plant's in a plot, which is the papers' evidence.",
    ),
    (
        "*Better*: one error over another",
        Rule::BETTER,
        "A smaller gain would not show in a plot either. *No worse* means that the other is not better.",
    ),
    (
        "*Matches* a printed value: the gap, in % of that value",
        Rule::MATCHES,
        "Where the papers know the truth, their own estimates lie almost this far from it, so a tighter bar would fail a perfect reproduction.",
    ),
    (
        "*Reliably*: the % of seeds, instants or positions",
        Rule::RELIABLY,
        "This allows the same share of exceptions.",
    ),
    (
        "*Both* of two parts have a share: the % that one has",
        Rule::SHARED,
        "Neither is then negligible.",
    ),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Reproduced,
    NotReproduced,
    /// The run gave nothing to judge.
    NotCheckable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::NotReproduced => "not-reproduced",
            Self::NotCheckable => "not-checkable",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Rule {
    low: f64,
    high: f64,
    /// Whether `low` itself fails.
    is_open: bool,
    pub(super) judges_the_worst: bool,
}

impl Rule {
    pub const CLOSE: Self = Self::at_most(MARGIN);
    pub const NOT_CLOSE: Self = Self::above(MARGIN);
    pub const BETTER: Self = Self::at_most(REST);
    pub const NO_WORSE: Self = Self::at_most(1.0 / REST);
    pub const MATCHES: Self = Self::at_most(MARGIN);
    pub const RELIABLY: Self = Self::at_least(100.0 - MARGIN);
    pub const SHARED: Self = Self::between(MARGIN, 100.0 - MARGIN);

    /// This and the next three are for limits that a paper states itself, such as "all the data".
    pub const fn between(low: f64, high: f64) -> Self {
        Self { low, high, is_open: false, judges_the_worst: false }
    }

    pub const fn at_least(low: f64) -> Self {
        Self::between(low, f64::INFINITY)
    }

    pub const fn at_most(high: f64) -> Self {
        Self::between(f64::NEG_INFINITY, high)
    }

    pub const fn above(low: f64) -> Self {
        Self { is_open: true, ..Self::at_least(low) }
    }

    /// For a general claim, which fails on one counterexample. Otherwise the median is judged.
    pub const fn in_every_case(self) -> Self {
        Self { judges_the_worst: true, ..self }
    }

    pub fn accepts(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value) && !(self.is_open && value == self.low)
    }

    /// How far the value is from those that it accepts.
    pub(super) fn shortfall(self, value: f64) -> f64 {
        if value.is_nan() {
            f64::INFINITY
        } else {
            (self.low - value).max(value - self.high).max(0.0)
        }
    }

    /// The value that a failed fit counts as.
    pub(super) fn worst(self) -> f64 {
        if self.high.is_finite() { f64::INFINITY } else { f64::NEG_INFINITY }
    }

    /// Such as "10 or less".
    pub fn range(self) -> String {
        let [low, high] = [self.low, self.high].map(|limit| significant(limit, 3));
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => format!("{low} to {high}"),
            (true, false) if self.is_open => format!("more than {low}"),
            (true, false) => format!("{low} or more"),
            _ => format!("{high} or less"),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let judged = if self.judges_the_worst { "The worst case must be" } else { "It must be" };
        write!(f, "{judged} {}.", self.range())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_accepts_its_range_and_says_what_that_is() {
        let accepted = |rule: Rule| [9.9, 10.0, 10.1, f64::NAN].map(|value| rule.accepts(value));
        assert_eq!(accepted(Rule::CLOSE), [true, true, false, false]);
        assert_eq!(accepted(Rule::NOT_CLOSE), [false, false, true, false]);
        assert_eq!(Rule::NOT_CLOSE.to_string(), "It must be more than 10.");
        assert_eq!(Rule::BETTER.in_every_case().to_string(), "The worst case must be 0.9 or less.");
    }
}
