//! What a file states is obeyed, and what it leaves open is named.

use super::Bench;

#[test]
fn zones_are_obeyed_and_an_ambiguous_one_is_named() {
    let bench = Bench::new();
    bench.fit("zone-u.csv zone-y.csv");
    assert_eq!(bench.shown("/dead_time/0/0"), 120.0);
    assert!(
        bench
            .run("fit zone-u-utc.csv zone-y-ist.csv --model m.json", 2)
            .stderr
            .contains("IST, which names several")
    );
}

#[test]
fn a_known_pair_of_units_is_converted_and_another_is_refused() {
    let bench = Bench::new();
    assert!(bench.fits_right("unit-a.csv unit-b.csv").contains("converted from bar to kPa"));
    bench.write("gauge.csv", bench.read("unit-b.csv").replace("(bar)", "(barg)"));
    assert!(bench.run("validate m.json gauge.csv", 2).stderr.contains("no conversion"));
}

#[test]
fn containers_give_what_their_writers_meant() {
    let bench = Bench::new();
    for file in [
        "streamed.xlsx",
        "soft-link.h5",
        "missing-value.h5 --set outliers=false",
        "calc.xlsx",
        "calc.ods",
        "odd-variables.h5",
        "cells.mat",
    ] {
        bench.fits_right(file);
    }
    for (file, dt) in [
        ("time-of-day.parquet", 2.0),
        ("range-index.parquet", 2.0),
        ("float-index.parquet", 0.5),
        ("period-index.parquet", 60.0),
        ("masked.nc", 60.0),
    ] {
        bench.fit(&format!("{file} --set outliers=false"));
        assert_eq!(bench.shown("/dt"), dt, "{file}");
        assert!((bench.shown("/gain/0/0") - 2.0).abs() < 0.01, "{file}");
    }
}

#[test]
fn padding_segments_and_a_temperature_change_nothing_and_another_packing_is_named() {
    let bench = Bench::new();
    for file in ["padded.csv.gz", "segments.lvm --inputs u --outputs y"] {
        bench.fits_right(file);
    }
    bench.fit("two-scalars.mat");
    assert_eq!(bench.shown("/dt"), 0.5);
    assert!(bench.run("inspect bzip2.zip", 2).stderr.contains("another method than Deflate"));
}

#[test]
fn names_with_brackets_or_signs_are_found() {
    let bench = Bench::new();
    bench.fit("px4-controls.csv px4-attitude.csv --inputs 'control[0]' --outputs rollspeed --time-unit us");
    assert!((bench.shown("/gain/0/0") / 4.0 - 1.0).abs() < 0.02);
    bench.write("plan.csv", bench.run("excite steps --samples 50 --inputs +5V", 0).stdout);
    assert!(bench.run("inspect plan.csv --inputs +5V", 0).stdout.contains(" +5V"));
}

#[test]
fn numbers_that_could_be_two_things_are_named_and_a_stray_zero_costs_nothing() {
    let bench = Bench::new();
    assert!(
        bench
            .run("fit german-integers.csv --model m.json", 2)
            .stderr
            .contains("may be 1.014 or 1014")
    );
    bench.rewrite("boot.csv", "timestamp,u,y", |k, [_, u, y]| {
        format!("{},{u},{y}", 700_000_000 + 10_000 * k)
    });
    assert!(bench.run("fit boot.csv --model m.json", 2).stderr.contains("give --time-unit"));
    bench.rewrite("ticks.csv", "timestamp,u,y", |k, [_, u, y]| {
        format!("{},{u},{y}", 638_452_296_000_000_000 + 600_000_000 * k as u64)
    });
    bench.rewrite("hours.csv", "time,u,y", |k, [_, u, y]| {
        format!("202403{:02}{:02},{u},{y}", 1 + k / 24, k % 24)
    });
    for (file, dt) in [("ticks.csv", 60.0), ("hours.csv", 3600.0)] {
        bench.fit(file);
        assert_eq!(bench.shown("/dt"), dt);
    }
    bench.rewrite("zero.csv", "t,u,y,note", |k, cells| {
        cells.join(",") + if k == 9 { ",a\0b" } else { ",ok" }
    });
    bench.fits_right("zero.csv");
}
