//! What a paper says, beside what we measure: under its declared reading, under the others, and on
//! a control.

use blockid_core::common::text::rounded;

use super::{Cell, Evidence, Rule, Spread, Table, Verdict, row};

/// The source of a question that the paper does not raise.
pub const OURS: &str = "ours";
pub(super) const FINDING: &str = "finding";
pub(super) const CHECK: &str = "check";

/// A claim before anything is measured.
pub struct Statement {
    id: String,
    /// The section, equation, figure or table that makes the claim; or [`OURS`].
    source: &'static str,
    sentence: String,
    /// What the number is. It holds no result, so it stays true under other settings.
    measure: String,
    rule: Rule,
    /// The paper's own value of that number, if it has one.
    printed: f64,
}

pub struct Claim {
    statement: Statement,
    declared: Evidence,
    others: Vec<(String, Evidence)>,
    /// What was changed so that the claim should be false. A check has none.
    control: Option<(String, Evidence)>,
    explanation: &'static str,
    digits: usize,
}

impl Statement {
    pub fn new(id: &str, source: &'static str, sentence: &str, measure: &str, rule: Rule) -> Self {
        let [id, sentence, measure] = [id, sentence, measure].map(String::from);
        Self { id, source, sentence, measure, rule, printed: f64::NAN }
    }

    pub fn printed(self, printed: f64) -> Self {
        Self { printed, ..self }
    }

    /// What holds by construction or by arithmetic. It is not counted.
    pub fn check(self, declared: impl Into<Evidence>) -> Claim {
        let declared = declared.into();
        Claim {
            statement: self,
            declared,
            others: Vec::new(),
            control: None,
            explanation: "",
            digits: 6,
        }
    }

    /// What could be false. `control` says what was changed so that it should be.
    pub fn finding(
        self,
        declared: impl Into<Evidence>,
        control: &str,
        on_control: impl Into<Evidence>,
    ) -> Claim {
        Claim { control: Some((control.into(), on_control.into())), ..self.check(declared) }
    }
}

impl Claim {
    pub fn id(&self) -> &str {
        &self.statement.id
    }

    /// Adds what is measured under another reading, which does not change the verdict.
    pub fn also_under(mut self, reading: &str, evidence: impl Into<Evidence>) -> Self {
        self.others.push((reading.into(), evidence.into()));
        self
    }

    /// Adds a further control. The one that is reported is the first that comes nearest to holding.
    pub fn or_control(self, control: &str, on_control: impl Into<Evidence>) -> Self {
        let on_control = on_control.into();
        let rule = self.statement.rule;
        let shortfall = |evidence: &Evidence| rule.shortfall(evidence.spread(rule).median);
        let is_nearer = |(_, first): &(_, Evidence)| shortfall(&on_control) < shortfall(first);
        match self.control.as_ref().is_some_and(is_nearer) {
            true => Self { control: Some((control.into(), on_control)), ..self },
            false => self,
        }
    }

    /// Why the claim holds on its control too. It is shown only if that is so.
    pub fn explained(self, explanation: &'static str) -> Self {
        Self { explanation, ..self }
    }

    /// Sets the digits to show, for numbers that have fewer stable digits than most.
    pub fn digits(self, digits: usize) -> Self {
        Self { digits, ..self }
    }

    /// That of the declared reading.
    pub fn verdict(&self) -> Verdict {
        self.declared.verdict(self.statement.rule)
    }

    /// A control in which every fit failed has tested nothing.
    pub fn control_verdict(&self) -> Option<Verdict> {
        self.control.as_ref().map(|(_, evidence)| match evidence.failures == evidence.seeds {
            true => Verdict::NotCheckable,
            false => evidence.verdict(self.statement.rule),
        })
    }

    fn spread(&self, evidence: &Evidence) -> [f64; 3] {
        let Spread { median, low, high } = evidence.spread(self.statement.rule);
        [median, low, high].map(|value| rounded(value, self.digits))
    }

