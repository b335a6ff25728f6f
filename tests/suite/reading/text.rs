//! Text as people and instruments save it.

use blockid::data::read::{Gaps, Reader};
use proptest::prelude::*;

use super::{Rows, outcome, refusal, rows, saved};
use crate::support::repository;

const CLEAN: &str = "t,u1,u2\n0,1.5,-2\n0.5,1250.25,3\n1,0.125,4\n";

fn reader() -> Reader {
    Reader::new().inputs(["u1"]).outputs(["u2"])
}

/// The sample time, then the two signals.
fn read(bytes: &[u8]) -> Result<Vec<f64>, String> {
    outcome(&reader(), bytes)
        .map(|log| Rows::of(&log))
        .map(|Rows { dt, u, y }| [vec![dt], u, y].concat())
}

fn stamped(text: &str, name: &str) -> String {
    let stamps = [("\n0,", "00.0"), ("\n0.5,", "00.5"), ("\n1,", "01.0")];
    let replace = |text: String, (old, new): (&str, &str)| {
        text.replace(old, &format!("\n2024-03-01 12:00:{new},"))
    };
    stamps.into_iter().fold(text.replacen('t', name, 1), replace)
}

#[test]
fn every_way_to_save_a_table_reads_the_same() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let with_header = |header: &str| CLEAN.replace("t,u1,u2", header);
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n,,\n\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', ", "),
        CLEAN.replace('-', "−"),
        CLEAN.replace("1250.25", "\"1,250.25\""),
        CLEAN.replace("1250.25", "1.25025D+03"),
        CLEAN.replace('\n', ",\"a note, on\ntwo lines\"\n"),
        CLEAN.replace('\n', ",3\" pipe\n"),
        format!("\u{feff}{CLEAN}"),
        format!("Run 7, second try\nGain,10\n# comment\n{CLEAN}# end\n"),
        format!("sep=;\n{european}"),
        european.replace(';', " "),
        european.replace("1250,25", "1.250,25"),
        european.replace("1250,25", "1 250,25"),
        with_header("Time [s],U1 (m³/s),u2"),
        with_header("t,u1,u2\ns,V,kg/h"),
        with_header("# t,u1,u2"),
        with_header("t,u1,u2\nsecs,percent,inches"),
        CLEAN.replace('\n', "\r\r\n"),
        CLEAN.trim_end().into(),
        with_header("t,u1,u2\ns,furlongs,whatnots"),
        stamped(CLEAN, "Logged"),
        stamped(CLEAN, "time").replace("2024-03-01", "1 Mar 2024"),
        stamped(CLEAN, "Date Time").replace(',', " "),
    ];
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(order).collect()
    };
    let latin = [b"t,u1 (\xb0C),u2".as_slice(), &CLEAN.as_bytes()[7..]].concat();
    let encoded: [Vec<u8>; 3] = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let read = read(&bytes);
        let expected = vec![0.5, 1.5, 1250.25, 0.125, -2.0, 3.0, 4.0];
        assert_eq!(read, Ok(expected), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn utf_16_without_a_mark_is_refused_with_its_cause() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let refusal = read(&CLEAN.encode_utf16().flat_map(order).collect::<Vec<_>>()).unwrap_err();
        assert!(refusal.contains("UTF-16 without a byte-order mark"), "{refusal}");
    }
}

/// The same table, as pandas, openpyxl and SciPy save it.
#[test]
fn the_binary_tables_of_the_first_release_read_the_same() {
    let folder = repository("tests/formats/tables");
    assert_eq!(folder.read_dir().unwrap().count(), 9);
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let Rows { dt, u, y } = Rows::of(&reader().read(&[&path]).unwrap()[0]);
        assert_eq!(Ok([vec![dt], u, y].concat()), read(CLEAN.as_bytes()), "{path:?}");
    }
    let counts =
        Reader::new().inputs(["log.count"]).outputs(["u2"]).read(&[folder.join("mixed.mat")]);
    assert_eq!(Rows::of(&counts.unwrap()[0]).u, [-1.0, 0.0, 70000.0]);
}

