//! What `verify` and `run --replace` catch, on results that are changed on purpose.

use std::fs;
use std::path::Path;

use tempfile::{TempDir, tempdir};

use crate::support::{blockid, files, replace_in, repository};

const QUICK: &str = "run cstr --rivals 0 --set replicates=2";
const FIGURE: &str = "figures/cstr/fig03-example1-low-order";

fn stored(command: &str) -> TempDir {
    let folder = tempdir().unwrap();
    blockid(&folder, command, 0);
    folder
}

fn copy_of(source: &Path) -> TempDir {
    let folder = tempdir().unwrap();
    for (path, bytes) in files(source) {
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

#[test]
fn verify_uses_the_stored_settings_names_a_changed_cell_and_writes_nothing() {
    let folder = stored(
        "run catalytic-rod --rivals 0 --set replicates=2 --set sensor-counts=5,19 --seed 7 --set rate=3",
    );
    assert!(blockid(&folder, "verify", 0).stderr.contains("packed-bed has no stored results"));

    replace_in(&folder.path().join("results/catalytic-rod/spectrum.csv"), "1,1.0", "1,1.01");
    replace_in(
        &folder.path().join("results/catalytic-rod/settings.csv"),
        "reaction,50",
        "reaction,50.5",
    );
    let before = files(folder.path());
    let report = blockid(&folder, "verify catalytic-rod", 1).stdout;
    assert!(report.contains("spectrum.csv: line 2, column relative_singular_value"), "{report}");
    assert!(
        report.contains("field.csv") && report.contains("summary.csv"),
        "a coefficient moved by 1%"
    );
    assert!(files(folder.path()) == before);
}

#[test]
fn verify_names_each_figure_or_table_that_differs_is_missing_or_is_left_over() {
    let whole = stored(QUICK);
    type Damage = fn(&Path);
    let cases: [(Damage, &[&str]); 6] = [
        (
            |root| {
                replace_in(&root.join(format!("{FIGURE}.svg")), "Plant", "Model");
                fs::copy(
                    root.join(format!("{FIGURE}.png")),
                    root.join("figures/cstr/fig06-reactor-outputs.png"),
                )
                .unwrap();
                fs::rename(root.join(format!("{FIGURE}.png")), root.join("figures/cstr/old.png"))
                    .unwrap();
                fs::write(root.join("results/cstr/stale.csv"), "x\n1\n").unwrap();
            },
            &[
                "low-order.svg: differs",
                "outputs.png: differs",
                "low-order.png: missing",
                "old.png: left over",
                "stale.csv: left over",
                "cstr: 5 differing",
            ],
        ),
        (
            |root| {
                replace_in(&root.join("figures/README.md"), "**not reproduced**", "**reproduced**")
            },
            &["README.md: its part on cstr"],
        ),
        (
            |root| replace_in(&root.join("figures/README.md"), "# Figures", "# Pictures"),
            &["README.md: differs", "cstr: matches"],
        ),
        (
            |root| fs::remove_file(root.join("results/cstr/readings.csv")).unwrap(),
            &["readings.csv: lacks the whole table"],
        ),
        (
            |root| fs::write(root.join("results/cstr/iterates.csv"), "").unwrap(),
            &["iterates.csv", "cstr: not compared"],
        ),
        (|root| fs::create_dir(root.join("figures/packed-bed")).unwrap(), &["packed-bed: missing"]),
    ];
    for (damage, expected) in cases {
        let folder = copy_of(whole.path());
        damage(folder.path());
        let report = blockid(&folder, "verify", 1).stdout;
        assert!(
            expected.iter().all(|part| report.contains(part)),
            "{expected:?} is not in {report}"
        );
    }

    fs::create_dir(whole.path().join("results/renamed")).unwrap();
    blockid(&whole, "verify", 0);
    let report = blockid(&whole, "verify --all", 1).stdout;
    assert!(
        report.contains("renamed: left over") && report.contains("interval-bounds: missing"),
        "{report}"
    );
    replace_in(&whole.path().join("results/cstr/settings.csv"), "format,3", "format,4");
    assert!(blockid(&whole, "verify", 2).stderr.contains("upgrade blockid"));
}

#[test]
fn the_rivals_are_compared_and_a_quick_check_still_misses_none_of_their_tables() {
    let folder = stored("run cstr --rivals 1 --set replicates=2");
    let table = |name: &str| folder.path().join(format!("results/cstr/extra-{name}.csv"));
    fs::remove_file(table("rivals-measures")).unwrap();
    assert!(blockid(&folder, "verify --quick", 1).stdout.contains("measures.csv: missing"));
    replace_in(&table("rivals"), "cstr,arx,1,0,0.0", "cstr,arx,1,0,0.1");
    assert!(blockid(&folder, "verify", 1).stdout.contains("column median_rmse"));
}

#[test]
fn replacing_says_what_moved_and_only_then_is_a_stray_file_removed() {
    let folder = stored(QUICK);
    let stray = folder.path().join("results/cstr/mine.csv");
    let rivals = folder.path().join("figures/cstr/extra-rivals.png");
    [&stray, &rivals].iter().for_each(|path| fs::write(path, "x\n1\n").unwrap());
    blockid(&folder, QUICK, 0);
    assert!(stray.exists() && !rivals.exists());
    assert_eq!(
        blockid(&folder, &format!("{QUICK} --replace"), 0).stdout.lines().next(),
        Some("./results/cstr/mine.csv: removed")
    );

    fs::remove_file(folder.path().join(format!("{FIGURE}.svg"))).unwrap();
    let moved = blockid(&folder, &format!("{QUICK} --replace --set noise-factor=2"), 0).stdout;
    for part in [
        "settings.csv: line 6, column value: stored `1`, computed `2` (changed by 100%; noise-factor)",
        "runs.csv: column fit: 16 cells changed, by up to",
        "fig02-example1-iterates.svg: redrawn",
        "low-order.svg: new",
    ] {
        assert!(moved.contains(part), "{part} is not in {moved}");
    }
    assert!(!moved.contains("fig06"), "the reactor has no noise");
    blockid(&folder, "verify", 0);
}

#[test]
fn results_of_the_first_release_are_read_and_only_a_corrected_number_fails() {
    let folder = copy_of(&repository("tests/formats/results-1"));
    let report = blockid(&folder, "verify", 1).stdout;
    let (lacks, changes): (Vec<&str>, Vec<&str>) =
        report.lines().partition(|line| line.starts_with("from an earlier release"));
    for part in [
        "scores.csv: lacks the whole table",
        "claims.csv: lacks the columns source, reading, kind",
        "`example1-accurate`",
        "`example1-a3`",
        "cstr: lacks today's drawing",
    ] {
        assert!(lacks.iter().any(|line| line.contains(part)), "{part} is not in {report}");
    }
    assert!(
        changes.iter().any(|line| line
            .contains("stored `partly`, computed `not-reproduced` (changed; example3-close)")),
        "{report}"
    );
    assert!(
        changes.iter().all(|line| line.contains("claims.csv: line") || line.contains("differing")),
        "{report}"
    );

    // Without the claims that were corrected, nothing is left that fails.
    let claims = folder.path().join("results/cstr/claims.csv");
    let kept = fs::read_to_string(&claims).unwrap().lines().take(19).collect::<Vec<_>>().join("\n");
    fs::write(claims, kept).unwrap();
    assert!(blockid(&folder, "verify", 0).stdout.contains("cstr: matches"));

    // They stay in the gallery when another experiment is run beside them.
    blockid(&folder, "run packed-bed --rivals 0 --set replicates=1 --set sensor-counts=4,8", 0);
    let gallery = fs::read_to_string(folder.path().join("figures/README.md")).unwrap();
    assert!(
        gallery.contains("cstr/fig03-example1-low-order.png")
            && gallery.contains("the estimate of a3")
    );
    assert!(gallery.contains("packed-bed/fig14") && gallery.contains("`replicates=1`"));
    blockid(&folder, "verify", 0);
}

#[test]
fn results_of_the_second_release_are_read_and_only_a_verdict_or_a_search_has_changed() {
    let folder = copy_of(&repository("tests/formats/results-2"));
    let report = blockid(&folder, "verify", 1).stdout;
    let changed =
        ["column verdict", "cstr, narx", "cstr, auto", "cstr, nrmse, 4", "cstr, nrmse, 5"];
    for line in report.lines().filter(|line| line.starts_with("./")) {
        assert!(changed.iter().any(|part| line.contains(part)), "{line}");
    }
    assert!(
        report.contains("computed `not-reproduced` (changed; example3-printed-model)"),
        "{report}"
    );

    // They stay in the gallery, and are not counted under today's rules.
    blockid(&folder, "run interval-bounds --rivals 0 --set replicates=1", 0);
    let gallery = fs::read_to_string(folder.path().join("figures/README.md")).unwrap();
    for part in [
        "cstr/fig03-example1-low-order.png",
        "| judged by earlier rules |",
        "arrives at the printed model",
    ] {
        assert!(gallery.contains(part), "{part}");
    }
}
