//! Sweeps, and what a study gives a paper.

use std::fs;

use super::{read, runs, scores, with_scripts};
use crate::support::{Csv, blockid, files};

#[test]
fn each_setting_that_varies_is_a_column_and_a_figure() {
    let study = "replicates = 2\nmethods = ['fir']\n[[method]]\nname = 'mine'\ncommand = 'sh last.sh'\nsettings = { noise = [1, 2], rank = 'a' }\n\
        [[task]]\nname = 'chen-h'\nnoise = [0, 0.5]\nsettings = { samples = [200, 300] }\n";
    let folder =
        with_scripts(&[("study.toml", study), ("last.sh", "sh constant.sh \"${1#*=}\" \"$3\"")]);
    let printed = blockid(&folder, "compare study.toml --out out", 0).stdout;
    assert!(
        printed.contains("Your method mine:rank=a (mean of 2 settings) ranks 2nd of 2")
            && printed.contains("the 4 points of chen-h"),
        "{printed}"
    );
    for table in [scores(&folder), Csv::parse(&read(&folder, "out/summary.csv"))] {
        assert!(
            table.header.ends_with(&["task_noise", "samples", "method_noise"].map(String::from)),
            "{:?}",
            table.header
        );
        let point = table.only("task", "chen-h:noise=0.5:samples=300");
        assert!(
            point.only("method", "mine:noise=2:rank=a").rows[0]
                .ends_with(&["0.5", "300", "2"].map(String::from))
        );
        assert_eq!(point.only("method", "fir").texts("method_noise")[0], "");
    }

    let figures = || files(&folder.path().join("out/figures"));
    let of_kind = |kind: &str| {
        figures()
            .into_iter()
            .filter(|(path, _)| path.extension().is_some_and(|extension| extension == kind))
            .collect::<Vec<_>>()
    };
    assert_eq!(of_kind("svg").len(), read(&folder, "out/report.html").matches("<svg").count());
    assert!(
        of_kind("pdf").len() == of_kind("svg").len()
            && of_kind("pdf").iter().all(|(_, bytes)| bytes.starts_with(b"%PDF-"))
    );
    assert_eq!(
        of_kind("svg")
            .iter()
            .filter(|(path, _)| path.to_string_lossy().contains("_sweep-"))
            .count(),
        3
    );

    // A later study removes the figures of this one, and no file of the user's.
    fs::write(folder.path().join("out/figures/mine.svg"), "").unwrap();
    blockid(&folder, "compare --task chen-h --method fir --replicates 1 --out out", 0);
    assert!(of_kind("svg").iter().map(|(path, _)| path.to_str().unwrap()).eq([
        "chen-h_fir_runs.svg",
        "chen-h_time.svg",
        "mine.svg"
    ]));
}

#[test]
fn the_table_and_the_baseline_are_chosen_without_running_anything() {
    let folder = with_scripts(&[("a.csv", "u,y1\n1,1\n2,0\n1,0\n3,0\n")]);
    let methods = "--command 'α_1=sh constant.sh 0.4' --command 'b=sh constant.sh 0.00001' --command crash=false";
    let printed = blockid(
        &folder,
        &format!("compare --train a.csv --test a.csv --dt 1 --window 1 {methods} --out out"),
        0,
    )
    .stdout;
    assert!(
        printed.contains("Your method α_1 ranks 2nd of 3")
            && printed.contains("Your method crash failed in every run"),
        "{printed}"
    );
    let table = read(&folder, "out/table.tex");
    assert!(table.contains(r"Task & $\alpha$\_1 & b & crash \\"), "{table}");
    assert!(
        table.contains(r"a & 0.400 & \textbf{\boldmath$1.00\times10^{-5}$} & failed \\"),
        "{table}"
    );

    let stored = read(&folder, "out/comparison.json");
    blockid(&folder, "compare --report-only --baseline b --measure ratio --out out", 0);
    assert!(read(&folder, "out/table.tex").contains(r"a & 40000 & \textbf{1.00} & failed"));
    assert_eq!(Csv::parse(&read(&folder, "out/summary.csv")).texts("baseline"), ["b"; 3]);
    fs::write(folder.path().join("out/table.tex"), "my own").unwrap();
    assert!(
        blockid(&folder, "compare --report-only --out out", 0).stderr.contains("blockid-table.tex")
    );
    assert_eq!(
        (read(&folder, "out/table.tex"), read(&folder, "out/blockid-table.tex")),
        ("my own".into(), table)
    );
    assert!(runs(&folder) == 2 && read(&folder, "out/comparison.json") == stored);
}

#[test]
fn a_diverged_run_is_drawn_and_an_invalid_model_is_reported() {
    let folder = with_scripts(&[
        (
            "wild.sh",
            "awk 'NR == 1 { print \"y1\" } NR > 1 { print (NR > 300 ? \"inf\" : NR) }' \"$1/test-1.csv\" > \"$1/prediction-1.csv\"",
        ),
        ("model.sh", "echo '{\"format\": \"other\"}' > \"$1/model.json\"; sh constant.sh 0 \"$1\""),
    ]);
    let study = "compare --task chen-h --replicates 1 --method arx --command 'wild=sh wild.sh' --command 'model=sh model.sh' --out out";
    for printed in [
        blockid(&folder, study, 0).stderr,
        blockid(&folder, study, 0).stderr,
        read(&folder, "out/report.html"),
    ] {
        assert!(
            printed.contains(
                "model on chen-h: its blocks were not scored, since model.json is invalid"
            ),
            "{printed}"
        );
    }
    assert_eq!(scores(&folder).texts("status"), ["scored", "diverged", "scored"]);
    assert!(read(&folder, "out/figures/chen-h_wild_runs.svg").contains("Diverged: replicate 0"));
    let drawn = read(&folder, "out/figures/chen-h_arx_runs.svg");
    assert!(
        ["Its worst stretch", "Its static block", "Its linear block"]
            .iter()
            .all(|title| drawn.contains(title))
    );
}
