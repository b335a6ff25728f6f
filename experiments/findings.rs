//! For experiments that measure many different things seed by seed: one long table of them all.

use crate::report::{Cell, Frame, ReportError, Results, Spread, Table, row};

/// What one part of an experiment, or one seed of it, adds to the results.
#[derive(Default)]
pub struct Findings {
    scores: Vec<[Cell; 5]>,
    pub tables: Vec<Table>,
}

impl Findings {
    pub fn score(
        &mut self,
        example: &str,
        case: &str,
        measure: &str,
        replicate: usize,
        value: f64,
    ) {
        self.scores.push(row![example, case, measure, replicate, value]);
    }

    /// The tables, with `scores` and its `summary` over the seeds.
    pub fn into_tables(mut self) -> Result<Vec<Table>, ReportError> {
        let scores =
            Table::new("scores", ["example", "case", "measure", "replicate", "value"], self.scores);
        self.tables.extend([
            scores.summarised("summary", &["example", "case", "measure"], "value")?,
            scores,
        ]);
        Ok(self.tables)
    }
}

impl FromIterator<Self> for Findings {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.scores.extend(part.scores);
            all.tables.extend(part.tables);
        }
        all
    }
}

/// The stored scores of one example.
pub struct Scores(Frame);

impl Scores {
    pub fn of(results: &Results, example: &str) -> Result<Self, ReportError> {
        results.table("scores")?.only("example", example).map(Self)
    }

    /// In the order of the seeds.
    pub fn values(&self, case: &str, measure: &str) -> Result<Vec<f64>, ReportError> {
        self.0.only("case", case)?.only("measure", measure)?.numbers("value")
    }

    pub fn spread(&self, case: &str, measure: &str) -> Result<Spread, ReportError> {
        Ok(Spread::of(&self.values(case, measure)?))
    }
}
