//! What is to be compared.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use blockid_bench::command::Script;
use blockid_bench::run::Runner;
use blockid_bench::study::file;
use blockid_bench::{Catalogue, Contender, Definition, Entrant, Plan, Predictor, StudyError};
use blockid_core::Seed;
use blockid_core::estimator::Monitor;

use super::comparison::Comparison;
use crate::estimate::{METHODS, refine};

pub(crate) const CATALOGUE: Catalogue =
    Catalogue { methods: METHODS, refine, screen: crate::commands::screen::log };

/// A comparison of methods on tasks, as `blockid compare` makes it.
///
/// The first method is the baseline. With no method, each task runs its paper's and the usual
/// baselines.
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
pub struct Study(pub(crate) Definition);

impl Default for Study {
    fn default() -> Self {
        Self::new()
    }
}

impl Study {
    /// A study without tasks or methods.
    pub fn new() -> Self {
        Self(Definition::new(CATALOGUE))
    }

    /// Adds a task of `blockid list` or of an earlier [`Self::task_command`], as `NAME` or
    /// `NAME:noise=0.2:samples=500`. Tasks that differ only in the values of their settings make a
    /// sweep.
    pub fn task(self, task: &str) -> Result<Self, StudyError> {
        self.0.task(task).map(Self)
    }

    /// The study in a TOML file, as `blockid compare` takes it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, StudyError> {
        file::read(path.as_ref(), CATALOGUE).map(Self)
    }

    /// Adds a task whose records this command writes. It runs without settings, unless
    /// [`Self::task`] gives some.
    pub fn task_command(self, name: &str, line: &str) -> Result<Self, StudyError> {
        self.0.with_task_command(name, Script::new(line, Path::new("."))?).map(Self)
    }

    /// Adds a method of `blockid list`, as `[LABEL=]NAME[:KEY=VALUE]…`. Methods that differ only in
    /// the values of their settings make a sweep.
    pub fn method(mut self, method: &str) -> Result<Self, StudyError> {
        self.0.methods.push(Contender::ours(method.parse()?, CATALOGUE)?);
        Ok(self)
    }

    /// Adds a method of your own. A [`FitError`](blockid_core::estimator::FitError) by which it
    /// refuses a task skips that; any other error, or a panic, is a failure.
    #[must_use]
    pub fn predictor(mut self, label: &str, predictor: impl Predictor + 'static) -> Self {
        self.0.methods.push(Contender::Other(label.into(), Entrant::Rust(Arc::new(predictor))));
        self
    }

    /// Adds an external method. `line` is split into words as a shell would, but run without one.
    pub fn command(mut self, label: &str, line: &str) -> Result<Self, StudyError> {
        let entrant = Entrant::Command(Script::new(line, Path::new("."))?);
        self.0.methods.push(Contender::Other(label.into(), entrant));
        Ok(self)
    }

    /// The default is 10 of a simulated task, and 1 of logged data.
    #[must_use]
    pub fn replicates(self, replicates: usize) -> Self {
        Self(Definition { replicates: Some(replicates), ..self.0 })
    }

    /// The default is 1.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self(Definition { seed: Some(seed), ..self.0 })
    }

    /// The limit on one method's fit and predictions; the default is an hour. A command is killed
    /// there. A method in this process cannot be, and is left to finish unheeded.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self(Definition { timeout: Some(timeout), ..self.0 })
    }

    /// Ranks the methods by how their models predict so many samples ahead, in place of a free run.
    /// The tests then have the task's noise. A method that returns no model is skipped.
    #[must_use]
    pub fn horizon(mut self, samples: usize) -> Self {
        self.0.options.horizon = Some(samples);
        self
    }

    /// Is told of each run that ends and of the steps of our own methods, and may cancel the study.
    /// What has been scored by then is kept. A command is killed, but a [`Predictor`] that has
    /// begun runs to its end.
    #[must_use]
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.0.options.monitor = monitor;
        self
    }

    /// Makes the results of a method, or of a task's command, depend on a file or on all those in a
    /// folder.
    #[must_use]
    pub fn depends(mut self, name: &str, path: impl AsRef<Path>) -> Self {
        self.0.options.depends.push((name.into(), path.as_ref().into()));
        self
    }

    /// Runs this method again, whatever is stored.
    #[must_use]
    pub fn rerun(mut self, method: &str) -> Self {
        self.0.options.rerun.push(method.into());
        self
    }

    /// Whether to keep the folder of every run under `runs/`. That of a failed run is always kept.
    #[must_use]
    pub fn keep(mut self, keep: bool) -> Self {
        self.0.options.keep = keep;
        self
    }

    /// Whether to replace files in the folder that blockid did not write, or that are read-only.
    #[must_use]
    pub fn force(mut self, force: bool) -> Self {
        self.0.options.force = force;
        self
    }

    /// The label of the method that the others are held against, in place of the first.
    #[must_use]
    pub fn baseline(mut self, method: &str) -> Self {
        self.0.options.baseline = Some(method.into());
        self
    }

    /// What `table.tex` and the figures of sweeps show, such as `nrmse`. The default is `rmse`.
    pub fn measure(mut self, measure: &str) -> Result<Self, StudyError> {
        self.0.options.measure = Some(measure.parse()?);
        Ok(self)
    }

    /// Holds the results against the study stored in this folder. If a method has got worse, newly
    /// fails or has gone, [`Self::run`] writes its report and then returns [`StudyError::Check`].
    #[must_use]
    pub fn against(mut self, stored: impl AsRef<Path>) -> Self {
        self.0.options.against = Some(stored.as_ref().into());
        self
    }

    /// The share by which an error may rise above the stored study's. The default is 0.05.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.0.options.tolerance = Some(tolerance);
        self
    }

    /// The same for one method.
    #[must_use]
    pub fn tolerance_for(mut self, method: &str, tolerance: f64) -> Self {
        self.0.options.tolerances.push((method.into(), tolerance));
        self
    }

    /// Runs whatever the folder `out` does not hold yet, and writes the tables and the report
    /// there.
    pub fn run(self, out: impl AsRef<Path>) -> Result<Comparison, StudyError> {
        let plan = Plan::new(self.0, out.as_ref())?;
        let comparison = Runner::new(&plan)?.run()?;
        plan.write(&comparison)?;
        let comparison = Comparison(comparison);
        comparison.passed().map(|()| comparison)
    }
}
