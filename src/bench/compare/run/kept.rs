//! The folders of runs, under `runs/`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::bench::compare::Score;
use crate::bench::compare::digest::file_name;

/// Holds the cell's key. Only a folder with this file is ever replaced or removed.
const MARK: &str = ".blockid-run";

/// The place for one run's folder.
pub struct Kept(pub PathBuf);

impl Kept {
    pub fn of(out: &Path, Score { task, method, replicate, .. }: &Score) -> Self {
        Self(
            out.join("runs")
                .join(file_name(task))
                .join(file_name(method))
                .join(replicate.to_string()),
        )
    }

    pub fn holds(&self, key: &str) -> bool {
        fs::read(self.0.join(MARK)).is_ok_and(|mark| mark == key.as_bytes())
    }

    /// Removes an earlier run's folder, which would no longer go with the result.
    pub fn clear(&self) {
        if self.0.join(MARK).exists() && fs::remove_dir_all(&self.0).is_ok() {
            // The method's folder, the task's and `runs` itself, if they are now empty.
            self.0.ancestors().skip(1).take(3).for_each(|folder| _ = fs::remove_dir(folder));
        }
    }

    pub fn fill(&self, from: &Path, key: &str) -> io::Result<()> {
        if self.0.join(MARK).exists() {
            fs::remove_dir_all(&self.0)?;
        } else if self.0.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(io::Error::other("it holds files that blockid did not write"));
        }
        // Another run may remove an empty parent just after it is made.
        let mark = || fs::create_dir_all(&self.0).and_then(|()| fs::write(self.0.join(MARK), ""));
        mark().or_else(|_| mark())?;
        copy(from, &self.0)?;
        fs::write(self.0.join(MARK), key)
    }
}

/// Links and pipes are left out.
fn copy(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in from.read_dir()? {
        let entry = entry?;
        let (kind, place) = (entry.file_type()?, to.join(entry.file_name()));
        if kind.is_dir() {
            copy(&entry.path(), &place)?;
        } else if kind.is_file() {
            fs::copy(entry.path(), place)?;
        }
    }
    Ok(())
}
