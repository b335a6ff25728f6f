//! The contract of the command line.

use std::fs;

use blockid::Seed;
use tempfile::tempdir;

use crate::support::{blockid, files};

const QUICK_ROD: &str = "run catalytic-rod --rivals 0 --set replicates=2 --set sensor-counts=5,19";

#[test]
fn list_shows_settings_with_their_defaults() {
    let listed = blockid(".", "list", 0).stdout;
    for expected in
        ["catalytic-rod", "packed-bed", "multichannel", "rate=2.05", "rate=20.5", "cells=200"]
    {
        assert!(listed.contains(expected), "{expected}");
    }
}

fn log_of_two_outputs() -> String {
    let mut stream = Seed(1).stream("log", 0);
    let mut states = [0.0; 2];
    let row = |_| {
        let u = stream.uniform(-1.0, 1.0);
        let [y1, y2] = states.map(|state| state + 0.02 * stream.gaussian());
        states = [0.8 * states[0] + u + 0.4 * u * u, 0.5 * states[1] + 0.1 * states[0]];
        format!("{u},{y1},{y2}\n")
    };
    format!("u1,y1,y2\n{}", (0..300).map(row).collect::<String>())
}

#[test]
fn the_bytes_do_not_depend_on_the_thread_count() {
    let [one, three] = [1, 3].map(|threads| {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join("two.csv"), log_of_two_outputs()).unwrap();
        for command in [
            "run --rivals 0 --set replicates=2",
            "run cstr --rivals 1 --set replicates=2",
            // Several outputs are searched side by side.
            "fit two.csv --model two.json",
        ] {
            blockid(&folder, &format!("{command} --threads {threads}"), 0);
        }
        files(folder.path())
    });
    assert!(one.keys().eq(three.keys()));
    for (path, bytes) in &one {
        assert!(three[path] == *bytes, "{path:?} differs");
    }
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
    assert_eq!(figures.len(), 1 + 3 * 22);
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
        ("compare --task cstr:repeats=2 --out study", "no grid record"),
        ("run --threads 0", "--threads"),
        ("run --out bad.csv", "cannot be written"),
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
