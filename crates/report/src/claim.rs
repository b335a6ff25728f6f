//! What a paper says, beside what we measure under each reading of it.

use blockid_core::common::text::rounded;
use blockid_core::numeric::stats::mean;

use super::{Rule, Spread, Table, Verdict, row};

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
    readings: Vec<Evidence>,
}

struct Evidence {
    name: String,
    /// One for each seed, or one that sums them up.
    values: Vec<f64>,
    seeds: usize,
}

impl Claim {
    pub fn new(id: &str, source: &'static str, statement: &str, measure: &str, rule: Rule) -> Self {
        let id = id.into();
        let statement = statement.into();
        let measure = measure.into();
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

    /// Sets the digits to show, for numbers that have fewer stable digits than most.
    pub fn digits(self, digits: usize) -> Self {
        Self { digits, ..self }
    }

    /// What is measured where the paper can be read in one way only.
    pub fn found(self, values: impl Into<Vec<f64>>) -> Self {
        self.under("", values)
    }

    /// What is measured under one reading.
    pub fn under(mut self, reading: &str, values: impl Into<Vec<f64>>) -> Self {
        let values = values.into();
        self.readings.push(Evidence { name: reading.into(), seeds: values.len(), values });
        self
    }

    /// Judges the % of the seeds, each of which has 1 for yes and 0 for no.
    pub fn share_under(self, reading: &str, outcomes: impl Into<Vec<f64>>) -> Self {
        let outcomes = outcomes.into();
        self.summary_under(reading, 100.0 * mean(&outcomes), outcomes.len())
    }

    /// Judges one number that comes from so many seeds.
    pub fn summary_under(mut self, reading: &str, value: f64, seeds: usize) -> Self {
        self.readings.push(Evidence { name: reading.into(), values: vec![value], seeds });
        self
    }

    /// That of the most favourable reading.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self.readings.iter().map(|reading| self.rule.judge(&reading.values));
        verdicts.min().unwrap_or(Verdict::NotCheckable)
    }

    fn spread(&self, values: &[f64]) -> [f64; 3] {
        let Spread { median, low, high } = Spread::of(values);
        [median, low, high].map(|value| rounded(value, self.digits))
    }

    /// `claims`, and `readings` with each reading of those that have several.
    pub fn tables(claims: &[Self]) -> [Table; 2] {
        let mut judged = Vec::new();
        let mut readings = Vec::new();
        for claim in claims {
            let id = claim.id.as_str();
            let verdict = claim.verdict();
            let best = || claim.readings.iter().filter(|x| claim.rule.judge(&x.values) == verdict);
            let [median, low, high] = claim.spread(best().next().map_or(&[], |x| &x.values));
            let names: Vec<&str> = best().map(|x| x.name.as_str()).collect();
            let reading =
                if names.len() == claim.readings.len() { String::new() } else { names.join("; ") };
            let count =
                best().next().filter(|x| x.seeds > 1).map(|x| format!(" (n = {})", x.seeds));
            let note = format!("{} {}{}", claim.measure, claim.rule, count.unwrap_or_default());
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

            for Evidence { name, values, seeds } in
                claim.readings.iter().filter(|_| claim.readings.len() > 1)
            {
                let [median, low, high] = claim.spread(values);
                readings.push(row![
                    id,
                    name.as_str(),
                    median,
                    low,
                    high,
                    claim.rule.judge(values).name(),
                    *seeds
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
                ["id", "reading", "reproduced", "low", "high", "verdict", "seeds"],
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

    #[test]
    fn a_share_is_in_percent_and_its_note_counts_the_seeds() {
        let claim = Claim::new("id", OURS, "", "Share.", Rule::at_least(75.0));
        let judged = Claim::tables(&[claim.share_under("", [1.0, 0.0, 1.0, 1.0])])[0].frame();
        assert_eq!(judged.numbers("reproduced").unwrap(), [75.0]);
        assert_eq!(judged.texts("note").unwrap(), ["Share. It holds at 75 or more. (n = 4)"]);
    }
}
