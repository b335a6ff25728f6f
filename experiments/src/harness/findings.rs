//! What an experiment measures seed by seed: one long table of scores, their summary, and the runs
//! that failed.

use blockid_report::{Cell, ReportError, Table, row};

use crate::error::ExperimentError;

const KEY: [&str; 3] = ["example", "case", "measure"];

/// The case under which a plant is simulated. If that fails, no method is to blame, so the seed is
/// left out. A failure under any other case counts against each claim that needs its scores.
pub const SET_UP: &str = "set-up";

/// What one part of an experiment, or one seed of it, adds to the results.
#[derive(Default)]
pub struct Findings {
    scores: Vec<[Cell; 5]>,
    failures: Vec<[Cell; 4]>,
    pub tables: Vec<Table>,
}

/// The scores of one case on one seed.
pub struct Sheet<'a> {
    findings: &'a mut Findings,
    example: &'a str,
    case: &'a str,
    replicate: usize,
}

impl Sheet<'_> {
    pub fn note(&mut self, measure: &str, value: impl Into<f64>) {
        self.findings.score(self.example, self.case, measure, self.replicate, value.into());
    }

    pub fn add_tables(&mut self, tables: impl IntoIterator<Item = Table>) {
        self.findings.tables.extend(tables);
    }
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

    /// Does one case on one seed. An error is an outcome like any other: it is recorded, and the
    /// experiment goes on.
    pub fn attempt<T>(
        &mut self,
        [example, case]: [&str; 2],
        replicate: usize,
        work: impl FnOnce(&mut Sheet) -> Result<T, ExperimentError>,
    ) -> Option<T> {
        let outcome = work(&mut Sheet { findings: self, example, case, replicate });
        outcome
            .map_err(|error| self.failures.push(row![example, case, replicate, error.to_string()]))
            .ok()
    }

    /// Each seed that has a score under this example, case and measure, and that score.
    pub fn of_seeds(&self, key: [&str; 3]) -> Vec<(usize, f64)> {
        let key = key.map(Cell::from);
        let pair = |row: &[Cell; 5]| match row {
            [found @ .., Cell::Count(replicate), Cell::Real(value)] if *found == key => {
                Some((*replicate, *value))
            }
            _ => None,
        };
        self.scores.iter().filter_map(pair).collect()
    }

    pub fn add(&mut self, part: Self) {
        self.scores.extend(part.scores);
        self.failures.extend(part.failures);
        self.tables.extend(part.tables);
    }

    /// The tables, with `failures`, `scores` and its `summary` over the seeds.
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
        let header = ["example", "case", "replicate", "cause"];
        self.tables.push(Table::new("failures", header, self.failures));
        Ok(self.tables)
    }
}

impl FromIterator<Self> for Findings {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().for_each(|part| all.add(part));
        all
    }
}
