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

    pub fn first(&self, table: &str, column: &str) -> f64 {
        self.table(table).numbers(column)[0]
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

    pub fn mean(&self, example: &str, case: &str, measure: &str) -> f64 {
        let values = self.seeds(example, case, measure);
        values.iter().sum::<f64>() / values.len() as f64
    }

    /// The % of the seeds of Chen's Example 2 that converge with this horizon.
    pub fn converged(&self, horizon: f64) -> f64 {
        let rows = self.table("summary").only("example", "Example 2").only("case", "horizon");
        rows.only("level", &format!("{horizon:?}")).numbers("converged_percent")[0]
    }

    pub fn claim(&self, id: &str) -> f64 {
        self.table("claims").only("id", id).numbers("reproduced")[0]
    }

    /// A claim's value under the first reading whose name holds `part`.
    pub fn reading(&self, id: &str, part: &str) -> f64 {
        self.table("readings")
            .only("id", id)
            .filtered("reading", |name| name.contains(part))
            .numbers("reproduced")[0]
    }

    fn of_paper(&self) -> Csv {
        self.table("claims").filtered("source", |source| source != "ours")
    }

    pub fn claims(&self) -> f64 {
        self.of_paper().rows.len() as f64
    }

    pub fn reproduced(&self) -> f64 {
        self.of_paper().only("verdict", "reproduced").rows.len() as f64
    }

    /// How many of those hold under some readings only.
    pub fn qualified(&self) -> f64 {
        self.of_paper()
            .only("verdict", "reproduced")
            .filtered("reading", |names| !names.is_empty())
            .rows
            .len() as f64
    }

    pub fn seed_count(&self, example: &str, case: &str, measure: &str) -> f64 {
        self.seeds(example, case, measure).len() as f64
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
