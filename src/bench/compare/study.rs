//! What is to be compared.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::{Comparison, Entrant, Plan, Predictor, Runner, Store};
use crate::Settings;
use crate::bench::StudyError;
use crate::bench::task::{TASKS, Task};
use crate::data::Seed;
use crate::registry;

/// A task or one of our methods, as `[LABEL=]NAME[:KEY=VALUE]…`.
#[derive(Clone)]
pub struct Choice {
    pub label: String,
    pub name: String,
    pub settings: Vec<(String, String)>,
}

impl Choice {
    /// A name that is taken as it stands.
    pub fn plain(name: &str) -> Self {
        Self { label: name.into(), name: name.into(), settings: Vec::new() }
    }
}

impl std::str::FromStr for Choice {
    type Err = StudyError;

    fn from_str(text: &str) -> Result<Self, StudyError> {
        let (head, tail) = text.split_once(':').unwrap_or((text, ""));
        let (label, name) = head.split_once('=').unwrap_or((text, head));
        let mut settings: Vec<(String, String)> = Vec::new();
        for part in tail.split(':').filter(|part| !part.is_empty()) {
            // A comma goes on with a list, unless another key follows it.
            for (place, item) in part.split(',').enumerate() {
                match (item.split_once('='), settings.last_mut()) {
                    (Some((key, value)), _) => settings.push((key.trim().into(), value.into())),
                    (None, Some((_, list))) if place > 0 => *list += &format!(",{item}"),
                    _ => {
                        return Err(StudyError::Input(format!(
                            "`{text}`: expected KEY=VALUE after each colon"
                        )));
                    }
                }
            }
        }
        Ok(Self { label: label.trim().into(), name: name.trim().into(), settings })
    }
}

/// A method before it has met a task.
#[derive(Clone)]
pub enum Contender {
    Ours(Choice),
    Other(String, Entrant),
}

pub struct Event {
    pub label: String,
    pub task: Task,
    /// In place of the study's.
    pub methods: Vec<Contender>,
    pub replicates: Option<usize>,
}

/// A comparison of methods on tasks, as `blockid compare` makes it.
///
/// The first method is the baseline. With no method, each task runs its paper's and the usual baselines.
///
/// ```
/// use blockid::bench::Study;
///
/// let out = std::env::temp_dir().join("blockid-study");
/// let study = Study::new().task("chen-h")?.method("arx")?.method("hammerstein:order=3")?;
/// let comparison = study.replicates(2).run(&out)?;
/// assert_eq!(comparison.scores().len(), 4);
/// println!("{}", comparison.verdict());
/// # Ok::<(), blockid::bench::StudyError>(())
/// ```
#[derive(Default)]
pub struct Study {
    pub(crate) events: Vec<Event>,
    pub(crate) methods: Vec<Contender>,
    pub(crate) replicates: Option<usize>,
    pub(crate) seed: Option<Seed>,
    pub(crate) timeout: Option<Duration>,
    /// The command line and the study file, for the report.
    pub(crate) recipe: String,
}

impl Event {
    pub fn new(choice: &Choice, mut task: Task) -> Result<Self, StudyError> {
        for (key, value) in &choice.settings {
            task.set(key, value).map_err(StudyError::input(&choice.label))?;
        }
        Ok(Self { label: choice.label.clone(), task, methods: Vec::new(), replicates: None })
    }

    pub fn named(choice: &Choice) -> Result<Self, StudyError> {
        Self::new(choice, *(registry::find(TASKS, "task", &choice.name)?.make)())
    }
}

impl Contender {
    /// Refuses a wrong name or setting at once.
    pub fn ours(choice: Choice) -> Result<Self, StudyError> {
        Entrant::ours(&choice, None).map(|_| Self::Ours(choice))
    }
}

impl Study {
    /// A study without tasks or methods.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a task of `blockid list`, as `NAME` or `NAME:noise=0.2:samples=500`.
    pub fn task(mut self, task: &str) -> Result<Self, StudyError> {
        self.events.push(Event::named(&task.parse()?)?);
        Ok(self)
    }

    /// Adds a method of `blockid list`, as `[LABEL=]NAME[:KEY=VALUE]…`.
    pub fn method(mut self, method: &str) -> Result<Self, StudyError> {
        self.methods.push(Contender::ours(method.parse()?)?);
        Ok(self)
    }

    /// Adds a method of your own. A [`FitError`](crate::estimate::FitError) by which it refuses a task skips
    /// that; any other error, or a panic, is a failure.
    #[must_use]
    pub fn predictor(mut self, label: &str, predictor: impl Predictor + 'static) -> Self {
        self.methods.push(Contender::Other(label.into(), Entrant::Rust(Arc::new(predictor))));
        self
    }

    /// Adds an external method. `line` is split into words as a shell would, but run without one.
    pub fn command(mut self, label: &str, line: &str) -> Result<Self, StudyError> {
        self.methods.push(Contender::Other(label.into(), Entrant::command(line, Path::new("."))?));
        Ok(self)
    }

    /// The default is 10 of a simulated task, and 1 of logged data.
    #[must_use]
    pub fn replicates(self, replicates: usize) -> Self {
        Self { replicates: Some(replicates), ..self }
    }

    /// The default is 1.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// The limit on one method's fit and predictions; the default is an hour. A command is killed there. A
    /// method in this process cannot be, and is left to finish unheeded.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Runs whatever the folder `out` does not hold yet, and writes the tables and the report there.
    pub fn run(self, out: impl AsRef<Path>) -> Result<Comparison, StudyError> {
        let (plan, store) = (Plan::new(self)?, Store::open(out.as_ref())?);
        let comparison = Runner { store: Some(&store), ..Runner::new(&plan) }.run()?;
        comparison.write(out.as_ref())?;
        Ok(comparison)
    }
}
