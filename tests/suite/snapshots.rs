//! A snapshot of each experiment's stored results, short enough to read in a review.
//! `reproductions` holds those results to a fresh run, so the snapshots are exact and do not depend
//! on the CPU. `make accept` renews both.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::support::{Csv, files, repository, stored_tables};

/// Its range and mean; or, for a column of text, how many different ones it has.
fn column_digest(cells: &[&str]) -> String {
    let filled: Vec<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
    let numbers: Option<Vec<f64>> = filled.iter().map(|cell| cell.parse().ok()).collect();
    let finite: Vec<f64> = numbers.iter().flatten().copied().filter(|x| x.is_finite()).collect();
    let mut digest = match numbers {
        Some(_) if !finite.is_empty() => {
            let [least, most] =
                [f64::min, f64::max].map(|pick| finite.iter().copied().reduce(pick).unwrap());
            let mean = finite.iter().sum::<f64>() / finite.len() as f64;
            format!("{least:?} to {most:?}, mean {mean:.3e}")
        }
        _ => format!("{} different", filled.iter().collect::<BTreeSet<_>>().len()),
    };
    let infinite = numbers.map_or(0, |numbers| numbers.len() - finite.len());
    for (count, what) in [(cells.len() - filled.len(), "empty"), (infinite, "infinite")] {
        if count > 0 {
            write!(digest, ", {count} {what}").unwrap();
        }
    }
    digest
}

fn digest(experiment: &str) -> String {
    let mut text = String::new();
    let claims = Csv::stored(experiment, "claims");
    for (id, verdict) in claims.texts("id").iter().zip(claims.texts("verdict")) {
        writeln!(text, "{id}: {verdict}").unwrap();
    }
    for (name, table) in stored_tables(experiment) {
        writeln!(text, "\n{name}: {} rows, {} columns", table.rows.len(), table.header.len())
            .unwrap();
        for column in &table.header {
            writeln!(text, "  {column}: {}", column_digest(&table.texts(column))).unwrap();
        }
    }
    text
}

#[test]
fn every_experiment_has_a_snapshot_of_every_table() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("../snapshots");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for name in blockid::experiments::names() {
        settings.bind(|| insta::assert_snapshot!(name, digest(name)));
    }
    let stored = files(&repository("tests/snapshots"))
        .into_keys()
        .filter(|path| path.extension() == Some("snap".as_ref()));
    assert_eq!(stored.count(), blockid::experiments::names().count(), "a snapshot is left over");
}

#[test]
fn a_digest_shows_the_range_the_mean_and_what_is_not_a_number() {
    assert_eq!(
        column_digest(&["1e-12", "", "3e-12", "-inf"]),
        "1e-12 to 3e-12, mean 2.000e-12, 1 empty, 1 infinite"
    );
    assert_eq!(column_digest(&["a", "b", "a", "1"]), "3 different");
}
