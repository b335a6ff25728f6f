//! Compares a fresh table with its stored file, cell by cell.

use std::path::Path;

use super::{Frame, ReportError, Table};

/// One line for each difference beyond its column's tolerance. Text and counts must be equal.
pub fn differences(fresh: &Table, path: &Path) -> Result<Vec<String>, ReportError> {
    let stored = match Frame::read(path) {
        Ok(stored) => stored,
        Err(error) => return Ok(vec![error.to_string()]),
    };
    let file = path.display();
    let header = |frame: &Frame| {
        frame.0.get_column_names().iter().map(|name| name.as_str()).collect::<Vec<_>>().join(",")
    };
    if header(&stored) != header(&fresh.frame) {
        let (stored, fresh) = (header(&stored), header(&fresh.frame));
        return Ok(vec![format!("{file}: stored columns {stored}, computed {fresh}")]);
    }
    if stored.0.height() != fresh.frame.0.height() {
        let (stored, fresh) = (stored.0.height(), fresh.frame.0.height());
        return Ok(vec![format!("{file}: stored {stored} rows, computed {fresh}")]);
    }

    let mut found = Vec::new();
    for (column, tolerance) in fresh.frame.0.columns().iter().zip(&fresh.tolerances) {
        let Some(tolerance) = tolerance else { continue };
        let name = column.name();
        let close = |old: &str, new: &str| match (old.parse(), new.parse()) {
            (Ok(old), Ok(new)) if column.dtype().is_float() => tolerance.accepts(old, new),
            _ => old == new,
        };
        let cells = stored.texts(name)?.into_iter().zip(fresh.frame.texts(name)?);
        // The header is line 1.
        for ((old, new), line) in cells.zip(2..).filter(|((old, new), _)| !close(old, new)) {
            let message =
                format!("{file}: line {line}, column {name}: stored `{old}`, computed `{new}`");
            found.push((line, message));
        }
    }
    found.sort_by_key(|(line, _)| *line);
    Ok(found.into_iter().map(|(_, message)| message).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::row;

    fn count_differences(stored: &str) -> usize {
        let rows = [row!["a", 1, 2.0, 0.0, 5.0], row!["", 2, f64::NAN, 100.0, 5.0]];
        let table = Table::new("t", ["name", "count", "score", "wave", "free"], rows);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("name,count,score,wave,free\n{stored}")).unwrap();
        differences(&table.signals(&["wave"]).not_compared(&["free"]), file.path()).unwrap().len()
    }

    #[test]
    fn rounding_passes() {
        assert_eq!(count_differences("a,1,2.00001,1e-5,7\r\n,2,,99.9999,8\r\n"), 0);
    }

    #[test]
    fn each_real_change_is_named() {
        assert_eq!(count_differences("b,2,2.02,0.001,5\n,2,1,inf,5\n"), 6);
        assert_eq!(count_differences("a,1,two,0,5\n,2,,,5\n"), 2);
        assert_eq!(count_differences("a,1,2,0,5\n"), 1);
    }
}
