//! `auto` on the public data sets. `make test-accuracy` runs the tests that need them if
//! `BLOCKID_DATA` is set.

use std::fs;

use tempfile::tempdir;

use crate::support::{Csv, blockid};

#[test]
#[ignore = "needs BLOCKID_DATA"]
fn auto_keeps_its_accuracy_on_the_public_data() {
    let limits: [(&str, &str, f64); 6] = [
        ("wiener-hammerstein", "rmse", 0.275e-3),
        ("silverbox", "rmse of test 1", 0.23e-3),
        ("silverbox", "rmse of test 2", 0.30e-3),
        ("silverbox", "rmse of test 3", 0.23e-3),
        ("heat-exchanger", "rmse", 0.15),
        // Only a guard against getting worse: the best peer reaches 0.44.
        ("glass-furnace", "rmse", 0.51),
    ];
    let folder = tempdir().unwrap();
    let tasks =
        "--task wiener-hammerstein --task silverbox --task heat-exchanger --task glass-furnace";
    blockid(&folder, &format!("compare {tasks} --method auto --out ."), 0);
    let [scores, measures] =
        ["scores.csv", "measures.csv"].map(|name| Csv::read(folder.path().join(name)));
    for (task, measure, limit) in limits {
        let measured = if measure == "rmse" {
            scores.only("task", task).numbers("rmse")
        } else {
            measures.only("task", task).only("measure", measure).numbers("value")
        };
        assert!(measured[0] <= limit, "{task}, {measure}: {measured:?}");
    }

    // This one depends on the random starts.
    blockid(&folder, "compare --task cascaded-tanks --method auto --replicates 3 --out .", 0);
    let median = Csv::read(folder.path().join("summary.csv")).numbers("median_rmse")[0];
    assert!(median <= 0.32, "{median}");
}

#[test]
fn an_absent_data_file_is_named_with_its_source() {
    let folder = tempdir().unwrap();
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("blockid");
    command.current_dir(&folder).env_remove("BLOCKID_DATA").args([
        "compare",
        "--task",
        "silverbox",
        "--out",
        "out",
    ]);
    let printed =
        String::from_utf8_lossy(&command.assert().code(1).get_output().stderr).into_owned();
    assert!(
        printed.contains("nonlinearbenchmark.org/benchmarks/silverbox")
            && printed.contains("SNLS80mV.mat")
    );
}

#[test]
fn a_changed_data_file_is_refused() {
    let folder = tempdir().unwrap();
    fs::create_dir_all(folder.path().join("heat-exchanger/original")).unwrap();
    fs::write(folder.path().join("heat-exchanger/original/exchanger.dat"), "1 2 3\n").unwrap();
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("blockid");
    command.current_dir(&folder).env("BLOCKID_DATA", ".").args([
        "compare",
        "--task",
        "heat-exchanger",
        "--out",
        "out",
    ]);
    assert!(
        String::from_utf8_lossy(&command.assert().code(2).get_output().stderr).contains("SHA-256")
    );
}
