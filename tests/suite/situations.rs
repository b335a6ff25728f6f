//! `auto` on the situations that plant data are in, against their true plants.

use blockid::bench::{Comparison, Score, coverage, nrmse, rmse};
use blockid::{Model, Signals, Start};
use rayon::prelude::*;
use tempfile::tempdir;

use crate::support::{Csv, blockid, repository};

/// The limit of the test error, in % of the output's deviation. Each is about three times what a
/// fit reaches that is told the structure, and at least 2.
fn limit(kind: &str) -> f64 {
    match kind {
        "closed-loop" => 12.0,
        "drift" | "load-steps" | "cycling" | "bad-log" => 5.0,
        "step-early" | "single-step" | "coarse-sensor" => 3.0,
        _ => 2.0,
    }
}

fn is_linear(kind: &str) -> bool {
    !["backlash", "hysteresis"].contains(&kind)
}

/// Each with its window, and with what `fit` must say of it.
const LOGS: [(&str, usize, &str); 11] = [
    ("step-early", 50, "This model explains the data"),
    ("long-delay", 350, "delay 199"),
    ("tank-level", 50, "has an integrator"),
    ("closed-loop", 50, "There is feedback: u1 follows y1"),
    ("unstable-loop", 20, "The plant is unstable"),
    ("backlash", 100, "backlash("),
    ("resonant", 100, "modes"),
    ("drift", 50, "do not explain a drift of y1"),
    ("lab-values", 50, "missing output value"),
    ("stuck-sensor", 50, "left out as frozen, at sample"),
    ("outliers", 50, "left out as outliers"),
];

#[test]
fn each_stored_log_gives_its_true_plant_and_says_what_was_found() {
    LOGS.into_par_iter().for_each(|(kind, window, finding)| {
        let folder = tempdir().unwrap();
        let [train, test] = ["train", "test"]
            .map(|part| repository(&format!("tests/situations/{kind}-{part}.csv")));
        let report =
            blockid(&folder, &format!("fit '{}' --model m.json", train.display()), 0).stdout;
        let run =
            blockid(&folder, &format!("simulate m.json '{}' --window {window}", test.display()), 0)
                .stdout;
        let [truth, simulated] = [Csv::read(test), Csv::parse(&run)]
            .map(|csv| Signals::from(csv.numbers("y1").split_off(window)));
        let model =
            Model::from_json(&std::fs::read_to_string(folder.path().join("m.json")).unwrap())
                .unwrap();
        let error = nrmse(&truth, &simulated);
        assert!(
            error <= limit(kind)
                && report.contains(finding)
                && model.is_linear() == is_linear(kind),
            "{kind}: {error}\n{report}"
        );
    });
}

/// `make accuracy` and `make accuracy-quick` hold the estimator to these scores, and this holds the scores to the truth.
#[test]
fn the_gates_baselines_have_nine_in_ten_situations_within_their_limit_and_rightly_linear() {
    let listed = blockid(".", "list", 0).stdout;
    let kinds: Vec<&str> = listed
        .lines()
        .filter(|line| line.contains("Situation:"))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    for gate in ["benches/accuracy", "benches/accuracy-quick"] {
        let stored = Comparison::open(repository(gate)).unwrap();
        let scores: Vec<&Score> =
            stored.scores().iter().filter(|score| kinds.contains(&&*score.task)).collect();
        assert!(
            kinds.len() >= 29
                && kinds.iter().all(|kind| scores.iter().any(|score| score.task == *kind))
        );
        let passes = |score: &Score| {
            score.measure("nrmse").is_some_and(|error| error <= limit(&score.task))
                && score.measure("is linear") == Some(f64::from(is_linear(&score.task)))
        };
        let failed: Vec<&str> =
            scores.iter().filter(|score| !passes(score)).map(|score| &*score.task).collect();
        assert!(10 * failed.len() <= scores.len(), "{gate}: {failed:?}");
    }
}

#[test]
fn without_noise_a_system_in_the_model_class_is_recovered_exactly() {
    let folder = tempdir().unwrap();
    blockid(
        &folder,
        "compare --task chen-h:noise=0 --method hammerstein --method auto --replicates 5 --out .",
        0,
    );
    let errors = Csv::read(folder.path().join("scores.csv")).numbers("nrmse");
    assert!(errors.iter().filter(|error| **error < 1e-4).count() >= 9, "{errors:?}");
}

#[test]
fn an_unstable_plant_is_predicted_over_its_whole_log_and_has_a_report() {
    let folder = tempdir().unwrap();
    let path = repository("tests/situations/unstable-loop-train.csv");
    blockid(
        &folder,
        &format!("fit '{}' --method linear --model m.json --report m.html", path.display()),
        0,
    );
    let model =
        Model::from_json(&std::fs::read_to_string(folder.path().join("m.json")).unwrap()).unwrap();
    let [u, y] = ["u", "y"].map(|name| Csv::read(&path).signals(name));
    for horizon in [1, 10] {
        let run = model.predict(&u, &y, Start::Steady, horizon, 0.95).unwrap();
        let later = |signals: &Signals| Signals::from(signals.channel(0)[50..].to_vec());
        let error = rmse(&later(&y), &later(&run.outputs));
        let covered = coverage(&y, &run.band.unwrap())[0];
        assert!(error < 0.03 && (90.0..=99.0).contains(&covered), "{error}, {covered}");
    }
}
