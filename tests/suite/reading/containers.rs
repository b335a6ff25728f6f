//! Each container: whole, and damaged.

use std::process::Command;

use blockid::Seed;
use blockid::data::read::{Gaps, Reader};
use blockid_core::numeric::math;
use rayon::prelude::*;

use super::{Rows, outcome, refusal, saved, writers};
use crate::support::{Csv, repository};

/// A table of any size, with every digit.
fn random_table(seed: u64) -> [(&'static str, Vec<f64>); 3] {
    let mut stream = Seed(seed).stream("table", 0);
    let rows = stream.uniform(3.0, 200.0) as usize;
    let dt = [0.001, 0.25, 60.0][seed as usize % 3];
    let mut signal = || {
        let size = math::powf(10.0, stream.uniform(-12.0, 12.0));
        (0..rows).map(|_| size * stream.gaussian()).collect()
    };
    [("t", (0..rows).map(|k| k as f64 * dt).collect()), ("u", signal()), ("y", signal())]
}

#[test]
fn a_random_record_comes_back_bit_for_bit_from_every_container() {
    for (seed, (name, write)) in (0..30).flat_map(|seed| writers::ALL.map(|writer| (seed, writer)))
    {
        let table = random_table(seed);
        let expected = Rows { dt: table[0].1[1], u: table[1].1.clone(), y: table[2].1.clone() };
        assert_eq!(
            outcome(&Reader::new(), write(&table)).map(|log| Rows::of(&log)),
            Ok(expected),
            "{name}, seed {seed}"
        );
    }
}

#[test]
fn packed_numbers_in_hdf5_are_unpacked() {
    let mut file = hdf5_pure::FileBuilder::new();
    file.create_dataset("u").with_f64_data(&[1.0, 2.0, 3.0]);
    let y = file.create_dataset("y").with_f64_data(&[10.0, -999.0, 30.0]);
    for (name, value) in [("scale_factor", 0.5), ("add_offset", 100.0), ("_FillValue", -999.0)] {
        y.set_attr(name, hdf5_pure::AttrValue::F64(value));
    }
    let read = super::rows(&Reader::new(), file.finish().unwrap());
    assert_eq!(format!("{:?}", read.y), "[105.0, NaN, 115.0]");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let table = random_table(1);
    // Text has no mark at its end, and a MATLAB file that is cut between two variables only lacks
    // one.
    for (name, write) in &writers::ALL[1..] {
        let bytes = write(&table);
        for share in [0.02, 0.3, 0.5, 0.7] {
            let cut = &bytes[..(share * bytes.len() as f64) as usize];
            assert!(outcome(&Reader::new(), cut).is_err(), "{name} at {share}");
        }
    }
}

/// The reader runs in a separate process, since running out of memory or of stack cannot be caught.
#[cfg(target_os = "linux")]
#[test]
fn a_damaged_file_is_read_or_refused_within_a_gigabyte_and_ten_seconds_of_cpu() {
    let kinds = ["mat", "npy", "npz", "h5", "gz", "ods", "xls", "xlsx", "parquet"];
    let stored = crate::support::files(&repository("tests/forms")).into_iter();
    let stored = stored.filter(|(path, _)| {
        path.extension().is_some_and(|kind| kinds.iter().any(|known| kind == *known))
    });
    let written = writers::ALL.map(|(name, write)| (name.into(), write(&random_table(2))));
    let rounds = std::env::var("BLOCKID_DAMAGES").map_or(12, |rounds| rounds.parse().unwrap());
    stored.chain(written).collect::<Vec<_>>().par_iter().for_each(|(name, whole)| {
        for round in 0..rounds {
            let mut bytes = whole.clone();
            let mut stream = Seed(1).stream(&name.to_string_lossy(), round);
            for _ in 0..=round % 3 {
                // What describes the data lies mostly at the start or at the end.
                let at = (stream.uniform(-1.0, 1.0).powi(3) * bytes.len() as f64)
                    .rem_euclid(bytes.len() as f64) as usize;
                bytes[at.min(whole.len() - 1)] =
                    [0xFF, 0x7F, stream.uniform(0.0, 256.0) as u8][round % 3];
            }
            bytes.truncate(if round % 6 == 5 {
                stream.uniform(0.0, whole.len() as f64) as usize
            } else {
                whole.len()
            });
            let (_folder, path) = saved(&bytes);
            let mut command = Command::new("sh");
            command.args([
                "-c",
                "ulimit -v 1000000; ulimit -t 10; exec \"$0\" inspect --threads 1 \"$1\"",
                env!("CARGO_BIN_EXE_blockid"),
            ]);
            let ended = command.arg(path).output().unwrap();
            let cause = String::from_utf8_lossy(&ended.stderr);
            let is_sound = ended.status.success()
                || (ended.status.code() == Some(2) && cause.starts_with("error: "));
            assert!(is_sound, "{name:?}, round {round}: {}: {cause:.300}", ended.status);
        }
    });
}

#[test]
fn the_limits_hold_after_unpacking() {
    let lines = writers::gzip(&b"1,2\n".repeat(1 << 21));
    let repeated = "<table:table-row table:number-rows-repeated='9000'><table:table-cell \
        table:number-columns-repeated='9000' office:value-type='float' office:value='1'/></table:table-row>";
    for (bytes, cause) in [
        (writers::ods_of(repeated), "its repeated cells come to more than the limit"),
        (lines.repeat(130), "unpacked, the file is larger than the limit of 1024 MB"),
        (writers::gzip(&vec![b'1'; 3 << 20]), "a line is longer than the limit"),
        (writers::gzip(&lines), "packed more than once"),
        (writers::array("'<f8'", 1 << 40, &[0; 80]), "larger than the limit"),
    ] {
        assert!(refusal(&Reader::new(), bytes).contains(cause), "{cause}");
    }
}

/// One record, as SciPy, h5py, NumPy, pandas and openpyxl save it in the ways that used to be
/// misread.
#[test]
fn each_file_among_the_faults_gives_the_clean_record_or_its_cause() {
    let folder = repository("tests/forms/faults");
    let clean = Rows::of(&Reader::new().read(&[folder.join("clean.csv")]).unwrap()[0]);
    for row in Csv::read(folder.join("index.csv")).rows {
        let [file, options, expected, says] = &row[..] else { panic!("{row:?}") };
        let reader = shlex::split(options).unwrap().chunks(2).fold(
            Reader::new().gaps(Gaps::Refuse),
            |reader, option| match &*option[0] {
                "--inputs" => reader.inputs([&option[1]]),
                "--outputs" => reader.outputs([&option[1]]),
                _ => reader.time_column(&option[1]),
            },
        );
        match reader.read(&[folder.join(file)]) {
            Ok(logs) => {
                let dt = expected.strip_prefix("dt=").map_or(clean.dt, |dt| dt.parse().unwrap());
                assert!(
                    expected != "message" && logs[0].notes.join("\n").contains(says),
                    "{file}: {:?}",
                    logs[0].notes
                );
                assert_eq!(Rows::of(&logs[0]), Rows { dt, ..clean.clone() }, "{file}");
            }
            Err(error) => {
                assert!(expected == "message" && error.to_string().contains(says), "{error}")
            }
        }
    }
}
