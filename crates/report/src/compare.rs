//! Compares a fresh table with its stored file, cell by cell.

use std::fmt;
use std::path::Path;

use blockid_core::common::text::significant;
use polars::prelude::{Column, DataFrame, DataType, JoinType};

use super::error::ReportError;
use super::{Frame, Table};

/// Columns of sentences, which one release may word differently from another.
const PROSE: [&str; 3] = ["claim", "note", "description"];

/// One way in which a stored table is not the fresh one.
#[derive(Debug, PartialEq)]
pub enum Difference {
    /// The file lacks a column or some rows, or is absent.
    Lacks(String),
    /// The file has a column or some rows that the run does not give.
    Surplus(String),
    /// The file cannot be compared.
    Broken(String),
    Cell(Change),
}

#[derive(Debug, PartialEq)]
pub struct Change {
    /// In the stored file, whose header is line 1.
    pub line: usize,
    /// The row's key, if the table has one.
    pub row: String,
    pub column: String,
    pub stored: String,
    pub computed: String,
    /// Whether it is within the column's precision.
    pub is_rounding: bool,
    /// Whether it is within what other rounding can make of a search.
    pub is_other_search: bool,
}

impl Change {
    pub fn is_wording(&self) -> bool {
        PROSE.contains(&self.column.as_str())
    }

    /// The percentage by which the number moved.
    pub fn percent(&self) -> Option<f64> {
        let (stored, computed): (f64, f64) =
            (self.stored.parse().ok()?, self.computed.parse().ok()?);
        Some(100.0 * (computed - stored) / stored.abs()).filter(|percent| percent.is_finite())
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lacks(what) => write!(f, "lacks {what}"),
            Self::Surplus(what) => write!(f, "has {what}, which the run does not give"),
            Self::Broken(why) => f.write_str(why),
            Self::Cell(change) => {
                let Change { line, row, column, stored, computed, .. } = change;
                write!(
                    f,
                    "line {line}, column {column}: stored `{stored}`, computed `{computed}`"
                )?;
                let moved = change
                    .percent()
                    .map(|percent| format!("changed by {}%", significant(percent, 2)));
                let remarks = [moved.unwrap_or("changed".into()), row.clone()];
                write!(f, " ({})", remarks.join("; ").trim_end_matches("; "))
            }
        }
    }
}

/// Every difference, however small: those of shape first, then the cells in the order of their
/// lines.
pub fn differences(table: &Table, path: &Path) -> Result<Vec<Difference>, ReportError> {
    if !path.exists() {
        return Ok(vec![Difference::Lacks("the whole table".into())]);
    }
    let (stored, fresh) = match Frame::read_text(path) {
        Ok(stored) => (stored, table.frame()),
        Err(error) => return Ok(vec![Difference::Broken(error.to_string())]),
    };
    let mut listed = Vec::new();
    let only_in = |this: &Frame, other: &Frame| {
        let names: Vec<String> = this.names().into_iter().filter(|name| !other.has(name)).collect();
        (!names.is_empty()).then(|| format!("the columns {}", names.join(", ")))
    };
    listed.extend(only_in(&fresh, &stored).map(Difference::Lacks));
    listed.extend(only_in(&stored, &fresh).map(Difference::Surplus));
    let shared = |this: &Frame, other: &Frame| -> Vec<String> {
        this.names().into_iter().filter(|name| other.has(name)).collect()
    };
    if shared(&stored, &fresh) != shared(&fresh, &stored) {
        listed.push(Difference::Broken("its columns are in another order".into()));
    }

    let key: Vec<&str> =
        table.key.iter().map(String::as_str).filter(|name| stored.has(name)).collect();
    let pairs = paired_rows(&stored, &fresh, &key)?;
    let stored_names = row_names(&stored, &key)?;
    let fresh_names = row_names(&fresh, &key)?;
    let unpaired = |names: &[String], paired: Vec<usize>| {
        let mut is_alone = vec![true; names.len()];
        paired.into_iter().for_each(|row| is_alone[row] = false);
        some_rows(
            &names.iter().zip(is_alone).filter(|x| x.1).map(|x| x.0.as_str()).collect::<Vec<_>>(),
        )
    };
    if pairs.len() > stored.rows().min(fresh.rows())
        || (key.is_empty() && stored.rows() != fresh.rows())
    {
        let why = format!("stored {} rows, computed {}", stored.rows(), fresh.rows());
        return Ok(listed.into_iter().chain([Difference::Broken(why)]).collect());
    }
    listed.extend(
        unpaired(&fresh_names, pairs.iter().map(|pair| pair.1).collect()).map(Difference::Lacks),
    );
    listed.extend(
        unpaired(&stored_names, pairs.iter().map(|pair| pair.0).collect()).map(Difference::Surplus),
    );

    let mut changes = Vec::new();
    for (j, column) in fresh.0.columns().iter().enumerate().filter(|(_, c)| stored.has(c.name())) {
        let olds = stored.texts(column.name())?;
        let news = fresh.texts(column.name())?;
        for &(before, now) in pairs.iter().filter(|(before, now)| olds[*before] != news[*now]) {
            let numbers = olds[before].parse().ok().zip(news[now].parse().ok());
            let numbers = numbers.filter(|_| column.dtype().is_float());
            if numbers.is_none_or(|(old, new): (f64, f64)| old != new) {
                changes.push(Change {
                    line: before + 2,
                    row: stored_names[before].clone(),
                    column: column.name().to_string(),
                    stored: olds[before].clone(),
                    computed: news[now].clone(),
                    is_rounding: numbers
                        .is_some_and(|(old, new)| table.precision(now, j).accepts(old, new)),
                    is_other_search: numbers.is_some_and(|(old, new)| {
                        table.precision(now, j).under_other_rounding().accepts(old, new)
                    }),
                });
            }
        }
    }
    changes.sort_by_key(|change| change.line);
    Ok(listed.into_iter().chain(changes.into_iter().map(Difference::Cell)).collect())
}

