//! The numbers that the docs take from one experiment's results.

use crate::support::Csv;

pub struct Stored {
    name: &'static str,
    scores: Csv,
}

impl Stored {
    pub fn of(name: &'static str) -> Self {
        Self { name, scores: Csv::stored(name, "scores") }
    }

    fn table(&self, table: &str) -> Csv {
        Csv::stored(self.name, table)
    }

    pub fn setting(&self, key: &str) -> f64 {
        self.table("settings").only("key", key).numbers("value")[0]
    }

    fn seeds(&self, example: &str, case: &str, measure: &str) -> Vec<f64> {
        self.scores
            .only("measure", measure)
            .only("case", case)
            .only("example", example)
            .numbers("value")
    }

    /// The median over the seeds.
    pub fn score(&self, example: &str, case: &str, measure: &str) -> f64 {
        let mut values = self.seeds(example, case, measure);
        values.sort_by(f64::total_cmp);
        values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
    }

    /// The % of the seeds of Chen's Example 2 that converge with this horizon.
    pub fn converged(&self, horizon: f64) -> f64 {
        let rows = self.table("summary").only("example", "Example 2").only("case", "horizon");
        rows.only("level", &format!("{horizon:?}")).numbers("converged_percent")[0]
    }

    /// A column of a claim's row.
    pub fn of_claim(&self, id: &str, column: &str) -> f64 {
        self.table("claims").only("id", id).numbers(column)[0]
    }

    /// A column of the first row of `printed` whose quantity begins so.
    pub fn printed(&self, source: &str, quantity: &str, column: &str) -> f64 {
        self.table("printed").only("source", source).starting("quantity", quantity).numbers(column)
            [0]
    }

    pub fn claim(&self, id: &str) -> f64 {
        self.of_claim(id, "reproduced")
    }

    /// A claim's value under the first reading whose name holds `part`.
    pub fn reading(&self, id: &str, part: &str) -> f64 {
        self.table("readings")
            .only("id", id)
            .filtered("reading", |name| name.contains(part))
            .numbers("reproduced")[0]
    }

    /// How many of the paper's findings there are; those that are reproduced and fail their control;
    /// those of them that hold under every reading; those that hold on their control too; and those
    /// that are not reproduced.
    pub fn counts(&self) -> [usize; 5] {
        let findings = self
            .table("claims")
            .only("kind", "finding")
            .filtered("source", |source| source != "ours");
        let [verdict, control, readings, holding] =
            ["verdict", "control_verdict", "other_readings", "holds_under"]
                .map(|x| findings.texts(x));
        let count =
            |counts: &dyn Fn(usize) -> bool| (0..verdict.len()).filter(|i| counts(*i)).count();
        let is_evidence = |i: usize| verdict[i] == "reproduced" && control[i] == "not-reproduced";
        [
            verdict.len(),
            count(&is_evidence),
            count(&|i| is_evidence(i) && readings[i] == holding[i]),
            count(&|i| verdict[i] == "reproduced" && !is_evidence(i)),
            count(&|i| verdict[i] != "reproduced"),
        ]
    }

    /// The steps of the task's main measure, or of the bands' coverage.
    pub fn steps(&self, task: &str, coverage: bool) -> Csv {
        self.table("extra-steps")
            .only("task", task)
            .filtered("measure", |measure| (measure == "coverage") == coverage)
    }

    pub fn step_seeds(&self, task: &str) -> f64 {
        self.steps(task, false).numbers("replicates")[0]
    }

    /// The median of the last step that the paper allows. To take the least would be to select on
    /// the test data.
    pub fn papers_last(&self, task: &str) -> f64 {
        self.steps(task, false).only("origin", "paper").numbers("median").pop().unwrap()
    }

    /// The median of the step whose method ends so.
    pub fn step(&self, task: &str, method: &str) -> f64 {
        self.steps(task, false).filtered("method", |name| name.ends_with(method)).numbers("median")
            [0]
    }

    pub fn coverage(&self, task: &str, method: &str) -> f64 {
        self.steps(task, true).filtered("method", |name| name.ends_with(method)).numbers("median")
            [0]
    }
}
