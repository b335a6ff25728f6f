//! Each experiment's key numbers: against its snapshot, and against an independent computation.
//!
//! Accept an intended change with `cargo insta review`.

use std::path::Path;

use tempfile::{TempDir, tempdir};

use crate::support::{Csv, assert_within, blockid, repository};

/// As for the claims in `blockid verify`: another CPU passes, and a 1% change fails.
fn agree(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 5e-3 * a.abs().max(b.abs()) + 1e-10
}

/// The fresh text, with each number that agrees with the stored one spelt as that is. Rounding
/// before an exact comparison would fail whenever a value sits near a rounding boundary.
fn reconciled(fresh: &str, stored: &str) -> String {
    let mut stored = stored.lines();
    let lines = fresh.lines().map(|line| {
        let mut old = stored.next().unwrap_or_default().split(',');
        let cells = line.split(',').map(|cell| match (cell.parse(), old.next()) {
            (Ok(new), Some(old)) if old.parse().is_ok_and(|old| agree(new, old)) => old,
            _ => cell,
        });
        cells.collect::<Vec<_>>().join(",")
    });
    lines.collect::<Vec<_>>().join("\n")
}

struct Outcome {
    name: &'static str,
    folder: TempDir,
}

impl Outcome {
    fn of(name: &'static str, options: &str) -> Self {
        let folder = tempdir().unwrap();
        blockid(&folder, &format!("run {name} --rivals 0 {options}"), 0);
        Self { name, folder }
    }

    fn table(&self, table: &str) -> Csv {
        Csv::read(self.folder.path().join(format!("results/{}/{table}.csv", self.name)))
    }

    /// The summary, and the claims without their prose.
    fn key_numbers(&self) -> String {
        let lines = |csv: Csv| {
            let kept: Vec<bool> =
                csv.header.iter().map(|name| name != "claim" && name != "note").collect();
            let line = |row: &Vec<String>| {
                let cells = row.iter().zip(&kept).filter(|(_, kept)| **kept);
                cells.map(|(cell, _)| cell.as_str()).collect::<Vec<_>>().join(",")
            };
            [&csv.header].into_iter().chain(&csv.rows).map(line).collect::<Vec<_>>().join("\n")
        };
        format!("{}\n\n{}", lines(self.table("summary")), lines(self.table("claims")))
    }

