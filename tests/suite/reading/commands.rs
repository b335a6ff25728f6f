//! `fit`, `validate`, `simulate` and `inspect` on logged files.

use std::fs;

use blockid::estimate::{Family, Finding, Logit, OutputError, Stop};
use blockid::{Estimator, Model, Record, Seed, Start};
use rayon::prelude::*;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::support::{Csv, blockid, largest_difference, replace_in, repository};

const ROLES: &str = "--inputs valve --outputs level";

fn forms() -> TempDir {
    let folder = tempdir().unwrap();
    for entry in repository("tests/forms")
        .read_dir()
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().is_file())
    {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

fn model(folder: &TempDir, name: &str) -> Model {
    Model::from_json(&fs::read_to_string(folder.path().join(name)).unwrap()).unwrap()
}

/// The clean record under another header, with each row spelt by `row` from its number, valve and
/// level.
fn respelt(folder: &TempDir, name: &str, header: &str, row: impl Fn(usize, &str, &str) -> String) {
    let clean = Csv::read(folder.path().join("clean.csv"));
    let rows: String = clean
        .rows
        .iter()
        .enumerate()
        .map(|(k, cells)| row(k, &cells[1], &cells[2]) + "\n")
        .collect();
    fs::write(folder.path().join(name), format!("{header}\n{rows}")).unwrap();
}

#[test]
fn every_form_gives_the_clean_model_one_close_to_it_or_a_message() {
    let folder = forms();
    let inputs = Csv::read(folder.path().join("clean.csv")).signals("valve");
    let response =
        |name: &str| model(&folder, name).simulate(&inputs, Start::Steady).unwrap().outputs;
    blockid(&folder, &format!("fit clean.csv {ROLES} --model clean.json"), 0);
    Csv::read(folder.path().join("index.csv")).rows.par_iter().enumerate().for_each(
        |(number, row)| {
            let [files, options, expected] = <&[String; 3]>::try_from(&row[..]).unwrap();
            let name = format!("{number}.json");
            let printed = blockid(
                &folder,
                &format!("fit {files} {options} --model {name}"),
                if expected == "message" { 2 } else { 0 },
            );
            if expected == "message" {
                return assert!(printed.stderr.contains(if files.ends_with("json") {
                    "JSON"
                } else {
                    "change of clocks"
                }));
            }
            let tolerance = if expected == "same" { [0.0; 2] } else { [0.3, 0.005] };
            let dt = model(&folder, &name).dt();
            let difference = largest_difference(&response(&name), &response("clean.json"));
            assert!(
                difference <= tolerance[0] && (dt - 0.5).abs() <= tolerance[1],
                "{files}: {difference}, at {dt}"
            );
            // The model remembers how its files are read.
            let gaps = if options.contains("--gaps") { "--gaps resample" } else { "" };
            blockid(&folder, &format!("validate {name} {files} {gaps}"), 0);
            blockid(&folder, &format!("inspect {files} {options}"), 0);
        },
    );
}

#[test]
fn a_model_has_seconds_but_plants_printed_times_and_settings_keep_the_files_unit() {
    let folder = forms();
    let fit = |file: &str, more: &str| {
        blockid(
            &folder,
            &format!(
                "fit {file} {ROLES} --method integral-hammerstein --set degree=1 --set order=1 {more}"
            ),
            0,
        )
    };
    let printed =
        fit("picoscope.csv", "--set delay=250 --set horizon=5000 --dt 500 --model ms.json");
    fit("clean.csv", "--set delay=0.25 --set horizon=5 --model s.json");
    assert!(
        printed.stderr.contains("in ms, so the sample time is 0.5 s")
            && printed.stderr.contains("`delay` is taken in the file's unit")
    );
    assert!(
        printed.stdout.contains("Sample time 0.5 s")
            && printed.stdout.contains("valve in V, level in V")
    );
    let simulated = |model: &str, file: &str| {
        Csv::parse(&blockid(&folder, &format!("simulate {model} {file}"), 0).stdout)
    };
    assert_eq!(
        simulated("ms.json", "picoscope.csv").numbers("level"),
        simulated("s.json", "clean.csv").numbers("level")
    );
    assert_eq!(simulated("ms.json", "picoscope.csv").numbers("t")[..2], [0.0, 500.0]);
    assert_eq!(simulated("ms.json", "clean.csv").numbers("t")[..2], [0.0, 0.5]);

    for (name, header) in [("plain.csv", "t,u"), ("minutes.csv", "t (min),u")] {
        fs::write(
            folder.path().join(name),
            format!("{header}\n0,100\n0.1,100\n0.2,105\n0.3,105\n"),
        )
        .unwrap();
    }
    assert_eq!(simulated("cstr", "minutes.csv").rows, simulated("cstr", "plain.csv").rows);
    blockid(&folder, "validate ms.json picoscope.csv --out check", 0);
    let drawn = fs::read_to_string(folder.path().join("check/outputs-1.svg")).unwrap();
    assert!(drawn.contains("level (V)") && drawn.contains("first sample (s)"));
}

#[test]
fn a_model_remembers_its_time_column_its_unit_and_its_sheet_as_defaults() {
    let folder = forms();
    for (name, step) in [("a.csv", 500), ("slow.csv", 900)] {
        respelt(&folder, name, "tick,valve,level", |k, u, y| format!("{},{u},{y}", k * step));
    }
    respelt(&folder, "gap.csv", "tick,valve,level", |k, u, y| {
        format!("{},{u},{y}", 500 * (k + k / 200))
    });
    respelt(&folder, "stated.csv", "tick (s),valve,level", |k, u, y| {
        format!("{},{u},{y}", k as f64 / 2.0)
    });
    blockid(
        &folder,
        &format!("fit a.csv {ROLES} --time-column tick --time-unit ms --method arx --model m.json"),
        0,
    );
    assert!(
        blockid(&folder, "validate m.json slow.csv", 2)
            .stderr
            .contains("its sample time is 0.9, but the model's is 0.5 s")
    );
    assert!(
        blockid(&folder, "validate m.json gap.csv --gaps refuse", 2)
            .stderr
            .contains("off the even step")
    );
    assert!(
        blockid(&folder, "simulate m.json a.csv", 0)
            .stdout
            .lines()
            .nth(2)
            .unwrap()
            .starts_with("500,")
    );
    blockid(&folder, "validate m.json a.csv stated.csv clean.csv calc.ods", 0);

    fs::copy(repository("tests/forms/faults/hidden.xlsx"), folder.path().join("book.xlsx"))
        .unwrap();
    fs::copy(repository("tests/forms/faults/clean.csv"), folder.path().join("other.csv")).unwrap();
    blockid(&folder, "fit book.xlsx --sheet old --method fir --set length=2 --model old.json", 0);
    blockid(&folder, "validate old.json book.xlsx", 0);
    assert!(!blockid(&folder, "validate old.json other.csv", 2).stderr.contains("sheet"));
}

/// Such a model has no `reading`, and the sample time that the first release found.
#[test]
fn a_model_of_the_first_release_still_accepts_its_file() {
    let folder = forms();
    blockid(&folder, &format!("fit clean.csv {ROLES} --method arx --model m.json"), 0);
    let mut stored: Value =
        serde_json::from_slice(&fs::read(folder.path().join("m.json")).unwrap()).unwrap();
    stored["origin"].as_object_mut().unwrap().remove("reading").unwrap();
    for (file, dt) in [
        ("picoscope.csv", 500.0),
        ("rostopic.csv", 5e8),
        ("simulink-tout.mat", 1.0),
        ("labview.lvm", 1.0),
        ("units-row.csv", 0.5),
    ] {
        stored["dt"] = dt.into();
        fs::write(folder.path().join("old.json"), stored.to_string()).unwrap();
        assert!(
            blockid(&folder, &format!("validate old.json {file}"), 0)
                .stdout
                .contains("300 samples"),
            "{file}"
        );
    }
}

#[test]
fn inspect_shows_the_columns_the_time_and_the_roles() {
    let folder = forms();
    let inspected = |options: &str| {
        serde_json::from_str::<Value>(
            &blockid(&folder, &format!("inspect --json {options}"), 0).stdout,
        )
        .unwrap()
    };
    let status =
        inspected(&format!("status-cells.csv {ROLES} --from 10:00:30 --to 120 --out look"));
    let level = &status["files"][0]["columns"][2];
    let time = &status["files"][0]["time"][0];
    assert_eq!([&level["name"], &level["kind"], &level["role"]], ["level", "number", "output"]);
    assert_eq!(
        [&level["missing"], &time["rows"], &time["gaps"], &status["runs"][0]["samples"]],
        [3, 180, 0, 180]
    );
    assert!(
        time["step_seconds"] == 0.5
            && status["advice"][0]["text"].as_str().unwrap().contains("two levels")
    );
    assert!(folder.path().join("look/signals-1.png").exists());

    let long = inspected("long.csv");
    assert!(
        long["files"][0]["columns"][1]["name"] == "level"
            && long["refusal"].as_str().unwrap().contains("--inputs")
    );
    assert_eq!(inspected("units-row.csv")["files"][0]["columns"][2]["unit"], "cm");
    let printed = blockid(&folder, &format!("inspect daylight-saving.csv {ROLES}"), 0).stdout;
    assert!(
        ["1 gap(s)", "change of clocks", "`fit` would stop", "Advice"]
            .iter()
            .all(|part| printed.contains(part)),
        "{printed}"
    );
    assert!(
        blockid(&folder, "inspect clean.csv --inputs vlave", 2)
            .stderr
            .contains("did you mean `valve`")
    );
}

#[test]
fn one_log_is_split_into_a_fit_and_its_validation() {
    let folder = forms();
    assert!(
        blockid(
            &folder,
            &format!("fit newest-first.csv {ROLES} --to '2024-03-05 10:01:40' --model m.json"),
            0
        )
        .stdout
        .contains("200 samples")
    );
    assert!(
        blockid(&folder, "validate m.json newest-first.csv --from 100", 0)
            .stdout
            .contains("100 samples")
    );
}

#[test]
fn valid_records_are_fitted_and_a_setting_is_obeyed_or_refused() {
    let folder = forms();
    let fit = |options: &str, status| {
        blockid(&folder, &format!("fit {options} --outputs level --model m.json"), status)
    };
    respelt(&folder, "idle.csv", "t,pump,valve,level", |k, u, y| {
        format!("{},1,{u},{y}", 0.5025 * k as f64)
    });
    assert!(fit("idle.csv --inputs pump,valve", 0).stderr.contains("`pump` is constant"));
    assert_eq!(model(&folder, "m.json").input_names(), ["valve"]);
    fit("clean.csv idle.csv --inputs valve --method arx", 0);
    replace_in(&folder.path().join("units-row.csv"), "s,%", "min,%");
    assert!(
        fit("clean.csv units-row.csv --inputs valve", 2)
            .stderr
            .contains("is 30, but the first file's is 0.5")
    );

    for (settings, cause) in [
        ("--set shape=dead-zone --set size=9", "has no size"),
        ("--set shape=polynomial --set size=20", "at most 15"),
        ("--method narx --set size=20", "too many terms"),
    ] {
        assert!(
            fit(&format!("clean.csv --inputs valve {settings}"), 2).stderr.contains(cause),
            "{settings}"
        );
    }
    assert!(fit("clean.csv --inputs valve --set size=20", 0).stdout.contains("none was tried"));

    respelt(&folder, "sparse.csv", "t,valve,level", |k, u, y| {
        format!("{},{u},{}", k as f64 / 2.0, if k % 10 == 0 { y } else { "" })
    });
    fit("sparse.csv --inputs valve", 0);
    let clean = Csv::read(folder.path().join("clean.csv"));
    let simulated =
        model(&folder, "m.json").simulate(&clean.signals("valve"), Start::Steady).unwrap().outputs;
    assert!(blockid::bench::nrmse(&clean.signals("level"), &simulated) < 5.0);
}

#[test]
fn a_fit_that_ends_at_the_edge_of_stability_says_so() {
    let warns = |pole: f64, seed| {
        let mut stream = Seed(seed).stream("input", 0);
        let u: Vec<f64> = (0..200).map(|_| stream.gaussian()).collect();
        let next = |y: &mut f64, u: &f64| Some(std::mem::replace(y, pole * *y + u));
        let y: Vec<f64> = u.iter().scan(0.0, next).map(|y| y + 0.01 * stream.gaussian()).collect();
        let records = [Record::new(u.into(), y.into(), 1.0).unwrap()];
        // Without a noise model there is no predictor, so only a stable plant can be fitted.
        let method = OutputError::of(Family::Linear).order(Some(1)).noise_filter(false);
        let fit = method.fit(&records, Seed(1)).unwrap();
        let is_doubt = |finding: &Finding| {
            matches!(finding, Finding::SlowMode | Finding::Integrator | Finding::MostlyNoise(_))
        };
        fit.stop == Stop::Stalled || fit.findings.iter().any(is_doubt)
    };
    assert!((0..10).all(|seed| !warns(0.9, seed) && warns(1.1, seed)));
}

#[test]
fn the_error_of_a_logit_model_is_in_the_users_units() {
    let clean = Csv::read(repository("tests/forms/clean.csv"));
    let record = Record::new(clean.signals("valve"), clean.signals("level"), 0.5).unwrap();
    let model = Logit::new(OutputError::of(Family::Linear), &[(0.0, 100.0)])
        .fit(std::slice::from_ref(&record), Seed(1))
        .unwrap()
        .model;
    let stored: Value = serde_json::from_str(&model.to_json().unwrap()).unwrap();
    let rmse = blockid::bench::rmse(
        record.outputs(),
        &model.simulate(record.inputs(), Start::Steady).unwrap().outputs,
    );
    assert!(
        (stored["origin"]["rmse"][0].as_f64().unwrap() / rmse - 1.0).abs() < 0.2,
        "{} {rmse}",
        stored["origin"]
    );
}

#[test]
fn run_leaves_anothers_page_and_verify_advises_the_whole_command() {
    let folder = tempdir().unwrap();
    let page = folder.path().join("o t/figures/README.md");
    fs::create_dir_all(page.parent().unwrap()).unwrap();
    fs::write(&page, "My figures").unwrap();
    let run = "run --replace cstr --seed 3 --rivals 0 --set 'replicates=1' --out 'o t'";
    assert!(blockid(&folder, run, 0).stderr.contains("is not blockid's"));
    assert_eq!(fs::read_to_string(&page).unwrap(), "My figures");
    fs::remove_file(folder.path().join("o t/results/cstr/claims.csv")).unwrap();
    let printed = blockid(&folder, "verify cstr --out 'o t'", 1).stderr;
    assert!(printed.contains(&format!("blockid {run}")), "{printed}");
}
