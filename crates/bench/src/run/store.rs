//! Finished cells on disk, each in a file that is named by the digest of its ingredients.
//!
//! A file appears whole or not at all, so a run may be killed at any moment. A lock that the system
//! releases with its process keeps two runs from doing one cell twice.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use blockid_core::common::files::write_whole;
use serde::{Deserialize, Serialize};

use crate::study::ingredients::Ingredients;
use crate::{Score, StudyError};

const CELLS: &str = "cells";

/// Where the draws of the tasks that are commands are stored.
pub fn draws(out: &Path) -> PathBuf {
    out.join(CELLS).join("tasks")
}

#[derive(Serialize, Deserialize)]
pub struct Stored {
    pub ingredients: Ingredients,
    /// Counted from 1. It tells a failure of this run from one of an earlier run.
    pub attempt: usize,
    pub score: Score,
}

pub struct Store {
    folder: PathBuf,
}

/// The ingredients of what has been run before, by task, method and replicate.
pub type History = HashMap<(String, String, usize), Vec<Ingredients>>;

impl Store {
    pub fn open(out: &Path) -> Result<Self, StudyError> {
        let folder = out.join(CELLS);
        fs::create_dir_all(&folder).map_err(StudyError::input(out.display()))?;
        Ok(Self { folder })
    }

    /// A damaged file counts as none, and its cell is run again.
    fn read(path: &Path) -> Option<Stored> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    pub fn get(&self, key: &str) -> Option<Stored> {
        Self::read(&self.folder.join(format!("{key}.json")))
    }

    pub fn put(&self, key: &str, stored: &Stored) -> Result<(), StudyError> {
        let bytes = serde_json::to_vec(stored).map_err(StudyError::job(key))?;
        Ok(write_whole(&self.folder.join(format!("{key}.json")), &bytes)?)
    }

    pub fn history(&self) -> History {
        let mut history = History::new();
        let paths =
            self.folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        for Stored { ingredients, score, .. } in paths
            .filter(|path| path.extension().is_some_and(|kind| kind == "json"))
            .filter_map(|path| Self::read(&path))
        {
            history
                .entry((score.task, score.method, score.replicate))
                .or_default()
                .push(ingredients);
        }
        history
    }

    /// Makes NFS ask its server again. It remembers for up to a minute that a file did not exist,
    /// unless it sees that the folder has changed.
    pub fn refresh(&self) {
        let _ = (tempfile::NamedTempFile::new_in(&self.folder), self.folder.read_dir());
    }

    pub fn lock(&self, key: &str, wait: bool) -> Result<Option<File>, StudyError> {
        lock(&self.folder.join(format!("{key}.lock")), wait)
    }
}

/// The lock is ours until the file is dropped. `None` if it is another's, and we are not to wait.
/// On a file system without locks it is always ours: work may be repeated, but nothing is spoilt.
pub fn lock(path: &Path, wait: bool) -> Result<Option<File>, StudyError> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    // Windows locks no file that is open only for appending.
    let file =
        folder.and_then(|()| File::options().create(true).write(true).truncate(false).open(path));
    let file = file.map_err(StudyError::job(path.display()))?;
    if wait {
        let _ = file.lock();
    } else if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Ok(None);
    }
    Ok(Some(file))
}
