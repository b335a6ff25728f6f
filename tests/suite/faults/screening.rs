//! Values that are no measurements.

use super::{Bench, number_after};
use crate::support::Csv;

#[test]
fn what_a_file_disowns_is_left_out_and_named() {
    let bench = Bench::new();
    for files in [
        "quality-output.csv",
        "quality-input.csv",
        "quality-opc-long.csv",
        "input-emptied.csv",
        "outage-u.csv outage-y.csv",
    ] {
        let said = bench.fits_right(&format!("{files} --inputs u --outputs y"));
        assert!(said.contains("150 to 209"), "{files}: {said}");
    }
    for (name, [good, bad]) in [
        ("Quality", ["192", "0"]),
        ("StatusCode", ["0", "2147483648"]),
        ("IsGood", ["true", "false"]),
        ("y_valid", ["1", "0"]),
    ] {
        bench.rewrite("wide.csv", &format!("t,u,y,{name}"), |k, [t, u, y]| match k {
            100..140 => format!("{t},{u},{},{bad}", 90 + k % 7),
            _ => format!("{t},{u},{y},{good}"),
        });
        assert!(bench.fits_right("wide.csv --set outliers=false").contains("100 to 139"), "{name}");
    }
}

#[test]
fn codes_drop_outs_and_frozen_inputs_are_found() {
    let bench = Bench::new();
    for (file, word) in [
        ("input-code.csv", "codes"),
        ("input-overload.csv", "codes"),
        ("drop-out.csv", "151 to 160"),
        ("input-frozen.csv", "152 to 210"),
    ] {
        let said = bench.fits_right(file);
        assert!(said.contains(word), "{file}: {said}");
    }
    bench.fit("output-code.csv --set outliers=false");
    assert!(bench.error() > 1.0);
}

#[test]
fn every_method_gets_the_screen() {
    let bench = Bench::new();
    bench.fits_right("output-code.csv --method process");
    for method in ["fir", "dmdc", "voros"] {
        let [clean, screened] = ["clean.csv", "output-code.csv"].map(|file| {
            bench.fit(&format!("{file} --method {method}"));
            bench.error()
        });
        assert!(screened < 1.3 * clean, "{method}: {screened} against {clean}");
    }
}

#[test]
fn a_code_spoils_no_validation_prediction_window_or_comparison() {
    let bench = Bench::new();
    bench.fit("clean.csv");
    let validated = bench.run("validate m.json validation-code.csv", 0);
    assert!(number_after(&validated.stdout, "RMSE ") < 0.31 && validated.stderr.contains("codes"));
    let kept = bench.run("validate m.json validation-code.csv --set outliers=false", 0);
    assert!(number_after(&kept.stdout, "RMSE ") > 100.0);
    for command in ["predict --horizon 1", "simulate --window 390"] {
        let ran = bench.run(&format!("{command} m.json validation-code.csv"), 0);
        assert!(Csv::parse(&ran.stdout).numbers("y").iter().all(|y| (20.0..180.0).contains(y)));
        assert!(ran.stderr.contains("codes"));
    }
    bench.run("compare --train output-code.csv --test validation-code.csv --method linear --method process --out study", 0);
    assert!(
        Csv::parse(&bench.read("study/scores.csv")).numbers("rmse").iter().all(|rmse| *rmse < 0.6)
    );
}

#[test]
fn a_prediction_has_every_row_and_nothing_within_a_gap() {
    let bench = Bench::new();
    bench.fit("clean.csv");
    let predicted =
        Csv::parse(&bench.run("predict m.json quality-input.csv --horizon 1", 0).stdout);
    let is_known = |cell: &&str| cell.parse::<f64>().is_ok_and(f64::is_finite);
    assert_eq!(
        [predicted.rows.len(), predicted.texts("y").into_iter().filter(is_known).count()],
        [400, 340]
    );
}

#[test]
fn an_event_that_the_input_announces_is_kept() {
    assert!(!Bench::new().fit("sharp-event.csv").contains("left out as"));
}

#[test]
fn an_angle_is_unwrapped() {
    let bench = Bench::new();
    bench.rewrite("angle.csv", "t,u,y", |_, [t, u, y]| {
        format!("{t},{u},{}", (y.parse::<f64>().unwrap() + 260.0) % 360.0)
    });
    assert!(bench.fit("angle.csv").contains("unwrapped"));
    assert!((bench.shown("/gain/0/0") - 2.0).abs() < 0.01);
}

#[test]
fn a_stretch_is_excluded_from_one_signal_or_from_all() {
    let bench = Bench::new();
    bench.rewrite("upset.csv", "time,u,y", |k, [_, u, y]| {
        let upset = if (100..160).contains(&k) { 0.2 * (k - 100) as f64 } else { 0.0 };
        format!("2024-03-05 {:02}:{:02},{u},{}", k / 60, k % 60, y.parse::<f64>().unwrap() + upset)
    });
    for (stretch, records) in [("01:40..02:40@y", 1), ("2024-03-05 01:40..160min", 2)] {
        let said = bench.fit(&format!("upset.csv --exclude '{stretch}'"));
        assert!(
            said.contains("leaves out 60 of") && said.contains("ends a record") == (records > 1),
            "{said}"
        );
        assert!((bench.shown("/gain/0/0") - 2.0).abs() < 0.005);
    }
    for (stretch, cause) in [("5", "expected FROM..TO"), ("9..3", "not after"), ("1..2@z", "`z`")] {
        assert!(
            bench
                .run(&format!("fit upset.csv --model m.json --exclude {stretch}"), 2)
                .stderr
                .contains(cause)
        );
    }
}

#[test]
fn validation_says_only_what_is_so() {
    let bench = Bench::new();
    bench.fit("constant-output.csv");
    assert!(!bench.run("validate m.json constant-output.csv", 0).stdout.contains("NaN"));
    assert!(bench.run("fit huge-output.csv --model m.json", 2).stderr.contains("too large"));
    bench.fit("integrator.csv");
    assert!(
        number_after(&bench.run("validate m.json integrator-test.csv", 0).stdout, "RMSE ") < 0.02
    );
}

#[test]
fn a_drift_that_the_model_knows_of_passes_the_test_of_whiteness() {
    let bench = Bench::new();
    for (name, seed) in [("first.csv", 1), ("second.csv", 2)] {
        let stream = &mut blockid::Seed(seed).stream("drift", 0);
        let steps = (0..400).map(|_| stream.gaussian());
        let walk: Vec<f64> =
            steps.scan(0.0, |sum, step| Some(std::mem::replace(sum, *sum + step))).collect();
        bench.rewrite(name, "t,u,y", |k, [t, u, y]| {
            format!("{t},{u},{}", y.parse::<f64>().unwrap() + walk[k])
        });
    }
    bench.fit("first.csv --method linear");
    let printed = bench.run("validate m.json second.csv --window 20", 0).stdout;
    assert!(
        printed.contains("of the innovations") && printed.contains("whiteness: passes"),
        "{printed}"
    );
}
