//! What an experiment measures seed by seed: one long table of scores, and their summary.

use blockid_report::{Cell, Frame, ReportError, Results, Seeds, Table, row};

const KEY: [&str; 3] = ["example", "case", "measure"];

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
    pub fn into_tables(self) -> Result<Vec<Table>, ReportError> {
        self.into_tables_with(|scores, summary| Ok([scores, summary]))
    }

    /// `finish` gets `scores` and `summary`, and may add columns to them or set their precision.
    pub fn into_tables_with(
        mut self,
        finish: impl FnOnce(Table, Table) -> Result<[Table; 2], ReportError>,
    ) -> Result<Vec<Table>, ReportError> {
        let header = ["example", "case", "measure", "replicate", "value"];
        let scores = Table::new("scores", header, self.scores).keyed(&header[..4]);
        let summary = scores.summarised("summary", &KEY, "value")?;
        self.tables.extend(finish(scores, summary)?);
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
#[derive(Clone)]
pub struct Scores(Frame);

impl Scores {
    pub fn of(results: &Results, example: &str) -> Result<Self, ReportError> {
        results.table("scores")?.only("example", example).map(Self)
    }

    /// Each example that has this measure, by name.
    pub fn each(results: &Results, measure: &str) -> Result<Vec<(String, Self)>, ReportError> {
        let examples = results.table("scores")?.only("measure", measure)?.groups("example")?;
        examples
            .into_iter()
            .map(|(name, _)| Ok((name.clone(), Self::of(results, &name)?)))
            .collect()
    }

    pub fn seeds(&self, case: &str, measure: &str) -> Result<Seeds, ReportError> {
        self.0.only("case", case)?.only("measure", measure)?.seeds("value")
    }

    pub fn values(&self, case: &str, measure: &str) -> Result<Vec<f64>, ReportError> {
        Ok(self.seeds(case, measure)?.values())
    }

    /// The value of the seed that the figures show.
    pub fn first(&self, case: &str, measure: &str) -> Result<f64, ReportError> {
        self.0.only("case", case)?.only("measure", measure)?.only("replicate", 0)?.number("value")
    }

    /// One case's measure over another's, seed by seed.
    pub fn ratio(&self, [above, below]: [&str; 2], measure: &str) -> Result<Seeds, ReportError> {
        self.seeds(above, measure)?.over(&self.seeds(below, measure)?)
    }
}
