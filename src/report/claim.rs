//! What a paper says, beside what we measure.

use super::{Table, row};
use crate::numeric::stats::quantile;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    Reproduced,
    Partly,
    NotReproduced,
    /// The paper withholds what is needed.
    NotCheckable,
}

impl Verdict {
    pub const ALL: [Self; 4] =
        [Self::Reproduced, Self::Partly, Self::NotReproduced, Self::NotCheckable];

    pub fn holds(fully: bool) -> Self {
        Self::graded(fully, false)
    }

    pub fn graded(fully: bool, partly: bool) -> Self {
        match (fully, partly) {
            (true, _) => Self::Reproduced,
            (false, true) => Self::Partly,
            (false, false) => Self::NotReproduced,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Partly => "partly",
            Self::NotReproduced => "not-reproduced",
            Self::NotCheckable => "not-checkable",
        }
    }
}

/// A median with the range that holds 95% of the seeds. The range is NaN for a single value.
#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Spread {
    pub fn of(values: &[f64]) -> Self {
        match values {
            [only] => (*only).into(),
            _ => {
                let [low, median, high] = [0.025, 0.5, 0.975].map(|level| quantile(values, level));
                Self { median, low, high }
            }
        }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Of the ratios seed by seed.
    pub fn of_ratios(above: &[f64], below: &[f64]) -> Self {
        Self::of(&above.iter().zip(below).map(|(a, b)| a / b).collect::<Vec<_>>())
    }
}

impl From<f64> for Spread {
    fn from(value: f64) -> Self {
        Self { median: value, low: f64::NAN, high: f64::NAN }
    }
}

pub struct Claim {
    pub id: String,
    pub claim: String,
    /// The paper's number, if it gives one.
    pub printed: Option<f64>,
    pub reproduced: Spread,
    pub verdict: Verdict,
    /// What the number is, and the rule behind the verdict. It holds no result, so it stays true
    /// under other settings.
    pub note: String,
}

impl Claim {
    pub fn new(
        id: &str,
        claim: &str,
        reproduced: impl Into<Spread>,
        verdict: Verdict,
        note: &str,
    ) -> Self {
        let (id, claim, note) = (id.to_owned(), claim.to_owned(), note.to_owned());
        Self { id, claim, printed: None, reproduced: reproduced.into(), verdict, note }
    }

    pub fn printed(self, value: f64) -> Self {
        Self { printed: Some(value), ..self }
    }

    pub fn table(claims: Vec<Self>) -> Table {
        let header = ["id", "claim", "printed", "reproduced", "low", "high", "verdict", "note"];
        let row = |c: Self| {
            let (printed, Spread { median, low, high }) =
                (c.printed.unwrap_or(f64::NAN), c.reproduced);
            row![c.id, c.claim, printed, median, low, high, c.verdict.name(), c.note]
        };
        Table::new("claims", header, claims.into_iter().map(row))
            .sensitive(&["reproduced", "low", "high"], 0.0)
    }
}
