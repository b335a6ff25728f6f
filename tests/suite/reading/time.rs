//! Stamps, units, stretches, and signals on different clocks.

use blockid::data::read::{Gaps, Log, Reader};

use super::{Rows, outcome, refusal, rows, saved};

/// Each time gets an input that counts from 0, and ten times that as its output.
fn timed(header: &str, times: &str) -> String {
    times
        .split('|')
        .zip(0..)
        .fold(format!("{header};u;y\n"), |text, (time, k)| format!("{text}{time};{k};{}\n", 10 * k))
}

#[test]
fn each_way_to_write_the_time_gives_its_step_in_seconds() {
    for (header, times, dt) in [
        ("time", "2024-03-31T23:59|2024-04-01T00:00|2024-04-01T00:01", 60.0),
        ("time", "2024-03-31T00:01Z|2024-03-31T00:02Z|2024-03-31T00:03Z", 60.0),
        ("when", "20240331T000100|20240331T000101|20240331T000102", 1.0),
        ("time", "2024-03-31 01:59:00+01|2024-03-31 03:00:00+02|2024-03-31 03:01:00+02", 60.0),
        ("time", "2024-03-31 01:59:00 CET|2024-03-31 03:00:00 CEST|2024-03-31 03:01:00 CEST", 60.0),
        ("date", "2024.03.31|2024.04.01|2024.04.02", 86_400.0),
        ("time", "03/01/2024, 23:59:00|03/02/2024, 00:00:00|03/02/2024, 00:01:00", 60.0),
        ("time", "01/03/2024 23:59|02/03/2024 00:00|02/03/2024 00:01", 60.0),
        ("Date/Time", " 12/31  23:00:00| 12/31  24:00:00| 01/01  01:00:00", 3600.0),
        ("time", "23:00:00|24:00:00|25:00:00", 3600.0),
        ("time", "23:59:59|00:00:00|00:00:01", 1.0),
        ("time", "59:59.5|00:00.0|00:00.5", 0.5),
        ("time", "0 days 23:59:59|1 days 00:00:00|1 days 00:00:01", 1.0),
        ("Date;Time", "05.03.2024;23:59:59|06.03.2024;00:00:00|06.03.2024;00:00:01", 1.0),
        ("time", "1709632800.1|1709632800.2|1709632800.3", 0.1),
        ("timestamp", "1709632800000|1709632800020|1709632800040", 0.02),
        ("time", "1709632800000000000|1709632800001000000|1709632800002000000", 0.001),
        ("Time [min]", "0|0.5|1", 30.0),
        ("time_ms", "0|4|8", 0.004),
        ("time", "20240305115959|20240305120000|20240305120001", 1.0),
        ("Aika", "5.3.2024 11.59.59|5.3.2024 12.00.00|5.3.2024 12.00.01", 1.0),
        ("Temps (ms)", "0|4|8", 0.004),
        ("hours", "0|1|2", 3600.0),
        ("in s", "0|2|4", 2.0),
        ("Sample time", "0|2|4", 2.0),
    ] {
        let read = outcome(&Reader::new(), timed(header, times)).map(|log| Rows::of(&log));
        assert_eq!(
            read,
            Ok(Rows { dt, u: vec![0.0, 1.0, 2.0], y: vec![0.0, 10.0, 20.0] }),
            "{times}"
        );
    }
}

