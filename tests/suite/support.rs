use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use blockid::Signals;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file under a folder, by its path from there.
pub fn files(root: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut contents = BTreeMap::new();
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else {
                contents
                    .insert(path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).unwrap());
            }
        }
    }
    contents
}

pub fn replace_in(path: &Path, old: &str, new: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(old), "{old} is not in {path:?}");
    fs::write(path, text.replacen(old, new, 1)).unwrap();
}

/// Each committed table of an experiment, by name.
pub fn stored_tables(experiment: &str) -> impl Iterator<Item = (String, Csv)> + use<> {
    files(&repository(&format!("results/{experiment}"))).into_iter().map(|(path, bytes)| {
        (
            path.file_stem().unwrap().to_string_lossy().into(),
            Csv::parse(&String::from_utf8_lossy(&bytes)),
        )
    })
}

pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

/// Runs `blockid` in `folder` with these arguments, split as by a shell, and checks its exit
/// status.
#[track_caller]
pub fn blockid(folder: impl AsRef<Path>, arguments: &str, status: i32) -> Output {
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("blockid");
    let ran =
        command.current_dir(folder).args(shlex::split(arguments).unwrap()).assert().code(status);
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output { stdout: text(&ran.get_output().stdout), stderr: text(&ran.get_output().stderr) }
}

/// A CSV file with a header, read independently of the reader under test.
pub struct Csv {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Csv {
    pub fn parse(text: &str) -> Self {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut rows =
            reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect());
        Self { header: rows.next().unwrap(), rows: rows.collect() }
    }

    pub fn read(path: impl AsRef<Path>) -> Self {
        Self::parse(&fs::read_to_string(path).unwrap())
    }

    /// A committed table of an experiment.
    pub fn stored(experiment: &str, table: &str) -> Self {
        Self::read(repository(&format!("results/{experiment}/{table}.csv")))
    }

    pub fn reference(name: &str) -> Self {
        Self::read(repository(&format!("tests/reference/{name}.csv")))
    }

    /// The rows in which `column` holds `value`.
    pub fn only(&self, column: &str, value: &str) -> Self {
        self.filtered(column, |cell| cell == value)
    }

    pub fn starting(&self, column: &str, prefix: &str) -> Self {
        self.filtered(column, |cell| cell.starts_with(prefix))
    }

    pub fn filtered(&self, column: &str, keep: impl Fn(&str) -> bool) -> Self {
        let j = self.header.iter().position(|name| name == column).unwrap();
        let rows: Vec<_> = self.rows.iter().filter(|row| keep(&row[j])).cloned().collect();
        assert!(!rows.is_empty(), "no row has such a {column}");
        Self { header: self.header.clone(), rows }
    }

    pub fn texts(&self, column: &str) -> Vec<&str> {
        let j = self.header.iter().position(|name| name == column).unwrap();
        self.rows.iter().map(|row| row[j].as_str()).collect()
    }

    pub fn numbers(&self, column: &str) -> Vec<f64> {
        self.texts(column).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The columns whose names begin with `prefix`.
    pub fn signals(&self, prefix: &str) -> Signals {
        let names = self.header.iter().filter(|name| name.starts_with(prefix));
        Signals::from_channels(&names.map(|name| self.numbers(name)).collect::<Vec<_>>()).unwrap()
    }
}

pub fn largest_difference(a: &Signals, b: &Signals) -> f64 {
    assert_eq!((a.samples(), a.channels()), (b.samples(), b.channels()));
    let pairs = (0..a.channels()).flat_map(|j| a.channel(j).iter().zip(b.channel(j)));
    pairs.map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

#[track_caller]
pub fn assert_within(ours: &[f64], expected: &[f64], share: f64) {
    assert_eq!(ours.len(), expected.len());
    let close = ours.iter().zip(expected).all(|(a, b)| (a - b).abs() <= share * b.abs());
    assert!(close, "{ours:?} is not within {share} of {expected:?}");
}
