//! What pandas says of its frame in a Parquet file's metadata.

use polars_arrow::datatypes::{ArrowDataType, Field};
use serde_json::Value;

use crate::table::{Cell, Column};
use crate::time::{TimeUnit, is_time};

const UNNAMED: &str = "__index_level_0__";

/// The unit in which a column of periods counts from 1970, if they are of one length.
pub fn period(field: &Field) -> Option<TimeUnit> {
    let ArrowDataType::Extension(extension) = &field.dtype else { return None };
    let description: Value = serde_json::from_str(
        extension.metadata.as_ref().filter(|_| extension.name == "pandas.period")?,
    )
    .ok()?;
    // `MS` is the start of a month, and not a millisecond.
    let frequency = description["freq"].as_str()?.trim_start_matches(char::is_numeric);
    frequency.parse().ok().filter(|_| frequency != "MS")
}

/// A range is stored only as its start and its step, so it becomes one more column. An index
/// without a name is the time if it has fractions, and nothing else is.
pub fn restore_index(columns: &mut Vec<Column>, description: &str) {
    let description: Value = serde_json::from_str(description).unwrap_or_default();
    let range = &description["index_columns"][0];
    let rows = columns.iter().map(|column| column.values().len()).max().unwrap_or(0);
    if let (Some(name), Some(start), Some(step)) =
        (range["name"].as_str(), range["start"].as_f64(), range["step"].as_f64())
        && columns.iter().all(|column| column.name != name)
    {
        columns
            .push(Column::of_cells(name, (0..rows).map(|k| Cell::Number(start + step * k as f64))));
    }
    let is_float = |entry: &Value| {
        entry["field_name"] == UNNAMED
            && entry["numpy_type"].as_str().is_some_and(|kind| kind.starts_with("float"))
    };
    let has_time = columns.iter().any(|column| is_time(&column.name) || !column.stamps.is_empty());
    if !has_time && description["columns"].as_array().into_iter().flatten().any(is_float) {
        columns
            .iter_mut()
            .filter(|column| column.name == UNNAMED)
            .for_each(|index| index.name = "time".into());
    }
}