#[test]
fn columns_are_told_apart_by_their_brackets_or_positions_and_a_name_wins_over_a_position() {
    let text = "x[0],x[1],v,v\n1,2,3,4\n5,6,7,8\n";
    let log = outcome(&Reader::new().inputs(["x[1]", "1"]).outputs(["4"]), text).unwrap();
    assert_eq!(
        (log.records[0].inputs().sample(0), log.records[0].outputs().sample(0)),
        (vec![2.0, 1.0], vec![4.0])
    );
    assert!(
        refusal(&Reader::new().inputs(["x"]).outputs(["4"]), text)
            .contains("more than one column is named `x`")
    );

    let numbered = Reader::new().inputs(["1"]).outputs(["2"]);
    for header in ["time,1,2", "Time (s),1,2\ns,V,V"] {
        let log = outcome(&numbered, format!("{header}\n0,5,7\n0.5,6,8\n1,5,9\n")).unwrap();
        assert_eq!(
            Rows::of(&log),
            Rows { dt: 0.5, u: vec![5.0, 6.0, 5.0], y: vec![7.0, 8.0, 9.0] }
        );
        assert!(log.notes[0].contains("`1` is taken as a name"));
    }
    assert!(refusal(&numbered, CLEAN).contains("`t` is the time"));
    let warm = Reader::new().outputs(["T"]);
    assert_eq!(rows(&warm, "u,T\n1,300\n2,301\n1,302\n").y, [300.0, 301.0, 302.0]);
}

#[test]
fn other_cells_settle_an_ambiguous_number() {
    let first_input = |text: &str| read(text.as_bytes()).unwrap()[1];
    assert_eq!(first_input("t;u1;u2\n0;1.250;0,5\n1;2;3\n"), 1250.0);
    assert_eq!(first_input("t;u1;u2\n0;1,250;0,5\n1;2;3\n"), 1.25);
    assert_eq!(first_input("t,u1,u2\n0,\"1,250\",0.5\n1,2,3\n"), 1250.0);
    assert_eq!(first_input("t,u1,u2\n0,1.250,5\n1,2,3\n"), 1.25);
}

#[test]
fn a_word_in_an_output_is_missing_and_counted_and_one_in_an_input_is_refused() {
    let text = "t,u,y\n0,ON,1\n1,off,Bad Input\n2,On,#DIV/0!\n3,0,4\n";
    let log = outcome(&Reader::new(), text).unwrap();
    assert_eq!((Rows::of(&log).u, log.records[0].missing()), (vec![1.0, 0.0, 1.0, 0.0], 2));
    assert!(log.notes[0].contains("2 cell(s) with a word such as `Bad Input`"));
    for (old, new, cause) in [
        ("off", "Shutdown", "line 3, column `u`"),
        ("3,0", "3,55", "`ON` is not"),
        ("Bad Input", "2.5 cm", "`2.5 cm` is not"),
    ] {
        assert!(refusal(&Reader::new(), text.replace(old, new)).contains(cause), "{new}");
    }
}

#[test]
fn preambles_and_serial_monitors_give_the_same_rows() {
    let lines = |line: &dyn Fn(usize, usize, f64) -> String| {
        (0..30).map(|k| line(k, k % 3, 20.25 + k as f64) + "\n").collect::<String>()
    };
    let clean = lines(&|k, u, y| format!("{},{u},{y}", k as f64 / 4.0));
    let untimed = lines(&|_, u, y| format!("{u},{y}"));
    let clock = |k: usize| format!("10:00:{:06.3}", k as f64 / 4.0);
    let expected = rows(&Reader::new(), format!("t,u,y\n{clean}"));
    for text in [
        format!("Model,DPO\nRecord Length,30,30\nGain,1,1\nOffset,0,0\n\nTIME,u,y\n{clean}"),
        format!("Sample Interval,250 ms\nu,y\n{untimed}"),
        format!("# sample rate: 4 Hz\nu,y\n{untimed}"),
        format!("Sampling Rate (kHz),0.004\nu,y\n{untimed}"),
        format!("Sampling interval,00:00:00.25\nu,y\n{untimed}"),
        format!("Horizontal Units,ms\nSample Interval,250\nu,y\n{untimed}"),
        format!("Source,u,y\nSecond,Value,Value\n{clean}"),
        format!("t,u,y\n,Valve position,Tank level\n{clean}"),
        format!("t,u,y\n{}", clean.replace("\n4,", "\nt,u,y\n4,")),
        format!("t,u,y\n{}", clean.replace("\n4,", "\n\u{feff}t,u,y\n4,")),
        format!("t,u,y\n{clean}\nMin,0,20.25\nMax,2,49.25\nEnd of data\n"),
        format!("t,u,y,Event\n{clean}7.3,,,Stopped\n"),
        format!("t,u,y,Comment\n{clean}"),
        format!("t,u,y\n{clean}7.5,0"),
        format!("t,u,y\n{clean}7.5,0,50.2"),
        format!("t,u,y\n{clean}7.5,0,"),
        format!(
            "TOA5,rig\nTIMESTAMP,u,y\nTS,V,cm\nSmp,Smp,Avg\n{}",
            lines(&|k, u, y| format!("2024-03-05 {},{u},{y}", clock(k)))
        ),
        format!(
            "09:59:59.000 -> booting\n{}",
            lines(&|k, u, y| format!("{} -> u: {u} y: {y} cm", clock(k)))
        ),
        format!("[09:59:59.000] u\ty\n{}", lines(&|k, u, y| format!("[{}] {u}\t{y}", clock(k)))),
        format!("y=3\n{}", lines(&|k, u, y| format!("ms=0, millis={}, u={u}, y={y}", 250 * k))),
        lines(&|k, u, y| format!("t:{}\nu:{u}\ny:{y}", k as f64 / 4.0)),
    ] {
        assert_eq!(
            outcome(&Reader::new(), &text).map(|log| Rows::of(&log)),
            Ok(expected.clone()),
            "{text:.200}"
        );
    }
}

