use std::path::{Path, PathBuf};

use blockid::Signals;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

/// Runs `blockid` in `folder` with these arguments, split as by a shell, and checks its exit status.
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
        let mut rows = text.lines().map(|line| {
            let mut quoted = false;
            let cells = line.split(move |c| {
                quoted ^= c == '"';
                c == ',' && !quoted
            });
            cells.map(str::to_owned).collect()
        });
        Self { header: rows.next().unwrap(), rows: rows.collect() }
    }

    pub fn read(path: impl AsRef<Path>) -> Self {
        Self::parse(&std::fs::read_to_string(path).unwrap())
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

    fn filtered(&self, column: &str, keep: impl Fn(&str) -> bool) -> Self {
        let j = self.header.iter().position(|name| name == column).unwrap();
        let rows: Vec<_> = self.rows.iter().filter(|row| keep(&row[j])).cloned().collect();
        assert!(!rows.is_empty(), "no row has such a {column}");
        Self { header: self.header.clone(), rows }
    }

    pub fn numbers(&self, column: &str) -> Vec<f64> {
        let j = self.header.iter().position(|name| name == column).unwrap();
        self.rows.iter().map(|row| row[j].parse().unwrap()).collect()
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
