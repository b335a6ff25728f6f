//! The committed results: against a fresh run, against what must hold of any, and against an
//! independent computation.

use std::collections::BTreeSet;

use blockid::Settings;
use blockid::experiments::{Reproduction, names};

use crate::support::{Csv, assert_within, blockid, repository, stored_tables};

struct Stored(&'static str);

impl Stored {
    fn table(&self, table: &str) -> Csv {
        Csv::stored(self.0, table)
    }
}

/// `make verify` recomputes the comparisons with other methods too.
#[test]
fn the_stored_tables_and_figures_are_those_of_a_fresh_run() {
    blockid(repository(""), "verify --all --quick", 0);
}

#[test]
fn every_experiment_has_the_shared_tables_with_its_default_settings() {
    for name in names() {
        let header = |table| Csv::stored(name, table).header;
        let summary: BTreeSet<String> = header("summary").into_iter().collect();
        assert!(
            ["example", "case", "measure", "value", "low", "high"]
                .iter()
                .all(|x| summary.contains(*x)),
            "{name}"
        );
        assert_eq!(
            header("claims")[8..13],
            ["source", "reading", "kind", "control", "control_verdict"]
        );
        let steps = Csv::stored(name, "extra-steps");
        let settings = Csv::stored(name, "settings");
        assert!(
            steps.only("step", "1").texts("origin").iter().all(|origin| *origin == "paper"),
            "{name}"
        );
        for setting in Reproduction::named(name).unwrap().settings() {
            assert_eq!(
                settings.only("key", &setting.key).texts("value"),
                [setting.value],
                "{name}"
            );
        }
    }
}

#[test]
fn every_stored_figure_has_its_data_and_a_letter_on_each_panel() {
    for entry in blockid_experiments::EXPERIMENTS {
        let results =
            blockid_report::Results::read(&repository(&format!("results/{}", entry.name))).unwrap();
        for figure in (entry.make)().figures(&results) {
            assert!(figure.failure.is_none() && figure.is_lettered(), "{}", figure.name);
        }
    }
}

#[test]
fn the_library_returns_the_frames_that_the_command_writes() {
    let folder = tempfile::tempdir().unwrap();
    blockid(&folder, "run cstr --rivals 0 --seed 4 --set replicates=2", 0);
    let mut experiment = Reproduction::named("cstr").unwrap().rivals(0).seed(blockid::Seed(4));
    experiment.set("replicates", "2").unwrap();
    let frames = experiment.run().unwrap();
    let written = Csv::read(folder.path().join("results/cstr/runs.csv"));
    let fits = frames["runs"].column("fit").unwrap().f64().unwrap();
    assert_eq!(fits.iter().flatten().collect::<Vec<_>>(), written.numbers("fit"));
}

#[test]
fn the_manual_explains_every_column_of_every_table() {
    let page = std::fs::read_to_string(repository("docs/results.md")).unwrap();
    for (table, csv) in names().flat_map(stored_tables) {
        let is_its_row = |line: &&str| {
            line.split('|').nth(1).is_some_and(|first| first.contains(&format!("`{table}`")))
        };
        let explained: String = page.lines().filter(is_its_row).collect();
        for column in &csv.header {
            assert!(
                explained.contains(&format!("`{column}`")),
                "docs/results.md lacks `{column}` of `{table}`"
            );
        }
    }
}

/// Another optimum of the linear programmes would have other bounds, but all this would still hold.
#[test]
fn biagiolas_tables_are_feasible_and_have_their_objectives_value() {
    let stored = Stored("interval-bounds");
    let is_ordered = |table: &Csv, columns: [&str; 2]| {
        let [low, high] = columns.map(|column| table.numbers(column));
        low.iter().zip(high).all(|(low, high)| *low <= high + 1e-5 * high.abs())
    };
    for (name, table) in stored_tables(stored.0).filter(|(name, _)| name.starts_with("table")) {
        assert!(is_ordered(&table, ["low", "high"]), "{name}");
    }
    let first_seed = stored.table("scores").only("example", "declared").only("replicate", "0");
    for (case, theta, factors, band) in [
        ("theorem 2", "table2-theta", "table3-factors", "band"),
        (
            "theorem 2 with limits",
            "table4-theta-with-limits",
            "table5-factors-with-limits",
            "band-with-limits",
        ),
    ] {
        let theta = stored.table(theta);
        let factors = stored.table(factors);
        let objective =
            first_seed.only("case", case).only("measure", "sum of widths").numbers("value");
        assert_within(&[theta.numbers("width").iter().sum()], &objective, 1e-4);
        assert!(
            is_ordered(&theta, ["factored_low", "low"])
                && is_ordered(&theta, ["high", "factored_high"])
        );

        // Each factored interval is the product of its h and its p.
        for row in &theta.rows {
            let [output, pole, power, input, term] = [0, 1, 2, 3, 4].map(|j| &row[j]);
            let h = factors.only("parameter", &format!("h {output} pole {pole} term {term}"));
            let p = factors
                .only("parameter", &format!("p pole {pole} power {power} {input}"))
                .numbers("low")[0];
            let ends = if p > 0.0 { ["low", "high"] } else { ["high", "low"] };
            assert_within(
                &ends.map(|end| p * h.numbers(end)[0]),
                &[8, 9].map(|j| row[j].parse().unwrap()),
                1e-4,
            );
        }
        let training = stored.table(band).only("record", "training");
        let [low, measured, high] =
            ["low", "measured", "high"].map(|column| training.numbers(column));
        assert!(
            (0..low.len()).all(|k| low[k] - 1e-5 <= measured[k] && measured[k] <= high[k] + 1e-5)
        );
    }
}

// The expected values below come from a separate implementation in SciPy.

#[test]
fn catalytic_rod() {
    let outcome = Stored("catalytic-rod");
    let rmse = |variant| outcome.table("summary").only("variant", variant).numbers("rmse");
    assert_within(&rmse("simultaneous"), &[4.05, 2.18, 0.354, 0.0269], 0.1);
    assert_within(&rmse("sequential"), &[4.05, 3.62, 3.15, 1.63], 0.1);
    assert_within(&rmse("weighted"), &[0.0269; 4], 0.1);
    let on_the_task = outcome.table("extra-rivals").only("method", "multichannel");
    assert!(on_the_task.numbers("median_rmse")[0] < 0.25);
}

#[test]
fn packed_bed() {
    let outcome = Stored("packed-bed");
    let rmse = outcome.table("summary").only("variant", "simultaneous").numbers("rmse");
    assert_within(&rmse, &[0.0350, 0.00695, 0.00115, 0.000628], 0.1);
}

#[test]
fn distillation_mpc() {
    let outcome = Stored("distillation-mpc");
    let summary = outcome.table("summary");
    let value = |example, case: &str, measure| {
        summary
            .only("example", example)
            .only("case", case)
            .only("measure", measure)
            .numbers("value")[0]
    };
    let p = |example, case| ["p1", "p2"].map(|entry| value(example, case, entry));
    let fixed = "example 3, fixed set-points";
    assert_within(&p("example 1, without noise", "arx"), &[2.0, 1.0], 1e-4);
    assert_within(&p("example 1, without noise", "decoupled"), &[1.375, 0.5882], 1e-4);
    assert_within(&p(fixed, "exact dominant"), &[-0.982, 0.851], 1e-3);
    assert!((23.0..38.0).contains(&value("example 1", "hammerstein", "nrmse")));
    let exact = ["arx", "decoupled", "dominant", "direct"]
        .map(|name| value(fixed, &format!("exact {name}"), "ise"));
    assert_within(&exact, &[40.51, 43.06, 34.14, 33.46], 0.005);
}

#[test]
fn cstr() {
    let outcome = Stored("cstr");
    let summary = outcome.table("summary");
    let published = summary.only("case", "as published").numbers("fit");
    let damped = summary.only("case", "damped").only("level", "2.0").numbers("fit");
    let accepted = [95.8..97.6, 98.4..99.1, 88.3..89.2, 98.2..99.0];
    assert_eq!(published.len() + damped.len(), accepted.len());
    for (fit, range) in published.iter().chain(&damped).zip(accepted) {
        assert!(range.contains(fit), "{fit} is not in {range:?}");
    }
}

#[test]
#[expect(clippy::approx_constant, reason = "one width happens to be 3.14")]
fn interval_bounds() {
    let outcome = Stored("interval-bounds");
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
    let summary = outcome.table("summary");
    let scores = outcome.table("scores");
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
    assert_within(
        &summary.only("measure", "least sum of widths").numbers("value"),
        &[175.2328],
        1e-5,
    );
    for id in ["table3-follows", "extra-narrower-band"] {
        assert_eq!(claims.only("id", id).only("verdict", "reproduced").rows.len(), 1);
    }
}