    fn row(&self, reading: &str) -> [Cell; 18] {
        let Statement { id, source, sentence, measure, rule, printed } = &self.statement;
        let [median, low, high] = self.spread(&self.declared);
        let seeds = self.declared.seeds;
        let count = if seeds > 1 { format!(" (n = {seeds})") } else { String::new() };
        let holds = |(_, evidence): &&(_, Evidence)| evidence.verdict(*rule) == Verdict::Reproduced;
        let control = self.control.as_ref();
        let holds_on_control = self.control_verdict() == Some(Verdict::Reproduced);
        row![
            id.as_str(),
            sentence.as_str(),
            rounded(*printed, self.digits),
            median,
            low,
            high,
            self.verdict().name(),
            format!("{measure} {rule}{count}"),
            *source,
            reading,
            if control.is_some() { FINDING } else { CHECK },
            control.map_or("", |(change, _)| change),
            self.control_verdict().map_or("", Verdict::name),
            control.map_or(f64::NAN, |(_, evidence)| self.spread(evidence)[0]),
            self.others.len(),
            self.others.iter().filter(holds).count(),
            self.declared.failures,
            if holds_on_control { self.explanation } else { "" }
        ]
    }

    /// `claims`, and `readings` with each reading of those that have several. `declared` is the
    /// name of the declared reading.
    pub fn tables(claims: &[Self], declared: &str) -> [Table; 2] {
        let mut readings = Vec::new();
        for claim in claims.iter().filter(|claim| !claim.others.is_empty()) {
            let others = claim.others.iter().map(|(name, evidence)| (name.as_str(), evidence));
            for (name, evidence) in [(declared, &claim.declared)].into_iter().chain(others) {
                let [median, low, high] = claim.spread(evidence);
                let verdict = evidence.verdict(claim.statement.rule).name();
                readings.push(row![claim.id(), name, median, low, high, verdict, evidence.seeds]);
            }
        }
        #[rustfmt::skip]
        let header = [
            "id", "claim", "printed", "reproduced", "low", "high", "verdict", "note", "source",
            "reading", "kind", "control", "control_verdict", "control_value", "other_readings",
            "holds_under", "failures", "explanation",
        ];
        let judged = Table::new("claims", header, claims.iter().map(|claim| claim.row(declared)));
        let header = ["id", "reading", "reproduced", "low", "high", "verdict", "seeds"];
        [
            judged.keyed(&["id"]).derived(&["control_value"]),
            Table::new("readings", header, readings).keyed(&header[..2]),
        ]
        .map(|table| table.derived(&["reproduced", "low", "high"]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_several_controls_the_one_that_is_nearest_to_holding_is_reported() {
        let reported = |[first, second]: [f64; 2]| {
            let claim = Statement::new("id", OURS, "", "", Rule::CLOSE).finding(
                vec![1.0],
                "a",
                vec![first],
            );
            claim.or_control("b", vec![second]).control.unwrap().0
        };
        let pairs = [[20.0, 30.0], [20.0, 11.0], [20.0, 1.0], [2.0, 1.0]];
        assert_eq!(pairs.map(reported), ["a", "b", "b", "a"]);
    }

    #[test]
    fn the_declared_reading_decides_and_the_others_and_the_control_are_only_reported() {
        let claim = |id, [declared, other, control]: [f64; 3]| {
            Statement::new(id, "Fig. 1", "", "", Rule::at_least(5.0))
                .finding(vec![declared], "No input.", vec![control])
                .also_under("b", vec![other])
                .also_under("c", vec![9.0])
                .explained("It is the noise.")
        };
        let check =
            Statement::new("sum", OURS, "", "Total.", Rule::CLOSE).check(vec![1.0, f64::NAN, 3.0]);
        let claims = [
            claim("no", [1.0, 6.0, 7.0]),
            claim("yes", [5.0, 0.0, 0.0]),
            claim("lost", [5.0, 5.0, f64::NAN]),
            check,
        ];
        let [judged, readings] = Claim::tables(&claims, "a").map(|table| table.frame());
        let column = |name| judged.texts(name).unwrap().join(",");
        assert_eq!(column("verdict"), "not-reproduced,reproduced,reproduced,reproduced");
        assert_eq!(column("control_verdict"), "reproduced,not-reproduced,not-checkable,");
        assert_eq!(column("explanation"), "It is the noise.,,,");
        assert_eq!(column("kind"), "finding,finding,finding,check");
        assert_eq!([column("holds_under"), column("failures")], ["2,1,2,0", "0,0,0,1"]);
        assert!(column("note").ends_with("Total. It must be 10 or less. (n = 3)"));
        assert_eq!(readings.only("id", "no").unwrap().texts("reading").unwrap(), ["a", "b", "c"]);
    }
}
