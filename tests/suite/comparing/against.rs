//! `--against`, and the stored studies that it reads.

use std::fs;
use std::path::Path;

use blockid::bench::{Comparison, Study, StudyError};
use tempfile::{TempDir, tempdir};

use super::{read, with_scripts};
use crate::support::{Csv, blockid, repository};

#[test]
fn stored_results_of_version_1_open_whole() {
    opens_whole(1);
}

#[test]
fn stored_results_of_version_2_open_whole() {
    opens_whole(2);
}

fn opens_whole(version: usize) {
    let folder = tempdir().unwrap();
    let fixture = repository(&format!("tests/formats/comparison-{version}"));
    let _ = fs::copy(fixture.join("traces.json"), folder.path().join("traces.json"));
    fs::copy(fixture.join("comparison.json"), folder.path().join("comparison.json")).unwrap();
    blockid(&folder, "compare --report-only --out .", 0);
    let [rebuilt, stored] =
        [folder.path(), Path::new(&fixture)].map(|folder| Csv::read(folder.join("scores.csv")));
    assert!(
        stored.rows.len() == rebuilt.rows.len()
            && stored.rows.iter().zip(&rebuilt.rows).all(|(old, new)| new.starts_with(old))
    );
    assert!(read(&folder, "report.html").contains("Best and worst runs of arx"));
    fs::write(
        folder.path().join("comparison.json"),
        read(&folder, "comparison.json")
            .replace(&format!("\"version\":{version}"), "\"version\":9"),
    )
    .unwrap();
    assert!(Comparison::open(&folder).unwrap_err().to_string().contains("version 9"));
}

/// Its error is far above the outputs, so it is proportional to the number in `size`. It crashes on
/// the run whose number is in `crash`.
const GUARDED: &str = r#"echo >> count
test "$(wc -l < count)" -ne "$(cat crash)" || { echo 'out of luck' >&2; exit 3; }
sh constant.sh "$(cat size)" "$1"
"#;
const STUDY: &str =
    "compare --task chen-h --replicates 5 --threads 1 --method arx --command 'mine=sh guarded.sh'";

fn accepted() -> TempDir {
    let folder = with_scripts(&[("guarded.sh", GUARDED), ("size", "1000"), ("crash", "0")]);
    blockid(&folder, &format!("{STUDY} --out out"), 0);
    fs::create_dir(folder.path().join("accepted")).unwrap();
    fs::write(folder.path().join("accepted/comparison.json"), read(&folder, "out/comparison.json"))
        .unwrap();
    folder
}

/// All that it prints.
#[track_caller]
fn checked(folder: &TempDir, [file, text]: [&str; 2], options: &str, status: i32) -> String {
    fs::write(folder.path().join(file), text).unwrap();
    let printed = blockid(
        folder,
        &format!("{STUDY} --rerun mine --against accepted --out out {options}"),
        status,
    );
    printed.stdout + &printed.stderr
}

#[test]
fn the_check_passes_on_rounding_and_fails_on_a_rise_a_crash_or_a_loss() {
    let folder = accepted();
    assert!(read(&folder, "accepted/comparison.json").len() < 10_000);
    assert!(checked(&folder, ["size", "1000"], "", 0).contains("accepted passed"));
    assert!(!checked(&folder, ["size", "1000.00001"], "", 0).contains("  mine on chen-h got"));
    assert!(
        checked(&folder, ["size", "900"], "", 0)
            .contains("mine on chen-h improved: its error is 0.9 times")
    );

    let worse = checked(&folder, ["size", "1100"], "", 1);
    assert!(
        worse.contains("mine on chen-h got worse: its error is 1.1 times")
            && !worse.contains("arx on"),
        "{worse}"
    );
    assert!(read(&folder, "out/report.html").contains("failed on 1 of 2 stored results"));
    assert!(folder.path().join("out/figures/then-and-now.pdf").exists());
    blockid(&folder, "compare --report-only --against accepted --out out", 1);
    checked(&folder, ["size", "1100"], "--tolerance 0.15", 0);

    fs::write(folder.path().join("size"), "1000").unwrap();
    fs::write(folder.path().join("count"), "").unwrap();
    let crashed = checked(&folder, ["crash", "4"], "", 1);
    assert!(
        crashed.contains("mine on chen-h newly fails: 1 of 5 replicates, such as number 3"),
        "{crashed}"
    );

    let without = "compare --task chen-h --replicates 5 --method arx --method fir --against accepted --out out";
    let printed = blockid(&folder, without, 1);
    assert!(
        printed.stderr.contains("mine on chen-h has gone")
            && printed.stdout.contains("fir on chen-h is new")
    );
}