#[test]
fn an_assumption_about_the_time_is_said_with_the_way_to_change_it() {
    let short = timed("time", "00:00|00:01|00:02");
    let log = outcome(&Reader::new(), &short).unwrap();
    assert!(Rows::of(&log).dt == 60.0 && log.notes[0].contains("hours and minutes; --time-unit s"));
    assert_eq!(
        [Reader::new().time_unit("s").unwrap(), Reader::new().dt(1.0)]
            .map(|reader| rows(&reader, &short).dt),
        [1.0; 2]
    );

    let epoch = outcome(&Reader::new(), timed("time", "1709632800000|1709632800500|1709632801000"))
        .unwrap();
    assert!(epoch.notes[0].contains("ms since 1970; --time-unit"));
    // The sample time may be given in the file's unit, or in seconds.
    let stated = timed("t (ms)", "0|500|1000");
    assert_eq!([500.0, 0.5].map(|dt| rows(&Reader::new().dt(dt), &stated).dt), [0.5; 2]);
    assert!(refusal(&Reader::new().dt(5.0), &stated).contains("contradicts"));

    let unreadable = timed("time", "noon|later|dusk");
    assert!(refusal(&Reader::new(), &unreadable).contains("--dt does without"));
    assert!(
        outcome(&Reader::new().dt(2.0), &unreadable).unwrap().notes[0].contains("taken as 2 apart")
    );
    // A guess at the time yields to a sample time that is given, but not in silence.
    assert!(
        outcome(&Reader::new().dt(2.0), timed("millis", "0|7|90|91")).unwrap().notes[0]
            .contains("says otherwise")
    );
}

#[test]
fn a_break_in_time_is_named_for_what_it_is() {
    for (header, times, cause) in [
        (
            "Date;Time",
            "2024-03-05;23:00|2024-03-06;00:00|2024-03-08;01:00|2024-03-08;02:00",
            "2024-03-06 00:00:00 to 2024-03-08 01:00:00",
        ),
        (
            "time",
            "2024-10-27 02:30|2024-10-27 02:45|2024-10-27 02:00|2024-10-27 02:15",
            "change of clocks",
        ),
        (
            "time",
            "2024-03-31 01:30|2024-03-31 01:45|2024-03-31 03:00|2024-03-31 03:15",
            "change of clocks",
        ),
        (
            "time",
            "10:00:00|10:00:00|10:00:01|10:00:01|10:00:02|10:00:02",
            "give the sample time with --dt",
        ),
    ] {
        let printed = refusal(&Reader::new(), timed(header, times));
        assert!(printed.contains(cause), "{printed}");
    }
    let spring =
        timed("time", "2024-03-31 01:30|2024-03-31 01:45|2024-03-31 03:00|2024-03-31 03:15");
    let log = outcome(&Reader::new().gaps(Gaps::Resample), spring).unwrap();
    assert!(log.records.len() == 2 && log.notes[0].contains("change of clocks"));
    assert_eq!(
        rows(&Reader::new(), timed("time", "00:00:01|00:00:00|23:59:59")).u,
        [2.0, 1.0, 0.0]
    );
}

#[test]
fn one_time_splits_a_log_in_any_of_its_spellings() {
    let stamps = timed(
        "time",
        "2024-03-05 23:58+01:00|2024-03-05 23:59+01:00|2024-03-06 00:00+01:00|2024-03-06 00:01+01:00",
    );
    let numbers = timed("t (min)", "0.1|0.2|0.30000000000000004|0.4");
    let cases = ["2024-03-06", "2024-03-06 00:00", "2024-03-05T23:00Z", "00:00", "120", "2min"]
        .map(|time| (&stamps, time));
    for (text, time) in cases.into_iter().chain([(&numbers, "0.3"), (&numbers, "18s")]) {
        assert_eq!(
            [Reader::new().to(time), Reader::new().from(time)].map(|reader| rows(&reader, text).u),
            [[0.0, 1.0], [2.0, 3.0]],
            "{time}"
        );
    }
    // What lies outside the stretch may be faulty.
    assert_eq!(
        rows(&Reader::new().from("5"), timed("t", "0|5|6|7").replacen("0;0;0", "0;Bad;0", 1)).u,
        [1.0, 2.0, 3.0]
    );
    assert!(
        refusal(&Reader::new().from("2025-01-01"), &stamps)
            .contains("its times run from 2024-03-05 23:58:00+01:00")
    );
    assert!(refusal(&Reader::new().from("12:00"), &numbers).contains("no dates or hours"));
}

