//! `blockid compare`, with shell scripts as the external methods.
#![cfg(unix)]

mod against;
mod cache;
mod own_tasks;
mod paper;

use std::fs;
use std::time::Duration;

use blockid::bench::{Predictor, Problem, Status, Study};
use blockid::model::Simulation;
use tempfile::{TempDir, tempdir};

use crate::support::{Csv, blockid};

/// Predicts its first argument everywhere, and notes each run in `runs`.
const CONSTANT: &str = r#"echo "$2" >> runs
awk -v value="$1" 'NR == 1 { print "y1" } NR > 1 { print value }' "$2/test-1.csv" > "$2/prediction-1.csv"
"#;

fn with_scripts(scripts: &[(&str, &str)]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, text) in [("constant.sh", CONSTANT)].iter().chain(scripts) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap_or_default()
}

fn runs(folder: &TempDir) -> usize {
    read(folder, "runs").lines().count()
}

fn scores(folder: &TempDir) -> Csv {
    Csv::parse(&read(folder, "out/scores.csv"))
}

#[test]
fn scores_and_ratios_match_a_worked_case_and_the_test_outputs_stay_hidden() {
    let folder = with_scripts(&[("spy.sh", "cp \"$1\"/* . && sh constant.sh 1 \"$1\"")]);
    fs::write(folder.path().join("a.csv"), "u,y1\n1,0\n2,1\n1,0\n3,2\n").unwrap();
    fs::write(folder.path().join("b.csv"), "u,y1\n1,9\n2,3\n1,\n3,3\n").unwrap();
    let study = "compare --train a.csv --test b.csv --window 1 --dt 0.5 --out out";
    blockid(
        &folder,
        &format!("{study} --command 'zero=sh constant.sh 0' --command 'one=sh spy.sh'"),
        0,
    );
    assert_eq!(scores(&folder).numbers("rmse"), [3.0, 2.0]);
    let summary = Csv::parse(&read(&folder, "out/summary.csv")).only("method", "one");
    assert_eq!(
        summary.rows[0][..7],
        ["a", "one", "zero", "2.0", &(2.0 / 3.0f64).to_string(), "", ""]
    );
    assert_eq!(read(&folder, "test-1.csv"), "t,u,y1\n0.0,1.0,9.0\n0.5,2.0,\n1.0,1.0,\n1.5,3.0,\n");
    assert!(
        read(&folder, "task.json").starts_with(r#"{"dt":0.5,"window":1,"from_rest":false,"seed":"#)
    );
}

#[test]
fn draws_depend_on_the_seed_the_task_and_the_replicate_alone() {
    let errors = |options: &str| {
        let folder = with_scripts(&[]);
        blockid(&folder, &format!("compare --out out {options}"), 0);
        scores(&folder).only("task", "chen-h").only("method", "arx").numbers("rmse")
    };
    let alone = errors("--task chen-h --method arx --replicates 2 --threads 1");
    assert_eq!(
        errors("--task cstr --task chen-h --method fir --method arx --replicates 3")[..2],
        alone
    );
    assert!(
        alone[0] != alone[1]
            && errors("--task chen-h --method arx --replicates 2 --seed 2") != alone
    );
    // In this process the data pass through no file.
    let out = tempdir().unwrap();
    let here = Study::new()
        .task("chen-h")
        .unwrap()
        .method("arx")
        .unwrap()
        .replicates(2)
        .run(&out)
        .unwrap();
    assert_eq!(here.scores().iter().map(|score| score.rmse.unwrap()).collect::<Vec<_>>(), alone);
}

#[test]
fn every_failure_is_counted_ranks_last_and_keeps_its_stderr() {
    let folder = with_scripts(&[
        ("crash.sh", "echo '<script>boom</script>' >&2; exit 3"),
        ("hang.sh", "(sleep 2; touch survivor) & sleep 60"),
        ("short.sh", "printf 'y1\\n1\\n' > \"$1/prediction-1.csv\""),
        ("skip.sh", "echo 'not for me' >&2; exit 77"),
    ]);
    let methods = "--command 'good=sh constant.sh 0' --command '+1+1 & <b>_%=x' --command 'crash=sh crash.sh' --command 'hang=sh hang.sh' \
        --command 'short=sh short.sh' --command 'nan=sh constant.sh nan' --command 'silent=true' --command 'skip=sh skip.sh' --method staged-fir";
    blockid(
        &folder,
        &format!("compare --task chen-h --replicates 2 --timeout 1 --out out {methods}"),
        0,
    );
    let statuses: Vec<String> =
        scores(&folder).only("replicate", "1").rows.iter().map(|row| row[3].clone()).collect();
    assert_eq!(
        statuses,
        [
            "scored",
            "failed",
            "failed",
            "timed-out",
            "failed",
            "diverged",
            "failed",
            "skipped",
            "skipped"
        ]
    );
    let summary = Csv::parse(&read(&folder, "out/summary.csv")).only("method", "crash");
    assert_eq!(
        [summary.numbers("ratio"), summary.numbers("losses"), summary.numbers("rank")],
        [[f64::INFINITY], [2.0], [4.5]]
    );

    let page = read(&folder, "out/report.html");
    assert!(
        page.contains("&lt;script&gt;boom") && page.contains("not for me") && !page.contains("<b>")
    );
    assert!(read(&folder, "out/scores.csv").contains(",'+1+1 & <b>_%,"));
    assert!(read(&folder, "out/summary.tex").contains(r"+1+1 \& \textless{}b\textgreater{}\_\%"));
    std::thread::sleep(Duration::from_secs(2));
    assert!(!folder.path().join("survivor").exists());
    blockid(
        &folder,
        "compare --task chen-h --replicates 1 --command 'crash=sh crash.sh' --out out",
        1,
    );
}

#[test]
fn a_method_that_skips_a_task_is_judged_by_the_others() {
    let folder = with_scripts(&[]);
    let methods = "--method arx --method fir --method integral-hammerstein --command crash=false";
    let printed = blockid(
        &folder,
        &format!("compare --task chen-h --task jeng-example1 {methods} --replicates 2 --out out"),
        0,
    )
    .stdout;
    assert!(printed.contains("integral-hammerstein ranks first, beating 100% of its rivals on 1 of 2 tasks, with too few"), "{printed}");
}

#[test]
fn a_study_file_makes_grids_and_bad_studies_are_refused() {
    let study = "replicates = 1\n[[method]]\nname = 'arx'\nsettings = { order = [1, 3] }\n[[task]]\nname = 'chen-h'\nnoise = [0, 0.5]\nsamples = 300\n";
    let folder = with_scripts(&[
        ("study.toml", study),
        ("typo.toml", "replicate = 3"),
        ("twice.toml", "methods = ['arx', 'arx']"),
    ]);
    blockid(&folder, "compare study.toml --out out", 0);
    assert_eq!(
        scores(&folder)
            .only("method", "arx:order=3")
            .only("task", "chen-h:noise=0.5:samples=300")
            .rows
            .len(),
        1
    );
    assert_eq!(scores(&folder).rows.len(), 4);
    for (options, cause) in [
        ("typo.toml", "unknown field `replicate`"),
        ("twice.toml", "named twice"),
        ("--task rood", "did you mean `rod`"),
        ("--method arx:ordre=2", "did you mean `order`"),
        ("--task rod --replicates 0", "at least 1"),
        ("--command mine", "NAME=CMD"),
        ("--task cstr --dt 7", "only for --train"),
    ] {
        assert!(
            blockid(&folder, &format!("compare {options} --out refused"), 2).stderr.contains(cause),
            "{options}"
        );
    }
    assert!(!folder.path().join("refused").exists());
}

#[test]
fn a_paper_gets_its_own_settings_and_its_bands_and_blocks_are_scored() {
    let folder = with_scripts(&[]);
    blockid(&folder, "compare --task column-a-mild --task chen-h --replicates 1 --out out", 0);
    let measure = |method, name| {
        Csv::parse(&read(&folder, "out/measures.csv"))
            .only("method", method)
            .only("measure", name)
            .numbers("value")[0]
    };
    assert!(
        (70.0..100.0).contains(&measure("interval-hammerstein", "coverage"))
            && measure("interval-hammerstein", "width") < 0.01
    );
    assert!(
        measure("integral-hammerstein", "static block error %") < 5.0
            && measure("arx", "static block error %") > 20.0
    );
}

#[test]
fn every_method_gets_the_repeated_grids_and_the_staged_method_does_well_without_them() {
    #[derive(Debug)]
    struct Counting;
    impl Predictor for Counting {
        fn predict(
            &self,
            problem: &Problem,
        ) -> Result<Vec<Simulation>, Box<dyn std::error::Error>> {
            Err(format!("{} records", problem.training.len()).into())
        }
    }
    let tasks =
        Study::new().task("jeng-example1").unwrap().task("jeng-example1:repeats=4").unwrap();
    let counted = tasks.predictor("count", Counting).replicates(1).run(tempdir().unwrap()).unwrap();
    assert!(counted.scores().iter().map(|score| &score.message).eq(["3 records", "6 records"]));

    let folder = with_scripts(&[]);
    blockid(
        &folder,
        "compare --task jeng-example1 --method staged-fir --replicates 20 --out out",
        0,
    );
    let mut errors = Csv::parse(&read(&folder, "out/scores.csv")).numbers("nrmse");
    errors.sort_by(f64::total_cmp);
    assert!(errors[9].midpoint(errors[10]) <= 20.0, "{errors:?}");
}

#[test]
fn each_way_to_choose_p_runs_on_the_papers_task_and_predicts_alike() {
    let folder = with_scripts(&[]);
    let methods = ["given", "decoupled", "dominant", "frequency:frequency=0.1", "arx-search"]
        .map(|mixing| format!("--method staged-fir:length=20:mixing={mixing}"));
    blockid(
        &folder,
        &format!("compare --task jeng-example1 --replicates 1 --out out {}", methods.join(" ")),
        0,
    );
    let errors = Csv::parse(&read(&folder, "out/scores.csv")).numbers("rmse");
    assert_eq!(errors.len(), methods.len());
    assert!(errors.iter().all(|error| (error / errors[0] - 1.0).abs() < 1e-6), "{errors:?}");
}

#[test]
fn a_rust_method_that_panics_or_miscounts_fails() {
    #[derive(Debug)]
    struct Broken(bool);
    impl Predictor for Broken {
        fn predict(&self, _: &Problem) -> Result<Vec<Simulation>, Box<dyn std::error::Error>> {
            assert!(self.0, "out of ideas");
            Ok(vec![Simulation::new(vec![0.0; 3].into())])
        }
    }
    let study = Study::new()
        .task("chen-h")
        .unwrap()
        .predictor("a", Broken(false))
        .predictor("b", Broken(true));
    let comparison = study.replicates(1).run(tempdir().unwrap()).unwrap();
    let [panicked, short] = comparison.scores() else { panic!("two scores") };
    assert!(
        panicked.message.contains("out of ideas")
            && short.message.contains("has 3 rows")
            && short.status == Status::Failed
    );
}
