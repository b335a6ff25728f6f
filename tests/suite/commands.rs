//! The contract of the command line.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::tempdir;

use crate::support::blockid;

const QUICK_ROD: &str = "run catalytic-rod --rivals 0 --set replicates=2 --set sensor-counts=5,19";

/// Every file under a folder, by its path from there.
fn files(root: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut found, mut folders) = (BTreeMap::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else {
                found.insert(path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).unwrap());
            }
        }
    }
    found
}

fn replace_in(path: &Path, old: &str, new: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(old), "{old} is not in {path:?}");
    fs::write(path, text.replacen(old, new, 1)).unwrap();
}

#[test]
fn list_shows_settings_with_their_defaults() {
    let listed = blockid(".", "list", 0).stdout;
    for expected in
        ["catalytic-rod", "packed-bed", "multichannel", "rate=2.05", "rate=20.5", "cells=200"]
    {
        assert!(listed.contains(expected), "{expected}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_thread_count() {
    let [one, three] = [1, 3].map(|threads| {
        let folder = tempdir().unwrap();
        blockid(&folder, &format!("run --rivals 1 --set replicates=2 --threads {threads}"), 0);
        files(folder.path())
    });
    assert!(one.keys().eq(three.keys()));
    for (path, bytes) in &one {
        assert!(three[path] == *bytes, "{path:?} differs");
    }
}

#[test]
fn verify_uses_the_stored_settings_names_a_changed_cell_and_writes_nothing() {
    let folder = tempdir().unwrap();
    blockid(&folder, &format!("{QUICK_ROD} --seed 7 --set rate=3"), 0);
    assert!(blockid(&folder, "verify", 0).stderr.contains("packed-bed has no stored results"));

    replace_in(&folder.path().join("results/catalytic-rod/spectrum.csv"), "1,1.0", "1,1.01");
    fs::write(folder.path().join("results/catalytic-rod/stale.csv"), "x\n1\n").unwrap();
    let before = files(folder.path());
    let report = blockid(&folder, "verify catalytic-rod", 1).stdout;
    assert!(report.contains("spectrum.csv: line 2, column relative_singular_value"), "{report}");
    assert!(report.contains("stale.csv") && report.contains("2 differing"), "{report}");
    assert!(files(folder.path()) == before);
}

#[test]
fn verify_catches_a_coefficient_changed_by_one_percent() {
    let folder = tempdir().unwrap();
    blockid(&folder, &format!("{QUICK_ROD} --set reaction=50.5"), 0);
    replace_in(
        &folder.path().join("results/catalytic-rod/settings.csv"),
        "reaction,50.5",
        "reaction,50",
    );
    let report = blockid(&folder, "verify catalytic-rod", 1).stdout;
    assert!(report.contains("field.csv") && report.contains("summary.csv"));
}

#[test]
fn the_gallery_keeps_other_experiments_and_flags_changed_settings() {
    let folder = tempdir().unwrap();
    blockid(&folder, QUICK_ROD, 0);
    blockid(
        &folder,
        "run packed-bed --rivals 0 --set packed-bed.replicates=1 --set sensor-counts=4,8",
        0,
    );
    let gallery = fs::read_to_string(folder.path().join("figures/README.md")).unwrap();
    assert!(gallery.contains("`replicates=2`") && gallery.contains("`replicates=1`"));
    let figures = files(&folder.path().join("figures"));
    assert_eq!(figures.len(), 1 + 2 * 18);
    for path in figures.keys().filter(|path| !path.ends_with("README.md")) {
        assert!(
            gallery.contains(&format!("({})", path.display())),
            "{path:?} is not in the gallery"
        );
    }
}

#[test]
fn bad_usage_exits_2_with_its_cause_and_writes_nothing() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("bad.csv"), "t,u1\n0,1\n1,high\n").unwrap();
    fs::write(folder.path().join("wide.csv"), "t,u1,u2\n0,1,1\n").unwrap();
    fs::write(folder.path().join("long.csv"), "1".repeat(3 << 20)).unwrap();
    let before = files(folder.path());
    let cases = [
        ("run catalitic-rod", "did you mean `catalytic-rod`"),
        ("run --set sensor=5", "did you mean `sensors`"),
        ("run --set replicates=0", "from 1 to"),
        ("run --set replicates", "KEY=VALUE"),
        ("run packed-bed --set sensor-counts=9,4", "increasing"),
        ("run --threads 0", "--threads"),
        ("run --out bad.csv", "--out bad.csv"),
        ("verify", "`blockid run catalytic-rod --out .`"),
        ("simulate bed bad.csv", "did you mean `packed-bed`"),
        ("simulate rod missing.csv", "missing.csv"),
        ("simulate rod wide.csv", "2 input column(s) were found, but 4"),
        ("simulate packed-bed wide.csv", "--inputs"),
        ("simulate packed-bed bad.csv", "bad.csv: line 3, column `u1`"),
        ("simulate packed-bed long.csv", "longer than the limit"),
    ];
    for (arguments, cause) in cases {
        let output = blockid(&folder, arguments, 2);
        assert!(
            output.stderr.contains(cause) && output.stdout.is_empty(),
            "{arguments}: {}",
            output.stderr
        );
    }
    assert!(files(folder.path()) == before);
}

#[test]
fn simulate_picks_columns_and_reports_a_singularity_in_the_files_time() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("named.csv"), "t,u\n100,1\n100.5,-9\n101,0\n").unwrap();
    fs::write(folder.path().join("bare.csv"), "7,1\n7,0\n").unwrap();
    let failed = blockid(&folder, "simulate packed-bed named.csv", 1);
    assert!(
        failed.stderr.contains("y = -1") && failed.stderr.contains("t = 100.5"),
        "{}",
        failed.stderr
    );
    let printed =
        blockid(&folder, "simulate packed-bed bare.csv --inputs 2 --dt 0.5 --set sensors=2", 0)
            .stdout;
    assert!(printed.starts_with("t,y1,y2\n0,0,0\n0.5,0."), "{printed}");
}
