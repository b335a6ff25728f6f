//! `show`, `predict`, `simulate --level` and the others, on the README's valve.

use std::fs;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use super::assert_near;
use crate::support::{Csv, blockid, repository};

fn fitted(options: &str) -> TempDir {
    let folder = tempdir().unwrap();
    for (from, to) in [("valve.csv", "log.csv"), ("valve-next-day.csv", "next.csv")] {
        fs::copy(repository("examples").join(from), folder.path().join(to)).unwrap();
    }
    blockid(
        &folder,
        &format!("fit log.csv --inputs valve --outputs level --model m.json {options}"),
        0,
    );
    folder
}

#[test]
fn show_gives_the_valves_gain_lag_and_dead_time() {
    let folder = fitted("");
    let shown: Value =
        serde_json::from_str(&blockid(&folder, "show m.json --at valve=70 --json", 0).stdout)
            .unwrap();
    let number = |key: &str| shown[key][0][0].as_f64().unwrap();
    assert_near(number("gain"), 0.8, 4.0 * number("gain_error"));
    assert_near(shown["time_constants"][0].as_f64().unwrap(), 19.0, 0.2);
    assert!(
        number("gain_error") < 0.005
            && number("dead_time") == 6.0
            && shown["linear"] == false
            && shown["u0"][0] == 70.0
    );
    let text = blockid(&folder, "show m.json --at valve=50", 0).stdout;
    assert!(
        ["q⁻¹", "It is flat here", "dead time 6", "time constant 19"]
            .iter()
            .all(|part| text.contains(part)),
        "{text}"
    );
    assert!(
        blockid(&folder, "show m.json --at valve=500", 0)
            .stderr
            .contains("outside the training range")
    );
    for (at, cause) in
        [("vlave=1", "did you mean `valve`"), ("valve=nan", "finite number"), ("70", "INPUT=VALUE")]
    {
        assert!(
            blockid(&folder, &format!("show m.json --at {at}"), 2).stderr.contains(cause),
            "{at}"
        );
    }
}

#[test]
fn predictions_and_bands_are_columns_and_a_band_beyond_the_data_is_flagged() {
    let folder = fitted("--method hammerstein --set shape=dead-zone");
    let next = Csv::read(folder.path().join("next.csv"));
    let written = |name: &str, row: &dyn Fn(usize, f64, f64) -> String| {
        let rows = next.numbers("valve").into_iter().zip(next.numbers("level")).enumerate();
        let text: String =
            rows.map(|(k, (u, y))| format!("{},{}\n", 2 * k, row(k, u, y))).collect();
        fs::write(folder.path().join(name), format!("t,valve,level\n{text}")).unwrap();
    };
    written("open.csv", &|k, u, y| if k < 100 { format!("{u},{y}") } else { format!("{u},") });
    written("wide.csv", &|k, u, y| format!("{},{y}", if k == 50 { 200.0 } else { u }));
    for command in
        ["predict m.json open.csv --horizon 5", "simulate m.json open.csv --level 0.95 --window 20"]
    {
        let csv = Csv::parse(&blockid(&folder, command, 0).stdout);
        assert_eq!(
            (csv.header.join(","), csv.rows.len()),
            ("t,level,level_low,level_high".into(), next.rows.len())
        );
        let [low, middle, high] =
            ["level_low", "level", "level_high"].map(|name| csv.numbers(name));
        assert!((0..low.len()).all(|k| low[k] < middle[k] && middle[k] < high[k]));
    }
    written("code.csv", &|k, u, y| format!("{u},{}", if k == 50 { -9999.0 } else { y }));
    assert!(
        blockid(&folder, "predict m.json code.csv --horizon 1", 0).stderr.contains("(time 100)")
    );
    assert!(
        blockid(&folder, "simulate m.json wide.csv --level 0.9", 0)
            .stderr
            .contains("do not trust it from t = 100")
    );
    assert!(
        blockid(&folder, "validate m.json next.csv --horizon 3", 0)
            .stdout
            .contains("the band holds 9")
    );
    for arguments in [
        "predict m.json next.csv --horizon 0",
        "predict m.json next.csv --horizon 1 --level 95",
        "validate m.json next.csv --horizon 99999",
        "validate m.json next.csv --report next.csv",
        "export m.json --to python --out m.json",
        "export m.json --to python --out log.csv",
    ] {
        blockid(&folder, arguments, 2);
    }
}

#[test]
fn a_papers_model_predicts_and_says_why_it_has_no_confidence_band() {
    let folder = fitted("--method fir");
    assert!(
        blockid(&folder, "predict m.json next.csv --horizon 1", 0)
            .stderr
            .lines()
            .all(|line| !line.contains("noise model"))
    );
    assert!(
        blockid(&folder, "simulate m.json next.csv --level 0.95", 2).stderr.contains("--refine")
    );
    assert!(blockid(&folder, "show m.json --json", 0).stdout.contains("[null]"));
}

#[test]
fn compare_scores_a_good_model_at_the_noise_and_skips_a_command_without_one() {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("zero.sh"),
        "sed -e 's/,$/,0/' \"$1/test-1.csv\" > \"$1/prediction-1.csv\"",
    )
    .unwrap();
    let study = "compare --task chen-h:noise=0.1 --method integral-hammerstein --command 'zero=sh zero.sh' --replicates 2 --out out";
    let scores = |more: &str| {
        blockid(&folder, &format!("{study} {more}"), 0);
        Csv::read(folder.path().join("out/scores.csv"))
    };
    let free = scores("");
    let ahead = scores("--horizon 1");
    assert_eq!(
        (free.texts("status"), ahead.texts("status")),
        (vec!["scored"; 4], vec!["scored", "scored", "skipped", "skipped"])
    );
    let error = |scores: &Csv| scores.only("method", "integral-hammerstein").numbers("nrmse")[0];
    assert!(
        error(&free) < 5.0 && (9.0..12.0).contains(&error(&ahead)),
        "{} {}",
        error(&free),
        error(&ahead)
    );
    assert!(
        fs::read_to_string(folder.path().join("out/report.html"))
            .unwrap()
            .contains("predictions 1 sample(s) ahead")
    );
}
