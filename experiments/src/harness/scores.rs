//! The stored scores, as claims and figures read them.

use blockid_report::{Frame, ReportError, Results, Seeds};

/// Those of one example.
#[derive(Clone)]
pub struct Scores {
    scores: Frame,
    failures: Frame,
}

impl Scores {
    pub fn of(results: &Results, example: &str) -> Result<Self, ReportError> {
        let rows = |table| results.table(table)?.only("example", example);
        Ok(Self { scores: rows("scores")?, failures: rows("failures")? })
    }

    /// A seed on which this case failed has NaN.
    pub fn seeds(&self, case: &str, measure: &str) -> Result<Seeds, ReportError> {
        let scored = self.scores.only("case", case)?.only("measure", measure)?.seeds("value")?;
        scored.with_failures(&self.failures.only("case", case)?)
    }

    pub fn values(&self, case: &str, measure: &str) -> Result<Vec<f64>, ReportError> {
        Ok(self.seeds(case, measure)?.values())
    }

    /// The value of the seed that the figures show.
    pub fn first(&self, case: &str, measure: &str) -> Result<f64, ReportError> {
        let rows = self.scores.only("case", case)?.only("measure", measure)?;
        rows.only("replicate", 0)?.number("value")
    }

    /// One case's measure over another's, seed by seed.
    pub fn ratio(&self, [above, below]: [&str; 2], measure: &str) -> Result<Seeds, ReportError> {
        self.seeds(above, measure)?.over(&self.seeds(below, measure)?)
    }
}

/// How far a vector is from its reference: the largest gap of any entry, in % of the reference. An
/// entry whose reference is zero is left out, and one that is NaN is infinitely far.
pub fn largest_gap(pairs: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let pairs = pairs.into_iter().filter(|(_, reference)| *reference != 0.0);
    let gaps = pairs.map(|(value, reference)| 100.0 * (value / reference - 1.0).abs());
    gaps.map(|gap| if gap.is_nan() { f64::INFINITY } else { gap }).fold(0.0, f64::max)
}
