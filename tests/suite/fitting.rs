//! `fit`, `validate` and `simulate MODEL.json`.

use std::fs;

use blockid::Signals;
use tempfile::{TempDir, tempdir};

use crate::support::{Csv, blockid, largest_difference, repository};

const FIT: &str = "--inputs valve --outputs level --method hammerstein --set shape=dead-zone";

fn with_example() -> (TempDir, String) {
    let folder = tempdir().unwrap();
    let log = fs::read_to_string(repository("examples/valve.csv")).unwrap();
    fs::write(folder.path().join("log.csv"), &log).unwrap();
    (folder, log)
}

#[test]
fn a_log_is_fitted_validated_and_simulated_without_its_later_outputs() {
    let (folder, log) = with_example();
    let report = blockid(&folder, &format!("fit log.csv --model m.json {FIT}"), 0).stdout;
    assert!(
        report.contains("dead-zone(")
            && report.contains("level = ")
            && report.contains("time constant"),
        "{report}"
    );
    let checked = blockid(&folder, "validate m.json log.csv --window 20 --out check", 0).stdout;
    assert!(checked.contains("window of 20") && checked.contains("whiteness: passes"), "{checked}");
    for figure in
        ["outputs-1", "residuals-1", "static-blocks", "step-responses", "frequency-responses"]
    {
        assert!(folder.path().join(format!("check/{figure}.png")).exists(), "{figure}");
    }

    let blanked = log
        .lines()
        .enumerate()
        .map(|(i, line)| if i > 20 { &line[..=line.rfind(',').unwrap()] } else { line });
    fs::write(folder.path().join("blank.csv"), blanked.collect::<Vec<_>>().join("\n")).unwrap();
    let [whole, blank] = ["log", "blank"]
        .map(|file| blockid(&folder, &format!("simulate m.json {file}.csv --window 20"), 0).stdout);
    assert_eq!(whole, blank);
    // The file's noise has a deviation of 0.3.
    let [simulated, measured] =
        [&whole, &log].map(|text| Signals::from(Csv::parse(text).numbers("level").split_off(20)));
    assert!(largest_difference(&simulated, &measured) < 1.2);
}

#[test]
fn the_same_data_give_the_same_model_from_other_files_and_threads() {
    let (folder, log) = with_example();
    let csv = Csv::parse(&log);
    let stamp = |t: f64| {
        format!(
            "31.12.2024 {:02}:{:02}:{:02}",
            (t / 3600.0) as u32,
            (t / 60.0) as u32 % 60,
            t as u32 % 60
        )
    };
    let rows = csv.rows.iter().map(|row| {
        format!(
            "{};{};{}\r\n",
            stamp(row[0].parse().unwrap()),
            row[1].replace('.', ","),
            row[2].replace('.', ",")
        )
    });
    fs::write(
        folder.path().join("stamped.csv"),
        format!("Tank 3\r\nTime;valve [%];level [cm]\r\n{}", rows.collect::<String>()),
    )
    .unwrap();
    let variable = |name: &str| {
        let values = csv.numbers(name);
        let header = [0, values.len() as u32, 1, 0, name.len() as u32 + 1].map(u32::to_le_bytes);
        [
            header.concat(),
            format!("{name}\0").into(),
            values.iter().flat_map(|x| x.to_le_bytes()).collect(),
        ]
        .concat()
    };
    fs::write(folder.path().join("level4.mat"), ["t", "valve", "level"].map(variable).concat())
        .unwrap();

    let models = ["log.csv", "stamped.csv", "level4.mat --threads 1"].map(|file| {
        blockid(&folder, &format!("fit {file} --model m.json {FIT}"), 0);
        let stored = fs::read(folder.path().join("m.json")).unwrap();
        let mut model: serde_json::Value = serde_json::from_slice(&stored).unwrap();
        // Only the files' own names and units may differ.
        model["origin"]["reading"].take();
        model
    });
    assert!(models[0] == models[1] && models[0] == models[2]);
}

#[test]
fn a_refused_fit_names_its_cause_and_keeps_the_earlier_model() {
    let (folder, log) = with_example();
    let lines: Vec<&str> = log.lines().collect();
    fs::write(folder.path().join("gap.csv"), [&lines[..200], &lines[230..]].concat().join("\n"))
        .unwrap();
    fs::write(folder.path().join("short.csv"), lines[..14].join("\n")).unwrap();
    blockid(&folder, &format!("fit log.csv {FIT} --model m.json"), 0);
    let earlier = fs::read(folder.path().join("m.json")).unwrap();
    let cases = [
        ("log.csv".to_owned(), "roles cannot be told"),
        ("log.csv --inputs valv --outputs level".into(), "did you mean `valve`"),
        ("log.csv --method hamerstein".into(), "did you mean `hammerstein`"),
        (format!("gap.csv {FIT} --gaps refuse"), "line 201"),
        (format!("short.csv {FIT}"), "too few"),
    ];
    for (arguments, cause) in cases {
        let refusal = blockid(&folder, &format!("fit {arguments} --model m.json"), 2).stderr;
        assert!(refusal.contains(cause), "{arguments}: {refusal}");
    }
    assert_eq!(fs::read(folder.path().join("m.json")).unwrap(), earlier);
    assert!(
        blockid(&folder, &format!("fit log.csv --model gap.csv {FIT}"), 2)
            .stderr
            .contains("left as it is")
    );
    assert!(
        blockid(&folder, &format!("fit gap.csv --gaps split --model m.json {FIT}"), 0)
            .stdout
            .contains("2 record")
    );
    assert!(
        blockid(&folder, &format!("fit gap.csv --gaps resample --model m.json {FIT}"), 0)
            .stdout
            .contains("30 missing")
    );
}

#[test]
fn a_saved_interval_model_encloses_its_training_file() {
    let (folder, log) = with_example();
    for method in ["interval-hammerstein", "interval-wiener"] {
        blockid(
            &folder,
            &format!("fit log.csv --inputs valve --outputs level --method {method} --model m.json"),
            0,
        );
        let band = Csv::parse(&blockid(&folder, "simulate m.json log.csv", 0).stdout);
        let edges = band.numbers("level_low").into_iter().zip(band.numbers("level_high"));
        assert!(
            Csv::parse(&log)
                .numbers("level")
                .iter()
                .zip(edges)
                .all(|(y, (low, high))| (low..=high).contains(y)),
            "{method}"
        );
    }
}
