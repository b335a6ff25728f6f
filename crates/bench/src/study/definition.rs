//! What is to be compared.

use std::path::PathBuf;
use std::time::Duration;

use blockid_core::Settings;
use blockid_core::common::registry;
use blockid_core::data::Seed;
use blockid_core::estimator::Monitor;

use crate::analysis::measure::Measure;
use crate::command::Script;
use crate::study::resources::Request;
use crate::task::{TASKS, Task};
use crate::{Catalogue, Choice, Entrant, StudyError};

/// A method before it has met a task.
#[derive(Clone)]
pub enum Contender {
    Ours(Choice),
    Other(String, Entrant),
}

pub enum Subject {
    Task(Task),
    /// It gets the choice's settings as they are.
    Command(Choice, Script),
}

/// A task, as a study holds it.
pub struct Event {
    pub label: String,
    pub subject: Subject,
    /// The task's methods, in place of the study's.
    pub methods: Vec<Contender>,
    pub replicates: Option<usize>,
    /// What had to be assumed in reading its files.
    pub notes: Vec<String>,
}

/// How a study is run, checked and reported. A name stands for a label, or for all the points of a
/// grid.
#[derive(Default)]
pub struct Options {
    pub afresh: bool,
    pub force: bool,
    pub keep: bool,
    pub rerun: Vec<String>,
    pub depends: Vec<(String, PathBuf)>,
    pub baseline: Option<String>,
    pub measure: Option<Measure>,
    pub against: Option<PathBuf>,
    pub tolerance: Option<f64>,
    pub tolerances: Vec<(String, f64)>,
    pub slurm: Request,
    pub horizon: Option<usize>,
    pub monitor: Monitor,
}

/// The tasks and the methods of a study, and its options.
pub struct Definition {
    pub catalogue: Catalogue,
    pub events: Vec<Event>,
    pub methods: Vec<Contender>,
    /// The tasks that are commands, by name. One that no event names is run without settings.
    pub task_commands: Vec<(String, Script)>,
    pub replicates: Option<usize>,
    pub seed: Option<Seed>,
    pub timeout: Option<Duration>,
    pub options: Options,
    /// The command line and the study file, for the report.
    pub recipe: String,
}

impl Event {
    fn of(choice: &Choice, subject: Subject) -> Self {
        Self {
            label: choice.label.clone(),
            subject,
            methods: Vec::new(),
            replicates: None,
            notes: Vec::new(),
        }
    }

    pub fn new(choice: &Choice, mut task: Task) -> Result<Self, StudyError> {
        for (key, value) in &choice.settings {
            task.set(key, value).map_err(StudyError::input(&choice.label))?;
        }
        Ok(Self::of(choice, Subject::Task(task)))
    }

    pub fn commanded(choice: &Choice, script: &Script) -> Self {
        Self::of(choice, Subject::Command(choice.clone(), script.clone()))
    }

    pub fn script(&self) -> Option<&Script> {
        if let Subject::Command(_, script) = &self.subject { Some(script) } else { None }
    }
}

impl Contender {
    /// Refuses a wrong name or setting at once.
    pub fn ours(choice: Choice, catalogue: Catalogue) -> Result<Self, StudyError> {
        Entrant::ours(&choice, None, catalogue).map(|_| Self::Ours(choice))
    }
}

impl Definition {
    /// A study without tasks or methods.
    pub fn new(catalogue: Catalogue) -> Self {
        Self {
            catalogue,
            events: Vec::new(),
            methods: Vec::new(),
            task_commands: Vec::new(),
            replicates: None,
            seed: None,
            timeout: None,
            options: Options::default(),
            recipe: String::new(),
        }
    }

    /// The task of this name: a command of this study, or else one of ours.
    pub fn event(&self, choice: &Choice) -> Result<Event, StudyError> {
        match self.task_commands.iter().find(|(name, _)| *name == choice.name) {
            Some((_, script)) => Ok(Event::commanded(choice, script)),
            None => Event::new(choice, *(registry::find(TASKS, "task", &choice.name)?.make)()),
        }
    }

    /// Adds the task that this text names, as `--task` takes it.
    pub fn task(mut self, task: &str) -> Result<Self, StudyError> {
        self.events.push(self.event(&task.parse()?)?);
        Ok(self)
    }

    pub fn with_task_command(mut self, name: &str, script: Script) -> Result<Self, StudyError> {
        let is_another =
            |(known, other): &(String, Script)| known == name && other.words != script.words;
        if name.contains([':', '=']) || self.task_commands.iter().any(is_another) {
            let cause = "a task's command needs a name of its own, without `:` or `=`";
            return Err(StudyError::input(name)(cause));
        }
        self.task_commands.push((name.into(), script));
        Ok(self)
    }
}