    fn assert_snapshot(&self) {
        let numbers = reconciled(&self.key_numbers(), &stored_snapshot(self.name));
        insta::with_settings!({
            snapshot_path => Path::new("../snapshots"),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, { insta::assert_snapshot!(self.name, numbers) });
    }
}

fn stored_snapshot(name: &str) -> String {
    let file = std::fs::read_to_string(repository(&format!("tests/snapshots/{name}.snap")));
    let body = file.unwrap_or_default().splitn(3, "---").nth(2).unwrap_or_default().to_owned();
    body.trim().replace('\r', "")
}

#[test]
fn a_snapshot_forgives_rounding_but_not_one_percent() {
    let stored = "rmse,0.125,reproduced";
    assert_eq!(reconciled("rmse,0.124999,reproduced", stored), stored);
    assert_ne!(reconciled("rmse,0.12625,reproduced", stored), stored);
    assert_ne!(reconciled("rmse,0.125,partly", stored), stored);
}

#[test]
fn a_coefficient_changed_by_one_percent_breaks_the_snapshot() {
    let changed = Outcome::of("catalytic-rod", "--set reaction=50.5").key_numbers();
    let stored = stored_snapshot("catalytic-rod");
    let reconciled = reconciled(&changed, &stored);
    assert_eq!(reconciled.lines().count(), stored.lines().count());
    assert_ne!(reconciled, stored);
}

// The expected values below come from a separate implementation in SciPy.

#[test]
fn catalytic_rod() {
    let outcome = Outcome::of("catalytic-rod", "");
    let rmse = |variant| outcome.table("summary").only("variant", variant).numbers("rmse");
    assert_within(&rmse("simultaneous"), &[4.05, 2.18, 0.354, 0.0269], 0.1);
    assert_within(&rmse("sequential"), &[4.05, 3.62, 3.15, 1.63], 0.1);
    assert_within(&rmse("weighted"), &[0.0269; 4], 0.1);
    outcome.assert_snapshot();
}

#[test]
fn packed_bed() {
    let outcome = Outcome::of("packed-bed", "");
    let rmse = outcome.table("summary").only("variant", "simultaneous").numbers("rmse");
    assert_within(&rmse, &[0.0350, 0.00695, 0.00115, 0.000628], 0.1);
    outcome.assert_snapshot();
}

#[test]
fn distillation_mpc() {
    let outcome = Outcome::of("distillation-mpc", "");
    let summary = outcome.table("summary");
    let value = |case: &str, measure| {
        summary.only("case", case).only("measure", measure).numbers("value")[0]
    };
    let p = |case| [value(case, "p1"), value(case, "p2")];
    assert_within(&p("arx without noise"), &[2.0, 1.0], 1e-4);
    assert_within(&p("decoupled without noise"), &[1.375, 0.5882], 1e-4);
    assert_within(&p("exact dominant"), &[-0.982, 0.851], 1e-3);
    assert!((23.0..38.0).contains(&value("N = 255", "nrmse")));
    let exact = ["arx", "decoupled", "dominant", "direct"]
        .map(|name| value(&format!("exact {name}"), "ise"));
    assert_within(&exact, &[40.51, 43.06, 34.14, 33.46], 0.005);
    outcome.assert_snapshot();
}

#[test]
fn cstr() {
    let outcome = Outcome::of("cstr", "");
    let summary = outcome.table("summary");
    let published = summary.only("case", "as published").numbers("fit");
    let damped = summary.only("case", "damped").only("level", "2.0").numbers("fit");
    let accepted = [95.8..97.6, 98.4..99.1, 88.3..89.2, 98.2..99.0];
    assert_eq!(published.len() + damped.len(), accepted.len());
    for (fit, range) in published.iter().chain(&damped).zip(accepted) {
        assert!(range.contains(fit), "{fit} is not in {range:?}");
    }
    outcome.assert_snapshot();
}

#[test]
#[expect(clippy::approx_constant, reason = "one width happens to be 3.14")]
fn interval_bounds() {
    let outcome = Outcome::of("interval-bounds", "");
    // Each band, the tolerance of its width, and for each task the fresh coverages and the widths.
    #[rustfmt::skip]
    let expected = [
        ("theorem 2", 0.2, [[93.1, 93.3, 2.48, 2.82], [92.6, 93.8, 36.1, 36.9]]),
        ("theorem 2 with limits", 0.2, [[93.1, 93.3, 2.48, 2.82], [95.3, 95.0, 71.0, 78.1]]),
        ("theorem 2 scaled", 0.2, [[88.4, 90.1, 1.74, 2.08], [90.9, 91.6, 28.9, 30.6]]),
        ("theorem 1", 0.25, [[95.3, 95.3, 12.7, 15.8], [94.0, 94.0, 105.0, 108.0]]),
        ("theorem 1 with 8 filters", 0.25, [[87.1, 87.1, 0.651, 0.479], [89.1, 89.1, 98.3, 97.1]]),
        ("least width", 0.2, [[87.3, 88.0, 1.70, 1.90], [90.2, 90.6, 25.5, 26.3]]),
        ("least width volterra logit", 0.2, [[91.6, 90.8, 0.217, 0.334], [92.0, 92.6, 12.7, 12.5]]),
        ("conformal 95", 0.5, [[96.1, 96.0, 2.72, 3.14], [95.7, 95.8, 41.5, 42.5]]),
        ("conformal 95 volterra logit", 0.5, [[95.2, 96.7, 0.292, 0.496], [94.7, 95.3, 13.3, 15.5]]),
        ("conformal 99 volterra logit", 0.5, [[98.8, 99.0, 0.490, 0.893], [98.6, 99.1, 20.2, 30.7]]),
    ];
    let (summary, scores) = (outcome.table("summary"), outcome.table("scores"));
    for (band, tolerance, tasks) in expected {
        for (task, expected) in ["mild", "strong"].into_iter().zip(tasks) {
            let of = |table: &Csv, measure| {
                table
                    .only("example", task)
                    .only("case", band)
                    .starting("measure", measure)
                    .numbers("value")
            };
            assert_within(&of(&summary, "width x"), &expected[2..], tolerance);
            let coverage = of(&summary, "fresh coverage");
            assert!(
                coverage.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 6.0),
                "{band}, {task}: {coverage:?}"
            );
            assert!(
                band.starts_with("conformal")
                    || of(&scores, "training coverage").iter().all(|x| *x == 100.0),
                "{band}"
            );
        }
    }
    let claims = outcome.table("claims");
    assert_within(&claims.only("id", "table3-optimal").numbers("reproduced"), &[175.2328], 1e-5);
    for id in ["table3-follows", "extra-narrower-band"] {
        assert_eq!(claims.only("id", id).only("verdict", "reproduced").rows.len(), 1);
    }
    outcome.assert_snapshot();
}
