//! All that a stored result depends on, and whether any of it has changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::digest::digest;

/// The digests of what a cell depends on, by the name that a rerun gives as its reason.
pub type Ingredients = BTreeMap<String, String>;

pub const METHOD: &str = "the method or its settings";
pub const TASK: &str = "the task";
pub const DATA: &str = "the data";
pub const HORIZON: &str = "the horizon";
pub const SEED: &str = "the seed";
pub const BUILD: &str = "blockid's build";

/// Stands for the digest of a file that was edited during a run, and so matches no version of it.
pub const EDITED: &str = "edited during the run";

/// How a command is tied to a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Tie {
    /// The command line names it, or `--depends` does.
    Named,
    /// The script imports it, perhaps by way of others.
    Imported,
    /// It lies beside the script, which might load it in a way that we cannot see.
    Beside,
    /// It lies beside the script too, but belongs to another command of the study.
    Foreign,
}

pub type Stamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

#[derive(Clone)]
pub struct Watched {
    pub name: String,
    pub path: PathBuf,
    pub digest: String,
    /// The file's stamp from before the digest was taken.
    pub stamp: Stamp,
    pub tie: Tie,
}

/// The ingredients as they are now.
#[derive(Clone, Default)]
pub struct Basis {
    pub texts: Ingredients,
    pub files: Vec<Watched>,
}

impl Basis {
    fn with_files(&self, value: impl Fn(&Watched) -> Option<&str>) -> Ingredients {
        let files =
            self.files.iter().filter_map(|file| Some((file.name.clone(), value(file)?.into())));
        self.texts.clone().into_iter().chain(files).collect()
    }

    /// Where each replicate's result is stored. Which of the other files count depends on the
    /// study's other commands, so those are not in the key, but are checked by [`Self::changes`].
    pub fn keys(&self) -> impl Fn(usize) -> String + use<> {
        let named = self.with_files(|file| (file.tie == Tie::Named).then_some(&file.digest));
        let common = digest(format!("{named:?}").as_bytes());
        move |replicate| digest(format!("{common} {replicate}").as_bytes())[..32].to_owned()
    }

    /// Those that count.
    pub fn ingredients(&self) -> Ingredients {
        self.with_files(|file| (file.tie != Tie::Foreign).then_some(&file.digest))
    }

    /// What to store with a result that has just been reached.
    pub fn after_run(&self) -> Ingredients {
        self.with_files(|file| {
            Some(if stamp(&file.path) == file.stamp { &file.digest } else { EDITED })
        })
    }

    /// The names of those that differ from what a result was stored with.
    pub fn changes(&self, stored: &Ingredients) -> Vec<String> {
        let now = self.ingredients();
        let is_gone = |name: &&String| {
            !self.texts.contains_key(*name) && self.files.iter().all(|file| file.name != **name)
        };
        let changed = now.keys().filter(|name| stored.get(*name) != now.get(*name));
        changed.chain(stored.keys().filter(is_gone)).cloned().collect()
    }
}
