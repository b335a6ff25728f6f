//! What is run again, and what is kept.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use super::{CONSTANT, read, runs, scores, with_scripts};
use crate::support::blockid;

fn wait_until(condition: impl Fn() -> bool) {
    assert!(
        (0..3000).any(|_| condition() || (std::thread::sleep(Duration::from_millis(20)), false).1)
    );
}

fn started(folder: &TempDir, arguments: &str) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_blockid"));
    command.current_dir(folder).args(shlex::split(arguments).unwrap());
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

#[test]
fn only_what_is_new_changed_or_failed_is_run_again() {
    let folder = with_scripts(&[("flaky.sh", "test -e ready && sh constant.sh 2 \"$1\"")]);
    let run = |more: &str| {
        blockid(&folder, &format!("compare --task chen-h --replicates 2 --out out {more} --command 'a=sh constant.sh 0'"), 0).stderr
    };
    run("");
    let first = read(&folder, "out/scores.csv");
    assert!(run("").contains("0 to run, 2 cached") && read(&folder, "out/scores.csv") == first);
    assert!(
        run("--command 'b=sh flaky.sh'").contains("b on chen-h: 2 to run (not run before)")
            && runs(&folder) == 2
    );
    fs::write(folder.path().join("ready"), "").unwrap();
    assert!(run("--command 'b=sh flaky.sh'").contains("failed before") && runs(&folder) == 4);
    fs::write(folder.path().join("constant.sh"), format!("{CONSTANT}# edited")).unwrap();
    assert!(run("").contains("the file `constant.sh` changed") && runs(&folder) == 6);
    assert!(run("--afresh").contains("2 to run") && runs(&folder) == 8);
    assert!(run("--seed 5").contains("the seed changed"));
}

#[test]
fn a_script_that_changes_while_it_runs_is_not_cached() {
    let script = "sh constant.sh 0 \"$1\"; test -e runs.old || echo '# edited' >> edits.sh\n";
    let folder = with_scripts(&[("edits.sh", script)]);
    let study = "compare --task chen-h --replicates 1 --command 'a=sh edits.sh' --out out";
    blockid(&folder, study, 0);
    fs::write(folder.path().join("edits.sh"), script).unwrap();
    assert!(blockid(&folder, study, 0).stderr.contains("changed while it ran"));
}

#[test]
fn a_killed_run_loses_only_the_cell_in_flight() {
    let folder = with_scripts(&[("slow.sh", "sleep 0.1; sh constant.sh 0 \"$1\"")]);
    let study =
        "compare --task chen-h --replicates 9 --threads 1 --command 'slow=sh slow.sh' --out out";
    for reached in [2, 5] {
        let mut child = started(&folder, study);
        wait_until(|| runs(&folder) >= reached);
        child.kill().unwrap();
        child.wait().unwrap();
    }
    blockid(&folder, study, 0);
    assert!(scores(&folder).numbers("rmse").len() == 9 && runs(&folder) <= 11);
}

#[test]
fn two_processes_share_a_folder_and_its_work() {
    let folder = with_scripts(&[("slow.sh", "sleep 0.1; sh constant.sh 0 \"$1\"")]);
    let study = "compare --task chen-h --replicates 12 --command 'slow=sh slow.sh' --out out";
    let mut other = started(&folder, study);
    blockid(&folder, study, 0);
    assert!(other.wait().unwrap().success());
    assert_eq!((scores(&folder).numbers("rmse").len(), runs(&folder)), (12, 12));
}

#[test]
fn a_source_beside_a_script_or_added_to_it_runs_that_command_again_and_no_other() {
    let folder = with_scripts(&[
        ("a.sh", ". ./helper.sh; sh constant.sh $value \"$1\""),
        ("helper.sh", "value=1"),
        ("b.sh", "sh constant.sh 2 \"$1\""),
        ("weights.txt", "1"),
    ]);
    let study = "compare --task chen-h --replicates 1 --method arx --command 'a=sh a.sh' --command 'b=sh b.sh' \
        --depends b=weights.txt --depends b=old/weights.txt --out out";
    fs::create_dir(folder.path().join("old")).unwrap();
    fs::write(folder.path().join("old/weights.txt"), "0").unwrap();
    let after = |file: &str, text: &str, options: &str| {
        fs::write(folder.path().join(file), text).unwrap();
        let printed = blockid(&folder, &format!("{study} {options}"), 0).stderr;
        printed
            .lines()
            .filter_map(|line| line.strip_prefix("  "))
            .filter(|line| line.contains("to run"))
            .collect::<Vec<_>>()
            .join("; ")
    };
    after("notes.txt", "", "");
    assert_eq!(after("notes.txt", "no source", ""), "");
    assert_eq!(
        after("helper.sh", "exit 1", ""),
        "a on chen-h: 1 to run (the file `helper.sh` changed)"
    );
    assert_eq!(scores(&folder).texts("status"), ["scored", "failed", "scored"]);
    after("helper.sh", "value=3", "");
    assert_eq!(
        after("weights.txt", "2", ""),
        "b on chen-h: 1 to run (the file `weights.txt` changed)"
    );
    assert_eq!(after("notes.txt", "", "--rerun arx"), "arx on chen-h: 1 to run (--rerun)");
    // Nobody names this one, so either might load it.
    assert_eq!(after("plugin.sh", "", "").matches("`plugin.sh` changed").count(), 2);
    assert_eq!(
        after("c.sh", "sh constant.sh 4 \"$1\"", "--command 'c=sh c.sh'"),
        "c on chen-h: 1 to run (not run before)"
    );
}

#[test]
fn a_failed_run_is_kept_with_the_command_that_repeats_it_and_any_run_on_request() {
    let folder = with_scripts(&[(
        "it's.sh",
        "echo out; echo err >&2; test -e mended && sh constant.sh 0 \"$1\"",
    )]);
    let study = "compare --task chen-h --replicates 1 --method arx --command \"mine=sh it\\\\'s.sh\" --out 'o t'";
    let printed = blockid(&folder, study, 0).stderr;
    let has = |path: &str| folder.path().join("o t/runs/chen-h").join(path).exists();
    assert!(has("mine/0/train-1.csv") && !has("arx"));
    assert_eq!(read(&folder, "o t/runs/chen-h/mine/0/log.txt"), "out\nerr\n");

    fs::write(folder.path().join("mended"), "").unwrap();
    let line = printed.lines().find_map(|line| line.trim().strip_prefix("To repeat it: ")).unwrap();
    assert!(
        Command::new("sh").args(["-c", line]).current_dir("/").output().unwrap().status.success()
    );
    assert!(has("mine/0/prediction-1.csv"));
    blockid(&folder, study, 0);
    assert!(!folder.path().join("o t/runs").exists());

    assert!(
        blockid(&folder, &format!("{study} --keep"), 0).stderr.contains("its folder is to be kept")
    );
    assert!(
        ["arx/0/model.json", "arx/0/prediction-1.csv", "arx/0/log.txt", "mine/0/task.json"]
            .map(has)
            == [true; 4]
    );
    assert!(blockid(&folder, &format!("{study} --keep"), 0).stderr.contains("0 to run"));

    fs::write(folder.path().join("o t/runs/chen-h/arx/0/notes.txt"), "").unwrap();
    blockid(&folder, &format!("{study} --rerun arx"), 0);
    assert!(has("arx/0/notes.txt") && !has("arx/0/model.json"));
}
