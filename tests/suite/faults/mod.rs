//! Ordinary logs with ordinary faults, under default settings. Unless a test says otherwise, the
//! plant in `tests/faults/` has a gain of 2, a lag of 9.49 samples, a dead time of 2 and noise of
//! 0.3.

mod screening;
mod stated;
mod uneven;
mod writing;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Csv, Output, blockid, files, repository};

/// A folder with a copy of every file.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, bytes) in files(&repository("tests/faults")) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        Self(folder)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> Output {
        blockid(&self.0, arguments, status)
    }

    /// Fits `m.json`, and gives all that was said.
    #[track_caller]
    fn fit(&self, arguments: &str) -> String {
        let Output { stdout, stderr } = self.run(&format!("fit {arguments} --model m.json"), 0);
        stderr + &stdout
    }

    /// The RMSE of `m.json` against the plant's noise-free response to another input.
    fn error(&self) -> f64 {
        let simulated = Csv::parse(&self.run("simulate m.json test.csv", 0).stdout).numbers("y");
        let truth = Csv::parse(&self.read("test.csv")).numbers("y");
        let squares = simulated.iter().zip(&truth).map(|(a, b)| (a - b).powi(2));
        (squares.sum::<f64>() / truth.len() as f64).sqrt()
    }

    /// The clean log gives an error of 0.024.
    #[track_caller]
    fn fits_right(&self, arguments: &str) -> String {
        let said = self.fit(arguments);
        assert!(self.error() < 0.05, "{arguments}: {}\n{said}", self.error());
        said
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), 0).stdout).unwrap()
    }

    /// One number of the linear model of `m.json`, by its JSON pointer.
    fn shown(&self, pointer: &str) -> f64 {
        self.json("show m.json").pointer(pointer).and_then(Value::as_f64).expect(pointer)
    }

    /// `clean.csv` under another header, with each row rewritten from its number and its three
    /// cells.
    fn rewrite(&self, name: &str, header: &str, row: impl Fn(usize, [&str; 3]) -> String) {
        let clean = self.read("clean.csv");
        let cells = clean
            .lines()
            .skip(1)
            .map(|line| line.split(',').collect::<Vec<_>>().try_into().unwrap());
        let rows: String = cells.enumerate().map(|(k, cells)| row(k, cells) + "\n").collect();
        self.write(name, format!("{header}\n{rows}"));
    }
}

/// The first number after these words.
fn number_after(text: &str, words: &str) -> f64 {
    let rest = text.split_once(words).unwrap_or_else(|| panic!("{words}: {text}")).1;
    rest.split([',', ' ']).next().unwrap().parse().unwrap()
}
