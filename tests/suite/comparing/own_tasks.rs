//! Tasks that are commands, the settings of plants, and hints.

use std::fs;

use blockid::bench::{Predictor, Problem, Study};
use blockid::model::Simulation;
use tempfile::tempdir;

use super::{read, scores, with_scripts};
use crate::support::{Csv, blockid, replace_in};

/// The system y[k+1] = 0.5 y[k] + u[k], with its true model. It notes each request in `requests`.
const LAG: &str = r#"cat "$1/request.json" >> requests
seed=$(sed 's/.*"seed":\([0-9]*\).*/\1/' "$1/request.json")
for name in train test; do
  seed=$((seed / 2))
  awk -v seed=$seed 'BEGIN { srand(seed); print "y1,u"
    for (k = 0; k < 80; k++) { u = rand() - 0.5; printf "%.17g,%.17g\n", y, u; y = 0.5 * y + u } }' > "$1/$name-1.csv"
done
echo '{"dt": 2, "from_rest": true, "inputs": ["u"], "outputs": ["y1"], "hints": {"order": 1, "colour": "red"}}' > "$1/task.json"
echo '{"format": "blockid-model", "version": 1, "dt": 2, "inputs": ["u"], "outputs": ["y1"], "block":
  {"kind": "transfer", "filters": [[{"numerator": [0, 1], "denominator": [1, -0.5]}]]}}' > "$1/model.json"
"#;

