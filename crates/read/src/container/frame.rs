//! A table that a host program already holds, such as a pandas frame.

use super::element::OTHER_TYPE;
use crate::table::{Cell, Column};
use crate::time::Stamp;
use crate::{ReadError, Sheet};

/// One column. Times are in nanoseconds, and the least `i64` is a missing one, as in NumPy.
pub enum Values {
    /// NaN is a missing one.
    Numbers(Vec<f64>),
    /// Since 1970, and whether they had a time zone.
    Stamps(Vec<i64>, bool),
    /// Or times of day.
    Durations(Vec<i64>),
    /// They are read as the cells of a text file are.
    Texts(Vec<String>),
    /// A column of a type that is not read.
    Other,
}

fn column(name: &str, values: &Values) -> Column {
    let mut column = Column::new(name);
    let mut times = |ticks: &[i64], stamp: &dyn Fn(i128) -> Stamp| {
        let cell = |tick: &i64| match *tick {
            i64::MIN => Cell::Missing,
            tick => Cell::Time(stamp(tick.into())),
        };
        ticks.iter().for_each(|tick| column.push(&cell(tick)));
    };
    match values {
        Values::Stamps(ticks, has_zone) => times(ticks, &|tick| Stamp::since_1970(tick, *has_zone)),
        Values::Durations(ticks) => times(ticks, &Stamp::of_nanos),
        Values::Numbers(numbers) => numbers.iter().for_each(|x| column.push(&Cell::Number(*x))),
        Values::Texts(texts) => texts.iter().for_each(|text| column.push_text(text.trim())),
        Values::Other => return Column::unread(name, OTHER_TYPE),
    }
    column
}

pub fn sheet_of(columns: &[(String, Values)]) -> Result<Sheet, ReadError> {
    let columns = columns.iter().map(|(name, values)| column(name.trim(), values));
    Ok(Sheet { format: "frame", ..Sheet::of_columns(columns.collect())? })
}