#[test]
fn signals_on_different_clocks_are_joined_with_inputs_held_and_outputs_missing() {
    let shown = |rows: Rows| format!("{rows:?}");
    let slow_input = "Rows { dt: 1.0, u: [1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0], y: [10.0, 11.0, 12.0, 13.0, 14.0, 15.0, 16.0, 17.0] }";
    let outputs = |line: &dyn Fn(usize) -> String| (0..8).map(line).collect::<String>();
    let input =
        |k: usize| if k.is_multiple_of(2) { (1 + k / 2).to_string() } else { String::new() };
    for text in [
        format!("t,u,y\n{}", outputs(&|k| format!("{k},{},1{k}\n", input(k)))),
        format!(
            "Timestamp,Tag,Value,Quality\n0,u,1,Good\n2,u,2,Good\n4,u,3,Good\n6,u,4,Good\n{}",
            outputs(&|k| format!("{k},y,1{k},Good\n"))
        ),
        format!(
            "Time,u,Time,y\n{}",
            outputs(&|k| if k < 4 {
                format!("{},{},{k},1{k}\n", 2 * k, k + 1)
            } else {
                format!(",,{k},1{k}\n")
            })
        ),
    ] {
        assert_eq!(
            outcome(&Reader::new(), &text).map(|log| shown(Rows::of(&log))),
            Ok(slow_input.into()),
            "{text}"
        );
    }

    let (_first, valve) = saved(
        "time,u\n2024-03-05 10:00:00,ON\n2024-03-05 10:00:01,OFF\n2024-03-05 10:00:02,ON\n2024-03-05 10:00:03,ON\n",
    );
    let (_second, level) = saved("time,y\n1709632799000,5\n1709632801100,6\n1709632803000,7\n");
    let logs = Reader::new().read(&[&valve, &level]).unwrap();
    assert_eq!(
        shown(Rows::of(&logs[0])),
        "Rows { dt: 1.0, u: [1.0, 0.0, 1.0, 1.0], y: [NaN, 6.0, NaN, 7.0] }"
    );
    assert!(logs.len() == 1 && logs[0].notes.iter().any(|note| note.contains("joined by time")));
    for (text, cause) in [
        ("t,y\n0,1\n1,2\n", "not all dates"),
        ("time,y\n2023-01-01,1\n2023-01-02,2\n", "no time in common"),
    ] {
        let (_folder, other) = saved(text);
        assert!(
            Reader::new().read(&[&valve, &other]).unwrap_err().to_string().contains(cause),
            "{cause}"
        );
    }
    assert!(
        Reader::new()
            .read(&[&valve, &level, &level])
            .unwrap_err()
            .to_string()
            .contains("`y` is in both")
    );
}

#[test]
fn a_temperature_is_never_taken_for_the_time() {
    for name in ["T_h", "T_d", "T_min"] {
        assert_eq!(rows(&Reader::new(), timed(name, "20|21|25|26")).dt, 1.0, "{name}");
    }
    assert_eq!(rows(&Reader::new().outputs(["T_s"]), timed("T_s", "20|21|19")).y[2], 19.0);
}

#[test]
fn a_date_whose_day_and_month_could_be_exchanged_is_read_as_the_other_dates_suggest() {
    let text = timed("time", "03/05/2024 10:00|03/05/2024 10:01|03/05/2024 10:02");
    let (_folder, level) = saved("time,level\n2024-03-05 10:01,5\n2024-03-05 10:02,6\n");
    for time in ["2024-03-05 10:01", "2024-05-03 10:01"] {
        assert_eq!(rows(&Reader::new().from(time), &text).u, [1.0, 2.0], "{time}");
    }
    let (_other, valve) = saved(&text);
    let logs = Reader::new().inputs(["u"]).outputs(["level"]).read(&[valve, level]).unwrap();
    assert_eq!(Rows::of(&logs[0]).y[1..], [5.0, 6.0]);
}

/// An input at these seconds, and an output at every second of a minute, each in a file of its own.
fn joined(reader: Reader, seconds: impl IntoIterator<Item = usize>, zone: &str) -> Log {
    let file = |name: &str, seconds: Vec<usize>, zone: &str| {
        let row = |k: &usize| format!("2024-03-05 10:00:{k:02}{zone},{k}\n");
        saved(format!("time,{name}\n{}", seconds.iter().map(row).collect::<String>()))
    };
    let files = [file("u", seconds.into_iter().collect(), ""), file("y", (0..60).collect(), zone)];
    reader.read(&[&files[0].1, &files[1].1]).unwrap().remove(0)
}

