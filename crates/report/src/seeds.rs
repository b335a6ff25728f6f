//! One value for each seed, and their spread.

use polars::prelude::{Column, DataFrame, DataType, JoinType};

use super::Frame;
use super::error::ReportError;

const REPLICATE: &str = "replicate";

/// Values by their replicate. Two such sets are paired by a join, never by position.
#[derive(Clone)]
pub struct Seeds(Frame);

impl Seeds {
    pub(super) fn new(frame: &Frame, column: &str) -> Result<Self, ReportError> {
        let replicates = frame.0.column(REPLICATE)?.cast(&DataType::Int64)?;
        let values = Column::new("value".into(), frame.numbers(column)?);
        Ok(Self(Frame(DataFrame::new(frame.rows(), vec![replicates, values])?)))
    }

    pub fn values(&self) -> Vec<f64> {
        self.0.numbers("value").expect("the frame was made with this column")
    }

    /// These, and NaN for each seed in `failed` that has no value.
    pub fn with_failures(&self, failed: &Frame) -> Result<Self, ReportError> {
        if failed.rows() == 0 {
            return Ok(self.clone());
        }
        let failed = failed.0.column(REPLICATE)?.cast(&DataType::Int64)?.unique_stable()?;
        let failed = Frame(DataFrame::new(failed.len(), vec![failed])?);
        self.0.join(&failed, &[REPLICATE], JoinType::Full)?.seeds("value")
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        let changed = |value: f64| if value.is_nan() { value } else { change(value) };
        Self(self.0.with_numbers("value", self.values().into_iter().map(changed).collect()))
    }

    /// Seed by seed, for those that both were run on. One that has failed in either gives NaN.
    pub fn combined(
        &self,
        other: &Self,
        with: impl Fn(f64, f64) -> f64,
    ) -> Result<Self, ReportError> {
        let both = self.0.join(&other.0, &[REPLICATE], JoinType::Inner)?;
        let pairs = both.numbers("value")?.into_iter().zip(both.numbers("value_right")?);
        let value =
            |(a, b): (f64, f64)| if a.is_nan() || b.is_nan() { f64::NAN } else { with(a, b) };
        both.with_numbers("value", pairs.map(value).collect()).seeds("value")
    }

    pub fn over(&self, other: &Self) -> Result<Self, ReportError> {
        self.combined(other, |a, b| a / b)
    }

    /// All of `sets`, combined from the first on.
    pub fn folded(
        sets: impl IntoIterator<Item = Result<Self, ReportError>>,
        with: fn(f64, f64) -> f64,
    ) -> Result<Self, ReportError> {
        let all = sets.into_iter().reduce(|so_far, next| so_far?.combined(&next?, with));
        all.expect("there is a set to begin with")
    }
}

impl From<Seeds> for Vec<f64> {
    fn from(seeds: Seeds) -> Self {
        seeds.values()
    }
}

impl Frame {
    /// A column, with the `replicate` of each of its values.
    pub fn seeds(&self, column: &str) -> Result<Seeds, ReportError> {
        Seeds::new(self, column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spread::Spread;
    use crate::{Table, row};

    fn seeds(rows: &[(usize, f64)]) -> Seeds {
        let table = Table::new("t", ["replicate", "x"], rows.iter().map(|(r, x)| row![*r, *x]));
        table.frame().seeds("x").unwrap()
    }

    #[test]
    fn values_are_paired_by_their_seed_and_a_failure_stays_one() {
        let three = seeds(&[(0, 6.0), (1, 8.0), (2, 9.0)]);
        let two = seeds(&[(1, 2.0), (0, 3.0)]);
        let shown = |seeds: Seeds| format!("{:?}", seeds.values());
        assert_eq!(shown(three.over(&two).unwrap()), "[2.0, 4.0]");
        let failed = Table::new("f", ["replicate"], [row![1], row![2], row![2]]).frame();
        let failed = two.with_failures(&failed).unwrap();
        assert_eq!(shown(three.combined(&failed, f64::min).unwrap()), "[3.0, 2.0, NaN]");
    }

    #[test]
    fn the_range_holds_95_in_100() {
        let Spread { median, low, high } =
            Spread::of(&(0..=200).map(f64::from).collect::<Vec<_>>());
        assert_eq!([low, median, high], [5.0, 100.0, 195.0]);
        assert!(Spread::of(&[3.0]).low.is_nan());
    }
}
