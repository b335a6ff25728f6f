//! What a paper says, beside what we measure under each reading of it.

use super::{Rule, Spread, Table, Verdict, row};
use crate::text::rounded;

/// The source of a question that the paper does not raise.
pub const OURS: &str = "ours";

pub struct Claim {
    pub id: String,
    /// The section, equation, figure or table that makes the claim; or [`OURS`].
    source: &'static str,
    statement: String,
    /// What the number is. It holds no result, so it stays true under other settings.
    measure: String,
    rule: Rule,
    /// The paper's number, if it prints one.
    printed: f64,
    digits: usize,
    /// Each reading's name, and its value for each seed.
    readings: Vec<(String, Vec<f64>)>,
}

impl Claim {
    pub fn new(id: &str, source: &'static str, statement: &str, measure: &str, rule: Rule) -> Self {
        let (id, statement, measure) = (id.into(), statement.into(), measure.into());
        Self {
            id,
            source,
            statement,
            measure,
            rule,
            printed: f64::NAN,
            digits: 6,
            readings: Vec::new(),
        }
    }

    pub fn printed(self, printed: f64) -> Self {
        Self { printed, ..self }
    }

    /// For numbers that have fewer stable digits than most.
    pub fn digits(self, digits: usize) -> Self {
        Self { digits, ..self }
    }

    /// What is measured where the paper can be read in one way only.
    pub fn found(self, values: impl Into<Vec<f64>>) -> Self {
        self.under("", values)
    }

    /// What is measured under one reading.
    pub fn under(mut self, reading: &str, values: impl Into<Vec<f64>>) -> Self {
        self.readings.push((reading.into(), values.into()));
        self
    }

    /// That of the most favourable reading.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self.readings.iter().map(|(_, values)| self.rule.judge(values));
        verdicts.min().unwrap_or(Verdict::NotCheckable)
    }

    fn spread(&self, values: &[f64]) -> [f64; 3] {
        let Spread { median, low, high } = Spread::of(values);
        [median, low, high].map(|value| rounded(value, self.digits))
    }

    /// `claims`, and `readings` with each reading of those that have several.
    pub fn tables(claims: &[Self]) -> [Table; 2] {
        let (mut judged, mut readings) = (Vec::new(), Vec::new());
        for claim in claims {
            let (id, verdict) = (claim.id.as_str(), claim.verdict());
            let best =
                || claim.readings.iter().filter(|(_, values)| claim.rule.judge(values) == verdict);
            let [median, low, high] = claim.spread(best().next().map_or(&[], |(_, values)| values));
            let names: Vec<&str> = best().map(|(name, _)| name.as_str()).collect();
            let reading =
                if names.len() == claim.readings.len() { String::new() } else { names.join("; ") };
            let note = format!("{} {}", claim.measure, claim.rule);
            let statement = claim.statement.as_str();
            judged.push(row![
                id,
                statement,
                claim.printed,
                median,
                low,
                high,
                verdict.name(),
                note,
                claim.source,
                reading
            ]);

            for (name, values) in claim.readings.iter().filter(|_| claim.readings.len() > 1) {
                let [median, low, high] = claim.spread(values);
                readings.push(row![
                    id,
                    name.as_str(),
                    median,
                    low,
                    high,
                    claim.rule.judge(values).name()
                ]);
            }
        }
        let header = [
            "id",
            "claim",
            "printed",
            "reproduced",
            "low",
            "high",
            "verdict",
            "note",
            "source",
            "reading",
        ];
        [
            Table::new("claims", header, judged).keyed(&["id"]),
            Table::new(
                "readings",
                ["id", "reading", "reproduced", "low", "high", "verdict"],
                readings,
            )
            .keyed(&["id", "reading"]),
        ]
        .map(|table| table.derived(&["reproduced", "low", "high"]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_reading_decides_and_is_named_unless_all_agree() {
        let claim = |id, values: [f64; 3]| {
            let claim = Claim::new(id, "Fig. 1", "", "", Rule::at_least(5.0).partly(2.0));
            ["a", "b", "c"]
                .iter()
                .zip(values)
                .fold(claim, |claim, (name, x)| claim.under(name, [x]))
        };
        let claims =
            [claim("some", [1.0, 6.0, 7.0]), claim("all", [5.0; 3]), claim("none", [0.0; 3])];
        let [judged, readings] = Claim::tables(&claims).map(|table| table.frame());
        assert_eq!(judged.texts("reading").unwrap(), ["b; c", "", ""]);
        assert_eq!(
            judged.texts("verdict").unwrap(),
            ["reproduced", "reproduced", "not-reproduced"]
        );
        assert_eq!(
            (judged.numbers("reproduced").unwrap(), readings.rows()),
            (vec![6.0, 5.0, 0.0], 9)
        );
    }
}
