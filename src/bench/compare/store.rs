//! Finished cells on disk, each in a file that is named by the digest of its ingredients.
//!
//! A file appears whole or not at all, so a run may be killed at any moment. A lock that the system releases
//! with its process keeps two runs from doing one cell twice.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::cell::{Ingredients, Score};
use crate::bench::StudyError;
use crate::report::write_whole;

fn hexadecimal(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256.
pub fn digest(bytes: &[u8]) -> String {
    hexadecimal(Sha256::new_with_prefix(bytes))
}

pub fn file_digest(path: &Path) -> std::io::Result<String> {
    let (mut file, mut hash, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hexadecimal(hash)),
            count => hash.update(&buffer[..count]),
        }
    }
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
        let folder = out.join("cells");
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

    /// The cell is ours until the file is dropped. `None` if it is another's, and we are not to wait. On a
    /// file system without locks it is always ours: work may be repeated, but nothing is spoilt.
    pub fn lock(&self, key: &str, wait: bool) -> Result<Option<File>, StudyError> {
        let path = self.folder.join(format!("{key}.lock"));
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .map_err(StudyError::job(path.display()))?;
        if wait {
            let _ = file.lock();
        } else if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Ok(None);
        }
        Ok(Some(file))
    }
}
