//! Methods and tasks that are programs or functions of the user's.

pub mod folder;
pub mod group;
pub mod process;
pub mod sources;
pub mod task;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use blockid_core::estimator::Monitor;
use process::{Called, Ended, quoted};

use crate::StudyError;
use crate::scoring::cell::TO_REPEAT;

/// A command line, which gets a folder as its last argument.
#[derive(Clone)]
pub struct Script {
    pub words: Vec<String>,
    /// Where it is run.
    pub home: PathBuf,
    /// What is called in place of a program. The words then only say what it is.
    pub function: Option<Function>,
}

/// A function of a host program, such as Python. Like a command it gets a folder, but it has to
/// keep the time limit itself.
pub type Function = Arc<dyn Fn(&Path, Duration) -> Called + Send + Sync>;

impl Script {
    /// `line` is split into words as a shell would. On Windows a backslash is part of a path.
    pub fn new(line: &str, home: &Path) -> Result<Self, StudyError> {
        let spelt = if cfg!(windows) { line.replace('\\', r"\\") } else { line.into() };
        let words = shlex::split(&spelt).filter(|words| !words.is_empty());
        let words = words.ok_or_else(|| {
            StudyError::Input(format!("the command `{line}` is empty, or has an open quote"))
        })?;
        Ok(Self { words, home: home.to_owned(), function: None })
    }

    pub fn description(&self) -> String {
        if self.function.is_some() { self.words.join(" ") } else { quoted(&self.words) }
    }

    /// `identity` has to change whenever the function's results may.
    pub fn of_function(identity: &str, function: Function) -> Self {
        Self { words: vec![identity.into()], home: ".".into(), function: Some(function) }
    }

    /// The error says why it could not be started.
    pub fn run(&self, folder: &Path, limit: Duration, monitor: &Monitor) -> Result<Ended, String> {
        if let Some(function) = &self.function {
            return Ended::of_call(function(folder, limit)).map_err(|error| error.to_string());
        }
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
            process::run(command, limit, monitor)
        };
        start().map_err(|error| format!("`{}` could not be started: {error}", program.display()))
    }

    /// The last line of a failure's message: what a user would type, in any folder, to run it on
    /// `folder`.
    pub fn to_repeat(&self, folder: &Path) -> String {
        if self.function.is_some() {
            return String::new();
        }
        let whole = |path: &Path| {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
            quoted(&[path.to_string_lossy()])
        };
        format!("{TO_REPEAT}(cd {} && {} {})", whole(&self.home), self.description(), whole(folder))
    }
}
