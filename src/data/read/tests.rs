use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

const CLEAN: &str = "t,u1,u2\n0,1.5,-2\n0.5,1250.25,3\n1,0.125,4\n";

/// The sample time, then the two inputs.
fn read(bytes: &[u8]) -> Result<Vec<f64>, ReadError> {
    numbers(&Sheet::parse(&decode::text_of(bytes)?)?)
}

fn numbers(sheet: &Sheet) -> Result<Vec<f64>, ReadError> {
    let inputs =
        sheet.signals(&sheet.resolve(&["u1".into(), "u2".into()])?, Role::Input, usize::MAX)?;
    Ok([&[sheet.timing(None, inputs.samples())?.dt], inputs.channel(0), inputs.channel(1)].concat())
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
        stamped(CLEAN, "Logged"),
        stamped(CLEAN, "Date Time").replace(',', " "),
    ];
    let utf16 = |order: fn(u16) -> [u8; 2]| CLEAN.encode_utf16().flat_map(order).collect();
    let latin = [b"t,u1 (\xb0C),u2".as_slice(), &CLEAN.as_bytes()[7..]].concat();
    let encoded: [Vec<u8>; 3] = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let read = read(&bytes).map_err(|error| error.to_string());
        let expected = vec![0.5, 1.5, 1250.25, 0.125, -2.0, 3.0, 4.0];
        assert_eq!(read, Ok(expected), "{}", String::from_utf8_lossy(&bytes));
    }
}

/// The same table, as pandas, openpyxl and SciPy save it.
fn binary_tables() -> Vec<std::path::PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/tables");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[test]
fn workbooks_parquet_and_matlab_files_read_the_same() {
    assert_eq!(binary_tables().len(), 9);
    for path in binary_tables() {
        let found =
            open(&path).and_then(|sheet| numbers(&sheet)).map_err(|error| error.to_string());
        assert_eq!(found, Ok(read(CLEAN.as_bytes()).unwrap()), "{path:?}");
    }
}

#[test]
fn a_damaged_binary_file_is_never_a_panic() {
    let (folder, mut stream) = (tempfile::tempdir().unwrap(), crate::Seed(1).stream("damage", 0));
    for (source, round) in
        binary_tables().iter().flat_map(|path| (0..150).map(move |round| (path, round)))
    {
        let mut bytes = std::fs::read(source).unwrap();
        let at = stream.uniform(0.0, bytes.len() as f64) as usize;
        if round % 10 == 0 {
            bytes.truncate(at)
        } else {
            bytes[at] = stream.uniform(0.0, 256.0) as u8
        }
        let path = folder.path().join(source.file_name().unwrap());
        std::fs::write(&path, bytes).unwrap();
        assert!(
            open(&path).and_then(|sheet| numbers(&sheet)).iter().flatten().all(|x| x.is_finite())
        );
    }
}

#[test]
fn columns_with_one_name_are_told_apart_by_their_brackets_or_positions() {
    let sheet = Sheet::parse("x[0],x[1],v,v\n1,2,3,4\n5,6,7,8\n").unwrap();
    let names = sheet.resolve(&["x[1]", "1", "4"].map(String::from)).unwrap();
    assert_eq!(sheet.signals(&names, Role::Input, 1).unwrap().sample(0), [2.0, 1.0, 4.0]);
    assert!(matches!(sheet.resolve(&["x".into()]), Err(ReadError::RepeatedColumn(_))));
}

#[test]
fn fields_of_a_matlab_structure_are_columns() {
    let sheet =
        open(binary_tables().iter().find(|path| path.ends_with("mixed.mat")).unwrap()).unwrap();
    assert_eq!(
        sheet.signals(&["log.count".into()], Role::Input, 9).unwrap().channel(0),
        [-1.0, 0.0, 70000.0]
    );
}

#[test]
fn resampling_leaves_jittered_rows_as_they_are_and_refuses_reversed_time() {
    let resampled = |text: &str| {
        let sheet = Sheet::parse(text)?;
        let u = sheet.signals(&["u".into()], Role::Input, usize::MAX)?;
        sheet
            .records(u.clone(), u, None, Gaps::Resample)
            .map(|(records, _)| records[0].inputs().channel(0).to_vec())
    };
    assert_eq!(
        resampled("t,u\n0,1\n1.1,2\n2,3\n3.1,4\n6,5\n7,6\n").unwrap(),
        [1.0, 2.0, 3.0, 4.0, 4.0, 4.0, 5.0, 6.0]
    );
    assert!(matches!(resampled("t,u\n3,1\n2,2\n1,3\n"), Err(ReadError::Backwards)));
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
fn one_column_may_have_decimal_commas() {
    let sheet = Sheet::parse("u\n0,5\n2\n1,25\n").unwrap();
    assert_eq!(
        sheet.signals(&sheet.standard(Role::Input).unwrap(), Role::Input, 9).unwrap().channel(0),
        [0.5, 2.0, 1.25]
    );
}

#[test]
fn doubts_about_the_timing_are_warnings() {
    let timing = |text, dt| {
        let sheet = Sheet::parse(text).unwrap();
        sheet.timing(dt, sheet.lines.len()).unwrap()
    };
    assert!(timing(CLEAN, None).warnings.is_empty());
    assert!(timing("t,u\n0,1\n1.2,1\n2,1\n", None).warnings[0].contains("20% of a step"));
    assert!(timing("u,y\n1,1\n,\n2,1\n3,1\n", Some(1.0)).warnings[0].contains("line 3"));
    assert_eq!(timing("T,u\n300,1\n301,1\n", Some(0.1)).dt, 0.1);
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let long = "t,u1,u2\n0,1,1\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n";
    let cases = [
        (String::new(), "no rows of numbers"),
        ("t,u1,u2\n".into(), "no rows of numbers"),
        (CLEAN.replace("1.5", "high"), "line 2, column `u1`: `high` is not"),
        (CLEAN.replace("1.5,-2", "on,off"), "line 2, column `u1`: `on` is not"),
        (long.replace("1,1,1", "x,y,z"), "line 3, column `u1`: `y` is not"),
        (long.replace("2,1,1", "#N/A,1,1"), "line 4, column `t`"),
        (long.replace("2,1,1", "#N/A,#N/A,#N/A"), "line 4, column `u1`"),
        (long.replace("0,1,1", "x,y,z"), "line 2, column `u1`"),
        (CLEAN.replace("0.125", "inf"), "line 4, column `u1`"),
        (CLEAN.replace("0.125", ""), "the cell is empty"),
        (CLEAN.replace(",3\n", "\n"), "line 3 has 2 cells"),
        (CLEAN.replace("u2", "u1"), "more than one column is named `u1`"),
        (CLEAN.replace("u2", "flow"), "unknown column `u2`"),
        (CLEAN.replace("t,u1,u2\n", ""), "known: column 1"),
        (long.replace("4,1", "7,1"), "line 6, column `t`: time goes from 3 to 7"),
        (long.replace("3,1", "1,1"), "must increase"),
        ("t\tu1\tu2\n0\t1,250\t1\n1\t2\t3\n".into(), "may be 1.25 or 1250"),
        ("PK\0\0\u{3}binary\n".into(), "not a text file"),
    ];
    for (text, cause) in cases {
        let message = read(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..seeded() })]
    #[test]
    fn a_damaged_file_gives_finite_numbers_or_an_error(
        edits in prop::collection::vec((0..CLEAN.len(), prop::sample::select(b",;\t \"\n#.-e0u(\xff\0".to_vec())), 1..8)
    ) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        prop_assert!(read(&bytes).iter().flatten().all(|x| x.is_finite()));
    }
}
