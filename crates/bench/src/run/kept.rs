//! The folders of runs, under `runs/`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::Score;
use crate::digest::file_name;

/// Has the cell's key on its first line, and on the others what was put into the folder. Only those
/// things are ever removed, since the user may have been working there.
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

    fn mark(&self) -> String {
        fs::read_to_string(self.0.join(MARK)).unwrap_or_default()
    }

    pub fn holds(&self, key: &str) -> bool {
        self.mark().lines().next() == Some(key)
    }

    /// Removes an earlier run's files, which would no longer go with the result.
    pub fn clear(&self) {
        let mark = self.mark();
        // A run that was repeated by hand has added its answer.
        let is_ours = |name: &str| {
            [MARK, "model.json"].contains(&name)
                || name.starts_with("prediction-")
                || mark.lines().skip(1).any(|marked| marked == name)
        };
        for entry in self.0.read_dir().into_iter().flatten().flatten().filter(|_| !mark.is_empty())
        {
            if is_ours(&entry.file_name().to_string_lossy()) {
                let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
        // Its own folder, the method's, the task's and `runs` itself, if they are now empty.
        self.0
            .ancestors()
            .take(4)
            .filter(|_| !mark.is_empty())
            .for_each(|folder| _ = fs::remove_dir(folder));
    }

    pub fn fill(&self, from: &Path, key: &str) -> io::Result<()> {
        self.clear();
        let names: String = from
            .read_dir()?
            .flatten()
            .map(|entry| format!("\n{}", entry.file_name().to_string_lossy()))
            .collect();
        // Another run may remove an empty parent just after it is made.
        let begin =
            || fs::create_dir_all(&self.0).and_then(|()| fs::write(self.0.join(MARK), &names));
        begin().or_else(|_| begin())?;
        copy(from, &self.0)?;
        fs::write(self.0.join(MARK), format!("{key}{names}"))
    }
}

/// Links and pipes are left out.
fn copy(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in from.read_dir()? {
        let entry = entry?;
        let kind = entry.file_type()?;
        let place = to.join(entry.file_name());
        if kind.is_dir() {
            copy(&entry.path(), &place)?;
        } else if kind.is_file() {
            fs::copy(entry.path(), place)?;
        }
    }
    Ok(())
}
