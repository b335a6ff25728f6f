//! What is to be compared.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::Settings;
use crate::bench::StudyError;
use crate::bench::compare::analysis::measure::Measure;
use crate::bench::compare::command::Script;
use crate::bench::compare::run::{Runner, slurm};
use crate::bench::compare::{Choice, Comparison, Entrant, Plan, Predictor};
use crate::bench::task::{TASKS, Task};
use crate::common::registry;
use crate::data::Seed;
use crate::estimate::Monitor;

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
    /// In place of the study's.
    pub methods: Vec<Contender>,
    pub replicates: Option<usize>,
    /// What had to be assumed in reading its files.
    pub notes: Vec<String>,
}

/// How a study is run, checked and reported. A name stands for a label, or for all the points of a grid.
#[derive(Default)]
pub struct Options {
    pub afresh: bool,
    pub keep: bool,
    pub rerun: Vec<String>,
    pub depends: Vec<(String, PathBuf)>,
    pub baseline: Option<String>,
    pub measure: Option<Measure>,
    pub against: Option<PathBuf>,
    pub tolerance: Option<f64>,
    pub tolerances: Vec<(String, f64)>,
    pub slurm: slurm::Request,
    pub horizon: Option<usize>,
    pub monitor: Monitor,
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
    /// The tasks that are commands, by name. One that no event names is run without settings.
    pub(crate) task_commands: Vec<(String, Script)>,
    pub(crate) replicates: Option<usize>,
    pub(crate) seed: Option<Seed>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) options: Options,
    /// The command line and the study file, for the report.
    pub(crate) recipe: String,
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
    pub fn ours(choice: Choice) -> Result<Self, StudyError> {
        Entrant::ours(&choice, None).map(|_| Self::Ours(choice))
    }
}

impl Study {
    /// A study without tasks or methods.
    pub fn new() -> Self {
        Self::default()
    }

    /// The study in a TOML file, as `blockid compare` takes it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, StudyError> {
        super::file::read(path.as_ref())
    }

    /// The task of this name: a command of this study, or else one of ours.
    pub(crate) fn event(&self, choice: &Choice) -> Result<Event, StudyError> {
        match self.task_commands.iter().find(|(name, _)| *name == choice.name) {
            Some((_, script)) => Ok(Event::commanded(choice, script)),
            None => Event::new(choice, *(registry::find(TASKS, "task", &choice.name)?.make)()),
        }
    }

    /// Adds a task of `blockid list` or of an earlier [`Self::task_command`], as `NAME` or
    /// `NAME:noise=0.2:samples=500`. Tasks that differ only in the values of their settings make a sweep.
    pub fn task(mut self, task: &str) -> Result<Self, StudyError> {
        self.events.push(self.event(&task.parse()?)?);
        Ok(self)
    }

    /// Adds a task whose records this command writes. It runs without settings, unless [`Self::task`] gives some.
    pub fn task_command(self, name: &str, line: &str) -> Result<Self, StudyError> {
        self.with_task_command(name, Script::new(line, Path::new("."))?)
    }

    pub(crate) fn with_task_command(
        mut self,
        name: &str,
        script: Script,
    ) -> Result<Self, StudyError> {
        let is_another =
            |(known, other): &(String, Script)| known == name && other.words != script.words;
        if name.contains([':', '=']) || self.task_commands.iter().any(is_another) {
            let cause = "a task's command needs a name of its own, without `:` or `=`";
            return Err(StudyError::input(name)(cause));
        }
        self.task_commands.push((name.into(), script));
        Ok(self)
    }

    /// Adds a method of `blockid list`, as `[LABEL=]NAME[:KEY=VALUE]…`. Methods that differ only in the values of
    /// their settings make a sweep.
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
        let entrant = Entrant::Command(Script::new(line, Path::new("."))?);
        self.methods.push(Contender::Other(label.into(), entrant));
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

    /// Ranks the methods by how their models predict so many samples ahead, in place of a free run. The tests then have
    /// the task's noise. A method that returns no model is skipped.
    #[must_use]
    pub fn horizon(mut self, samples: usize) -> Self {
        self.options.horizon = Some(samples);
        self
    }

    /// Is told of each run that ends and of the steps of our own methods, and may cancel the study. What has been scored
    /// by then is kept. A command is killed, but a [`Predictor`] that has begun runs to its end.
    #[must_use]
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.options.monitor = monitor;
        self
    }

    /// Makes the results of a method, or of a task's command, depend on a file or on all those in a folder.
    #[must_use]
    pub fn depends(mut self, name: &str, path: impl AsRef<Path>) -> Self {
        self.options.depends.push((name.into(), path.as_ref().into()));
        self
    }

    /// Runs this method again, whatever is stored.
    #[must_use]
    pub fn rerun(mut self, method: &str) -> Self {
        self.options.rerun.push(method.into());
        self
    }

    /// Whether to keep the folder of every run under `runs/`. That of a failed run is always kept.
    #[must_use]
    pub fn keep(mut self, keep: bool) -> Self {
        self.options.keep = keep;
        self
    }

    /// The label of the method that the others are held against, in place of the first.
    #[must_use]
    pub fn baseline(mut self, method: &str) -> Self {
        self.options.baseline = Some(method.into());
        self
    }

    /// What `table.tex` and the figures of sweeps show, such as `nrmse`. The default is `rmse`.
    pub fn measure(mut self, measure: &str) -> Result<Self, StudyError> {
        self.options.measure = Some(measure.parse()?);
        Ok(self)
    }

    /// Holds the results against the study stored in this folder. If a method has got worse, newly fails or has
    /// gone, [`Self::run`] writes its report and then returns [`StudyError::Check`].
    #[must_use]
    pub fn against(mut self, stored: impl AsRef<Path>) -> Self {
        self.options.against = Some(stored.as_ref().into());
        self
    }

    /// The share by which an error may rise above the stored study's. The default is 0.05.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.options.tolerance = Some(tolerance);
        self
    }

    /// The same for one method.
    #[must_use]
    pub fn tolerance_for(mut self, method: &str, tolerance: f64) -> Self {
        self.options.tolerances.push((method.into(), tolerance));
        self
    }

    /// Runs whatever the folder `out` does not hold yet, and writes the tables and the report there.
    pub fn run(self, out: impl AsRef<Path>) -> Result<Comparison, StudyError> {
        let plan = Plan::new(self, out.as_ref())?;
        let comparison = Runner::new(&plan)?.run()?;
        plan.write(&comparison)?;
        comparison.passed().map(|()| comparison)
    }
}