#[test]
fn a_join_says_what_it_assumes_and_what_it_leaves_out() {
    let says = |log: &Log, part: &str| log.notes.iter().any(|note| note.contains(part));
    let zoned = joined(Reader::new(), 0..60, "+01:00");
    assert!(Rows::of(&zoned).u == Rows::of(&zoned).y && says(&zoned, "`u` have no zone"));

    // An input that is logged when it changes keeps its last value, and one that is sampled does
    // not.
    assert_eq!(Rows::of(&joined(Reader::new(), [0, 3, 10, 12], "")).u[12..], [12.0; 48]);
    assert_eq!(Rows::of(&joined(Reader::new(), [0, 10, 20], "")).u.len(), 60);
    let short = joined(Reader::new(), 0..40, "");
    assert!(Rows::of(&short).u.len() == 40 && says(&short, "20 output values are left out"));

    let outage = || (0..20).chain(30..60);
    let split = joined(Reader::new(), outage(), "");
    assert!(says(&split, "unknown at 2024-03-05 10:00:20 to 2024-03-05 10:00:29"));
    let split = split.records;
    assert_eq!(split.iter().map(|record| record.samples()).collect::<Vec<_>>(), [20, 30]);
}

#[test]
fn signals_are_joined_across_midnight_and_across_a_change_of_clocks() {
    for (valve, level) in [
        ("23:59:59,1\n00:00:00,2\n00:00:01,3", "00:00:00,5\n00:00:01,6"),
        (
            "2024-03-31 01:59+01:00,1\n2024-03-31 03:00+02:00,2\n2024-03-31 03:01+02:00,3",
            "2024-03-31 03:00,5\n2024-03-31 03:01,6",
        ),
    ] {
        let files = [saved(format!("time,u\n{valve}\n")), saved(format!("time,y\n{level}\n"))];
        let read = Rows::of(&Reader::new().read(&[&files[0].1, &files[1].1]).unwrap()[0]);
        assert_eq!((&read.u[1..], &read.y[1..]), (&[2.0, 3.0][..], &[5.0, 6.0][..]), "{valve}");
    }
}

#[test]
fn a_historians_quality_disowns_a_value_or_is_counted() {
    let table = |quality: &str| {
        let row =
            |k| format!("u;{k};{k};Good\ny;{k};1{k};{}\n", if k == 2 { quality } else { "Good" });
        format!("VarName;t_stamp;VarValue;Quality\n{}", (0..4).map(row).collect::<String>())
    };
    let bad = outcome(&Reader::new(), table("Bad_CommFailure")).unwrap();
    assert!(Rows::of(&bad).y[2].is_nan() && bad.notes[0].contains("`Bad_CommFailure`"));
    let flagged =
        table("True").replace("Good", "False").replace("Quality", "Questionable") + ";4;;\n";
    assert!(
        rows(
            &Reader::new(),
            flagged.replace("y;3;13;False", "y;3;13;False\nu;4;4;False\ny;4;14;False")
        )
        .y[2]
            .is_nan()
    );
    let wide = outcome(&Reader::new(), "t,u,y,Q\n0,1,1,Good\n1,2,0,Bad\n2,1,3,Good\n").unwrap();
    assert!(wide.notes[0].contains("`Bad`") && !Rows::of(&wide).y.contains(&0.0));
    let odd = outcome(&Reader::new(), table("Substituted")).unwrap();
    assert!(Rows::of(&odd).y[2] == 12.0 && odd.notes[0].contains("1 of its rows have another"));
}

#[test]
fn a_signal_takes_the_time_that_is_named_after_it() {
    let text = "valve Time,valve Y,level Time,level Y\n0,1,1,10\n1,2,2,20\n2,3,3,30\n3,4,4,40\n";
    let read = rows(&Reader::new().inputs(["valve Y"]).outputs(["level Y"]), text);
    assert_eq!((&read.u[1..4], &read.y[1..4]), (&[2.0, 3.0, 4.0][..], &[10.0, 20.0, 30.0][..]));
}
