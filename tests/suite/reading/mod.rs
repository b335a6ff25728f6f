//! The reader, and the commands that use it.

mod commands;
mod containers;
mod text;
mod time;
mod writers;

use std::path::PathBuf;

use blockid::data::read::{Gaps, Log, Reader};
use tempfile::{TempDir, tempdir};

/// The first input and the first output of the first record.
#[derive(Debug, Clone, PartialEq)]
struct Rows {
    dt: f64,
    u: Vec<f64>,
    y: Vec<f64>,
}

impl Rows {
    fn of(log: &Log) -> Self {
        let record = &log.records[0];
        Self {
            dt: record.dt(),
            u: record.inputs().channel(0).into(),
            y: record.outputs().channel(0).into(),
        }
    }
}

fn saved(bytes: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    // Only MATLAB's level 4 is known by its name.
    let path =
        folder.path().join(if bytes.as_ref().starts_with(&[0; 4]) { "log.mat" } else { "log" });
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn outcome(reader: &Reader, bytes: impl AsRef<[u8]>) -> Result<Log, String> {
    let (_folder, path) = saved(bytes);
    reader.read(&[path]).map(|mut logs| logs.remove(0)).map_err(|error| error.to_string())
}

#[track_caller]
fn rows(reader: &Reader, bytes: impl AsRef<[u8]>) -> Rows {
    Rows::of(&outcome(reader, bytes).unwrap())
}

/// Uneven time and gaps in an input are refused too.
#[track_caller]
fn refusal(reader: &Reader, bytes: impl AsRef<[u8]>) -> String {
    outcome(&reader.clone().gaps(Gaps::Refuse), bytes).map(|log| Rows::of(&log)).unwrap_err()
}
