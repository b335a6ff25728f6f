//! Uneven time needs no option.

use blockid::data::read::{Log, Reader};

use super::Bench;
use crate::support::repository;

fn log(file: &str, input: &str, output: &str) -> Log {
    let reader = Reader::new().inputs([input]).outputs([output]);
    reader.read(&[repository(&format!("tests/faults/{file}"))]).unwrap().remove(0)
}

#[test]
fn a_repeated_stamp_and_a_lost_row_leave_one_record() {
    assert_eq!(log("thrust-stand.csv", "ESC signal", "Thrust").records.len(), 1);
    let bench = Bench::new();
    assert!(
        bench.fit("thrust-stand.csv --inputs 'ESC signal' --outputs Thrust").contains("uneven")
    );
    assert!((bench.shown("/gain/0/0") / 0.025 - 1.0).abs() < 0.02);
    assert!((bench.shown("/time_constants/0") / 0.1 - 1.0).abs() < 0.05);
    bench.run("fit thrust-stand.csv --inputs 2 --outputs 4 --gaps refuse --model m.json", 2);
}

#[test]
fn an_extra_row_at_a_step_adds_no_dead_time() {
    assert_eq!(log("potentiostat.txt", "I/mA", "Ecell/V").records.len(), 1);
    let bench = Bench::new();
    bench.fit("potentiostat.txt --inputs I/mA --outputs Ecell/V");
    assert_eq!(bench.shown("/dead_time/0/0"), 0.0);
    assert!(bench.read("m.json").contains("\"mA\""));
}

#[test]
fn every_reading_of_phases_at_different_rates_is_used() {
    let [record] = &log("cycler-rates.csv", "Current", "Voltage").records[..] else { panic!() };
    assert_eq!((record.samples() - record.missing(), record.dt()), (844, 0.5));
}

#[test]
fn rows_that_are_lost_anywhere_do_not_spoil_the_fit() {
    let bench = Bench::new();
    bench.rewrite("lossy.csv", "t,u,y", |k, cells| {
        if k % 41 == 4 || (200..230).contains(&k) { String::new() } else { cells.join(",") }
    });
    bench.fits_right("lossy.csv");
}