#[test]
fn a_command_is_a_task_with_replicates_block_scores_and_a_cache() {
    let folder =
        with_scripts(&[("lag.sh", LAG), ("spy.sh", "cp \"$1\"/* . && sh constant.sh 0 \"$1\"")]);
    let study = "compare --task-command 'lag=sh lag.sh' --task lag:gain=2:kind=fast --replicates 3 --out out --method arx --method voros";
    blockid(&folder, study, 0);
    let requests = read(&folder, "requests");
    assert_eq!(requests.lines().collect::<std::collections::HashSet<_>>().len(), 3);
    assert!(
        requests.lines().all(|line| line.ends_with(r#""settings":{"gain":2,"kind":"fast"}}"#)),
        "{requests}"
    );
    let measures = Csv::parse(&read(&folder, "out/measures.csv")).only("method", "arx");
    for measure in ["nrmse", "static block error %", "linear block error %"] {
        assert!(
            measures.only("measure", measure).numbers("value").iter().all(|error| *error < 1e-3),
            "{measure}"
        );
    }
    assert!(read(&folder, "out/summary.md").contains("order=1"));

    // A new method gets the stored draws, and not their test outputs or the true model.
    blockid(&folder, &format!("{study} --command 'spy=sh spy.sh' --threads 1"), 0);
    assert_eq!(read(&folder, "requests"), requests);
    assert!(read(&folder, "task.json").contains(r#""hints":{"order":1,"colour":"red"}"#));
    assert!(read(&folder, "test-1.csv").lines().skip(1).all(|line| line.ends_with(',')));
    assert_eq!(read(&folder, "model.json"), "");

    replace_in(&folder.path().join("lag.sh"), "0.5 * y", "0.6 * y");
    assert!(blockid(&folder, study, 0).stderr.contains("the task's file `lag.sh` changed"));
    let measures = Csv::parse(&read(&folder, "out/measures.csv")).only("method", "arx");
    assert!(measures.only("measure", "linear block error %").numbers("value")[0] > 10.0);
    blockid(&folder, &format!("{study} --afresh"), 0);
    assert_eq!(read(&folder, "requests").lines().count(), 9);
}

#[test]
fn a_task_that_ignores_its_seed_or_a_setting_is_found_out() {
    let folder = with_scripts(&[("lag.sh", &LAG.replace("-v seed=$seed", "-v seed=1"))]);
    let study = "compare --task-command 'lag=sh lag.sh' --task lag:typo=1 --task lag:typo=2 --replicates 5 --method arx --method fir --out out";
    let printed = blockid(&folder, study, 0);
    assert!(
        printed.stderr.contains("lag:typo=1 and lag:typo=2 have the same data")
            && printed.stdout.contains("(same data)")
    );
}

#[test]
fn a_faulty_task_stops_the_study_and_says_why() {
    for (fault, status, cause) in [
        ("echo 'no plant' >&2; exit 4", 1, "no plant"),
        ("rm task.json", 2, "task.json: the command did not write it"),
        ("echo '{\"dt\": 1}' > task.json", 2, "missing field `inputs`"),
        ("sed -i.old 's/\"u\"/\"v\"/' task.json", 2, "train-1.csv"),
        ("sed -i.old 's/\"dt\": 2/\"dt\": 0/' task.json", 2, "sample time"),
        ("sed -i.old 's/\"dt\"/\"window\": 80, &/' task.json", 2, "no outputs after the window"),
        ("mv test-1.csv test-0.csv", 2, "test-1.csv: the command did not write it"),
        ("cp train-1.csv train-3.csv", 2, "train-2.csv: the command did not write it"),
        ("echo '[' > model.json", 2, "model.json is invalid"),
    ] {
        let folder = with_scripts(&[("lag.sh", &format!("{LAG}cd \"$1\"; {fault}"))]);
        let printed =
            blockid(&folder, "compare --task-command 'lag=sh lag.sh' --out out", status).stderr;
        assert!(
            printed.contains(cause) && printed.contains("To repeat it: "),
            "{fault}: {printed}"
        );
    }
}

#[test]
fn a_simulated_task_takes_its_plants_settings() {
    let folder = with_scripts(&[]);
    let tasks = "--task cstr --task cstr:activation=9950 --task cstr:activation=9000 --task column32-multilevel \
        --task column32-multilevel:constant-distillate=true";
    blockid(&folder, &format!("compare {tasks} --method fir --replicates 1 --out out"), 0);
    let errors = scores(&folder).numbers("rmse");
    assert!(
        errors[0] == errors[1] && errors[2] < errors[0] / 10.0 && errors[3] != errors[4],
        "{errors:?}"
    );
    assert!(
        blockid(&folder, "compare --task cstr:activaton=9000 --out out", 2)
            .stderr
            .contains("did you mean `activation`")
    );
}

#[test]
fn what_the_papers_method_is_told_is_offered_to_all() {
    #[derive(Debug)]
    struct Listening;
    impl Predictor for Listening {
        fn predict(
            &self,
            problem: &Problem,
        ) -> Result<Vec<Simulation>, Box<dyn std::error::Error>> {
            let hints = &problem.hints;
            Err(format!(
                "{:?} {:?} {:?}",
                hints.number("order"),
                hints.number("delay"),
                hints.text("poles")
            )
            .into())
        }
    }
    let tasks = Study::new().task("chen-h").unwrap().task("column-a-mild").unwrap();
    let heard = tasks.predictor("ear", Listening).replicates(1).run(tempdir().unwrap()).unwrap();
    assert!(
        heard
            .scores()
            .iter()
            .map(|score| &score.message)
            .eq(["Some(3.0) Some(2.0) None", "None None Some(\"0.5,0.85\")"])
    );

    // Without noise, Vörös's method is exact only with the true order, delay and key lag.
    let folder = with_scripts(&[]);
    let methods =
        "--method voros --method voros:hints=false --method voros:order=2 --method arx:hints=true";
    blockid(
        &folder,
        &format!("compare --task chen-h:noise=0 {methods} --replicates 1 --out out"),
        0,
    );
    let errors = scores(&folder).numbers("nrmse");
    assert!(errors[0] < 0.1 && errors[1] > 5.0 && errors[2] > 1.0, "{errors:?}");
    let summary = Csv::parse(&read(&folder, "out/summary.csv"));
    assert!(summary.texts("settings")[0].contains("order=3:degree=3:delay=8:key-lag=3"));
    assert!(summary.texts("settings")[3].starts_with("arx:order=3:delay=8"));
    assert!(
        fs::read_to_string(folder.path().join("out/report.html"))
            .unwrap()
            .contains("order=3 zeros=1 delay=2")
    );
}
