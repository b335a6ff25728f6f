//! Methods and tasks that are programs of the user's.

pub mod folder;
pub mod process;
pub mod sources;
pub mod task;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use process::{Ended, quoted};

use crate::bench::StudyError;

/// A command line, which gets a folder as its last argument.
#[derive(Clone)]
pub struct Script {
    pub words: Vec<String>,
    /// Where it is run.
    pub home: PathBuf,
}

impl Script {
    /// `line` is split into words as a shell would.
    pub fn new(line: &str, home: &Path) -> Result<Self, StudyError> {
        let words = shlex::split(line).filter(|words| !words.is_empty());
        let words = words.ok_or_else(|| {
            StudyError::Input(format!("the command `{line}` is empty, or has an open quote"))
        })?;
        Ok(Self { words, home: home.to_owned() })
    }

    pub fn description(&self) -> String {
        quoted(&self.words)
    }

    /// The error says why it could not be started.
    pub fn run(&self, folder: &Path, limit: Duration) -> Result<Ended, String> {
        let program = Path::new(&self.words[0]);
        let start = || {
            let is_path = program.components().count() > 1;
            let located = if is_path {
                std::path::absolute(self.home.join(program))?
            } else {
                program.into()
            };
            let mut command = Command::new(located);
            command
                .args(&self.words[1..])
                .arg(std::path::absolute(folder)?)
                .current_dir(&self.home);
            process::run(command, limit)
        };
        start().map_err(|error| format!("`{}` could not be started: {error}", program.display()))
    }

    /// What a user would type, in any folder, to run it on `folder`.
    pub fn shell_line(&self, folder: &Path) -> String {
        let whole = |path: &Path| {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
            quoted(&[path.to_string_lossy()])
        };
        format!("(cd {} && {} {})", whole(&self.home), self.description(), whole(folder))
    }
}
