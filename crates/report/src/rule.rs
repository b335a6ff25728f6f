//! From a measured number to a verdict. A rule also writes its own sentence, so the two cannot
//! disagree.

use std::fmt;

use blockid_core::common::text::significant;
use blockid_core::numeric::stats::median;

/// In order, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Reproduced,
    Partly,
    NotReproduced,
    /// The run gave no number to judge.
    NotCheckable,
}

impl Verdict {
    pub const ALL: [Self; 4] =
        [Self::Reproduced, Self::Partly, Self::NotReproduced, Self::NotCheckable];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Partly => "partly",
            Self::NotReproduced => "not-reproduced",
            Self::NotCheckable => "not-checkable",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Rule {
    low: f64,
    high: f64,
    /// A value beyond the range, up to which the claim holds in part.
    partly: Option<f64>,
    every_seed: bool,
}

impl Rule {
    pub fn between(low: f64, high: f64) -> Self {
        Self { low, high, partly: None, every_seed: false }
    }

    pub fn at_least(low: f64) -> Self {
        Self::between(low, f64::INFINITY)
    }

    pub fn at_most(high: f64) -> Self {
        Self::between(f64::NEG_INFINITY, high)
    }

    pub fn partly(self, limit: f64) -> Self {
        Self { partly: Some(limit), ..self }
    }

    /// Judges the worst seed, not the median.
    pub fn for_every_seed(self) -> Self {
        Self { every_seed: true, ..self }
    }

    pub fn judge(self, values: &[f64]) -> Verdict {
        let of_value = |value: f64| {
            let partly = self.partly.unwrap_or(f64::NAN);
            if value.is_nan() {
                Verdict::NotCheckable
            } else if (self.low..=self.high).contains(&value) {
                Verdict::Reproduced
            } else if (self.low.min(partly)..=self.high.max(partly)).contains(&value) {
                Verdict::Partly
            } else {
                Verdict::NotReproduced
            }
        };
        let worst = values.iter().map(|value| of_value(*value)).max();
        worst.filter(|_| self.every_seed).unwrap_or_else(|| of_value(median(values)))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = [self.low, self.high].map(|limit| significant(limit, 6));
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => write!(f, "It holds from {low} to {high}")?,
            (true, false) => write!(f, "It holds at {low} or more")?,
            _ => write!(f, "It holds at {high} or less")?,
        }
        f.write_str(if self.every_seed { " in every seed" } else { "" })?;
        match self.partly {
            Some(limit) => {
                let way = if limit > self.high { "up" } else { "down" };
                write!(f, ", and in part {way} to {}.", significant(limit, 6))
            }
            None => f.write_str("."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    #[test]
    fn a_rule_judges_the_median_or_the_worst_seed_and_says_so() {
        let rule = Rule::at_most(2.0).partly(5.0);
        let verdicts = [2.0, 2.1, 5.0, 5.1, f64::NAN].map(|value| rule.judge(&[value]));
        assert_eq!(verdicts, [Reproduced, Partly, Partly, NotReproduced, NotCheckable]);
        assert_eq!((rule.judge(&[1.0, 9.0, 2.0]), rule.judge(&[])), (Reproduced, NotCheckable));
        assert_eq!(rule.for_every_seed().judge(&[1.0, 9.0, 2.0]), NotReproduced);
        assert_eq!(Rule::at_least(2.0).partly(1.0).judge(&[1.0]), Partly);
        assert_eq!(rule.to_string(), "It holds at 2 or less, and in part up to 5.");
        assert_eq!(
            Rule::at_least(2.0).partly(1.0).to_string(),
            "It holds at 2 or more, and in part down to 1."
        );
    }
}