#[test]
fn other_data_are_named_and_not_paired() {
    let folder = accepted();
    let printed = checked(&folder, ["size", "1000"], "--seed 2", 1);
    assert!(
        printed.contains("arx on chen-h was not paired")
            && printed.contains("the seed was 1 and is 2")
    );
    let relabelled = STUDY.replace("--task chen-h", "--task chen-h=chen-h:noise=0.101");
    let printed = blockid(&folder, &format!("{relabelled} --against accepted --out out"), 1).stderr;
    assert!(printed.contains("data differ") && !printed.contains("its error is"), "{printed}");
}

#[test]
fn a_study_checked_against_its_own_folder_does_not_replace_what_it_is_checked_against() {
    let folder = accepted();
    fs::write(folder.path().join("size"), "2000").unwrap();
    for _ in 0..2 {
        blockid(&folder, &format!("{STUDY} --rerun mine --against out --out ./out"), 1);
    }
    blockid(&folder, "compare --report-only --against out --out out", 2);
    assert_eq!(read(&folder, "out/comparison.json"), read(&folder, "accepted/comparison.json"));
}

#[test]
fn on_a_real_record_each_methods_own_tolerance_decides() {
    let study = |size: &str, top: &str| {
        let method =
            |name| format!("[[method]]\nname = '{name}'\ncommand = 'sh constant.sh {size}'\n");
        let task =
            "[[task]]\nname = 'log'\ntrain = ['a.csv']\ntest = ['a.csv']\ndt = 1\nwindow = 1\n";
        format!("{top}\n{task}{}{}tolerance = 0.2\n", method("strict"), method("loose"))
    };
    let folder = with_scripts(&[
        ("a.csv", "u,y1\n1,1\n2,0\n1,0\n3,0\n"),
        ("then.toml", &study("1", "")),
        ("now.toml", &study("1.06", "against = 'then'")),
    ]);
    blockid(&folder, "compare then.toml --out then", 0);
    let printed = blockid(&folder, "compare now.toml --out now", 1).stderr;
    assert!(
        printed.contains("strict on log got worse") && !printed.contains("loose on log got"),
        "{printed}"
    );
    blockid(&folder, "compare now.toml --out now --tolerance 0.07", 0);
    fs::write(folder.path().join("a.csv"), "u,y1\n1,1\n2,0\n1,0\n4,0\n").unwrap();
    assert!(
        blockid(&folder, "compare now.toml --out now --tolerance 9", 1)
            .stderr
            .contains("data differ")
    );
}

#[test]
fn a_study_of_the_first_release_serves_for_the_check() {
    let study = |tasks: [&str; 2]| {
        let study = tasks.iter().try_fold(Study::new(), |study, task| study.task(task)).unwrap();
        let study = study
            .method("arx")
            .unwrap()
            .replicates(2)
            .against(repository("tests/formats/comparison-1"));
        let out = tempdir().unwrap();
        let Err(StudyError::Check(causes)) = study.tolerance(1e-6).run(&out) else {
            panic!("some methods have gone")
        };
        (causes, Comparison::open(&out).unwrap().changes())
    };
    let (causes, changes) = study(["chen-h", "column-a-mild"]);
    assert!(
        causes.contains("crash on chen-h has gone") && !causes.contains("staged-fir"),
        "{causes}"
    );
    // The first release chose the order of `arx` on other samples, so its runs are paired but not
    // the same.
    let (gone, paired): (Vec<_>, Vec<_>) =
        changes.iter().partition(|line| line.ends_with("has gone"));
    let is_alike = |line: &&String| line.starts_with("arx on") && line.contains("within chance");
    assert!(gone.len() == 4 && paired.iter().all(is_alike), "{changes:?}");
    let (causes, _) = study(["chen-h=chen-h:samples=300", "column-a-mild"]);
    assert!(
        causes.contains("arx on chen-h was not paired") && !causes.contains("arx on column-a-mild"),
        "{causes}"
    );
}

#[test]
fn a_check_that_cannot_be_made_is_refused_before_anything_runs() {
    let folder = with_scripts(&[("comparison.json", "{}")]);
    for (options, cause) in [
        ("--against nowhere", "nowhere/comparison.json"),
        ("--against .", "not the results of a comparison"),
        ("--against . --tolerance -1", "at least 0"),
        ("--tolerance 0.1", "needs --against"),
        ("--baseline ark", "did you mean `arx`"),
        ("--rerun ark", "did you mean `arx`"),
        ("--depends ark=constant.sh", "did you mean `arx`"),
        ("--depends arx=nothing.py", "nothing.py"),
        ("--measure error", "one of rmse, nrmse"),
    ] {
        let printed =
            blockid(&folder, &format!("compare --task chen-h --method arx --out out {options}"), 2);
        assert!(printed.stderr.contains(cause), "{options}: {}", printed.stderr);
    }
    assert!(!folder.path().join("out").exists());
}