#[test]
fn resampling_leaves_jittered_rows_as_they_are() {
    let text = "t,u,y\n0,1,0\n1.1,2,0\n2,3,0\n3.1,4,0\n6,5,0\n7,6,0\n";
    assert_eq!(
        rows(&Reader::new().gaps(Gaps::Resample), text).u,
        [1.0, 2.0, 3.0, 4.0, 4.0, 4.0, 5.0, 6.0]
    );
}

#[test]
fn doubts_about_the_timing_are_notes() {
    let notes = |reader: Reader, text| outcome(&reader, text).unwrap().notes;
    assert!(notes(reader(), CLEAN).is_empty());
    assert!(notes(Reader::new(), "t,u,y\n0,1,1\n1.2,1,1\n2,1,1\n")[0].contains("20% of a step"));
    assert!(notes(Reader::new().dt(1.0), "u,y\n1,1\n,\n2,1\n3,1\n")[0].contains("line 3"));
    assert!(notes(Reader::new().dt(1.0), "u:1\ny:1\nu:2\ny:2\nu:1\ny:3\n").is_empty());
    assert!(notes(reader().sheet("log"), CLEAN)[0].contains("--sheet has no effect"));
    assert_eq!(rows(&Reader::new().dt(0.1), "T,u,y\n300,1,1\n301,1,1\n").dt, 0.1);
    let (_folder, path) = saved("u\n0,5\n2\n1,25\n");
    assert_eq!(
        Reader::new().open(path).unwrap().columns().next().unwrap().values(),
        [0.5, 2.0, 1.25]
    );
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let long = "t,u1,u2\n0,1,1\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n";
    let cases = [
        (String::new(), "no rows of numbers"),
        ("t,u1,u2\n".into(), "no rows of numbers"),
        (CLEAN.replace("1.5", "high"), "line 2, column `u1`: `high` is not"),
        (CLEAN.replace("1.5,-2", "on,off"), "line 2, column `u1`: `on` is not"),
        (long.replace("1,1,1", "1,y,z"), "line 3, column `u1`: `y` is not"),
        (long.replace("1,1,1", "x,y,z"), "line 3, column `t`: `x` is neither"),
        (long.replace("2,1,1", "#N/A,1,1"), "line 4, column `t`"),
        (long.replace("2,1,1", "#N/A,#N/A,#N/A"), "time goes from 1 to 3"),
        (long.replace("0,1,1", "x,y,z"), "line 2, column `t`"),
        (CLEAN.replace("0.125", "inf"), "line 4, column `u1`"),
        (CLEAN.replace("0.125", ""), "the cell is empty"),
        (CLEAN.replace(",3\n", "\n"), "line 3 has 2 cells"),
        (CLEAN.replace("u2", "u1"), "more than one column is named `u1`"),
        (CLEAN.replace("u2", "flow"), "unknown column `u2`"),
        (CLEAN.replace("t,u1,u2\n", ""), "known: column 1"),
        (long.replace("4,1", "7,1"), "line 6, column `t`: time goes from 3 to 7"),
        (long.replace("3,1", "1,1"), "must increase"),
        ("t\tu1\tu2\n0\t1,250\t1\n1\t2\t3\n".into(), "may be 1.25 or 1250"),
        ("{\"t\": [0, 1]}".into(), "this is JSON"),
        ("PK\0\0\u{3}binary\n".into(), "not a text file"),
    ];
    for (text, cause) in cases {
        let message = refusal(&reader(), &text);
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn a_damaged_text_gives_finite_inputs_or_a_cause(
        edits in prop::collection::vec((0..CLEAN.len(), prop::sample::select(b",;:\t \"\n\r#.-e0u(\xff\0".to_vec())), 1..8)
    ) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        match outcome(&reader(), &bytes) {
            Ok(log) => prop_assert!(Rows::of(&log).u.iter().all(|u| u.is_finite())),
            Err(cause) => prop_assert!(!cause.contains("do not add up"), "a panic was caught"),
        }
    }
}