/// The places of the stored and the fresh rows that have the same key, or else the same place.
fn paired_rows(
    stored: &Frame,
    fresh: &Frame,
    key: &[&str],
) -> Result<Vec<(usize, usize)>, ReportError> {
    if key.is_empty() {
        return Ok((0..fresh.rows()).map(|row| (row, row)).collect());
    }
    let numbered_rows = |frame: &Frame| {
        let typed = |name: &&str| {
            frame.0.column(name)?.cast(fresh.0.column(name)?.dtype())?.cast(&DataType::String)
        };
        let mut columns = key.iter().map(typed).collect::<Result<Vec<_>, _>>()?;
        columns.push(Column::new("place".into(), (0..frame.rows() as i64).collect::<Vec<_>>()));
        Ok::<_, ReportError>(Frame(DataFrame::new(frame.rows(), columns)?))
    };
    let both = numbered_rows(stored)?.join(&numbered_rows(fresh)?, key, JoinType::Inner)?;
    let pairs = both.numbers("place")?.into_iter().zip(both.numbers("place_right")?);
    Ok(pairs.map(|(before, now)| (before as usize, now as usize)).collect())
}

fn row_names(frame: &Frame, key: &[&str]) -> Result<Vec<String>, ReportError> {
    let columns = key.iter().map(|name| frame.texts(name)).collect::<Result<Vec<_>, _>>()?;
    let name = |row: usize| {
        let parts =
            columns.iter().map(|column| column[row].as_str()).filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join(", ")
    };
    Ok((0..frame.rows()).map(name).collect())
}

/// All of a few rows by name, or the first of many.
fn some_rows(names: &[&str]) -> Option<String> {
    match names.len() {
        0 => None,
        1 => Some(format!("the row `{}`", names[0])),
        2..=30 => Some(format!("the rows `{}`", names.join("`, `"))),
        count => Some(format!("{count} rows, from `{}` on", names[0])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::row;

    /// What `verify` would print for this file.
    fn reported(key: &[&str], stored: &str) -> Vec<String> {
        let rows = [row!["a", 1, 2.0, 0.0], row!["", 2, f64::NAN, 100.0]];
        let table = Table::new("t", ["name", "count", "score", "wave"], rows).signals(&["wave"]);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, stored).unwrap();
        let mut changes = differences(&table.keyed(key), file.path()).unwrap();
        changes
            .retain(|changes| !matches!(changes, Difference::Cell(change) if change.is_rounding));
        changes.iter().map(ToString::to_string).collect()
    }

    fn by_place(rows: &str) -> Vec<String> {
        reported(&[], &format!("name,count,score,wave\n{rows}"))
    }

    #[test]
    fn rounding_passes() {
        assert_eq!(by_place("a,1,2.00001,9e-4\r\n,2,,99.9999\r\n"), [""; 0]);
    }

    #[test]
    fn each_real_change_is_named() {
        assert_eq!(by_place("b,2,2.02,0.0011\n,2,1,inf\n").len(), 6);
        assert_eq!(by_place("a,1,two,0\n,2,,\n").len(), 2);
        assert_eq!(by_place("a,1,2,0\n"), ["stored 1 rows, computed 2"]);
        let moved = "line 3, column wave: stored `80`, computed `100.0` (changed by 25%)";
        assert_eq!(by_place("a,1,2,0\n,2,,80\n"), [moved]);
    }

    #[test]
    fn rows_are_matched_by_their_key_and_columns_by_their_name() {
        assert_eq!(
            reported(&["name", "count"], "name,count,wave,old\nb,7,0,0\n,2,50,0\n"),
            [
                "lacks the columns score",
                "has the columns old, which the run does not give",
                "lacks the row `a, 1`",
                "has the row `b, 7`, which the run does not give",
                "line 3, column wave: stored `50`, computed `100.0` (changed by 100%; 2)",
            ]
        );
        let twice = reported(&["count"], "name,count,score,wave\na,1,2,0\na,1,2,0\n,2,,100\n");
        assert_eq!(twice, ["stored 3 rows, computed 2"]);
        let swapped = reported(&[], "count,name,score,wave\n1,a,2,0\n2,,,100\n");
        assert_eq!(swapped, ["its columns are in another order"]);
    }
}
