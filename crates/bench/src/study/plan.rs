//! A study, spelt out as cells.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use blockid_core::UnknownName;
use blockid_core::data::Seed;

use super::build::build_digest;
use super::choice::means;
use super::definition::{Contender, Event, Options, Subject};
use super::ingredients::{BUILD, Basis, DATA, HORIZON, METHOD, SEED, TASK, Watched};
use crate::analysis::check;
use crate::analysis::check::Reference;
use crate::analysis::summary::Summary;
use crate::command::sources::{Scanner, tell_apart};
use crate::command::task;
use crate::command::task::Commanded;
use crate::comparison::{About, Comparison};
use crate::run::store;
use crate::scoring::cell::Score;
use crate::scoring::status::Status;
use crate::task::{Lack, TASKS, Task};
use crate::{Catalogue, Choice, Definition, Entrant, StudyError, report};

const MOST_CELLS: usize = 200_000;

/// One task with its methods.
pub struct TaskPlan {
    pub label: String,
    pub task: Task,
    pub methods: Vec<(String, Entrant)>,
    /// Why it has no data.
    pub absent: Option<String>,
}

pub struct Cell {
    pub task_plan: usize,
    pub method: usize,
    pub replicate: usize,
    pub basis: Arc<Basis>,
    pub key: String,
}

pub struct Plan {
    pub task_plans: Vec<TaskPlan>,
    /// Replicate by replicate, so that a draw is needed only briefly.
    pub cells: Vec<Cell>,
    pub seed: Seed,
    pub timeout: Duration,
    pub out: PathBuf,
    pub options: Options,
    /// It is read before anything is run, so that a wrong path costs no time.
    reference: Option<Reference>,
    catalogue: Catalogue,
    build: String,
    recipe: String,
}

/// A task with its methods, before the files of all the study's commands are known.
struct Draft {
    event: Event,
    methods: Vec<(String, Entrant)>,
    /// Those of each method, and last those of the task.
    files: Vec<Vec<Watched>>,
}

fn check_labels<'a>(
    kind: &str,
    labels: impl Iterator<Item = &'a String>,
) -> Result<(), StudyError> {
    let mut seen = HashSet::new();
    for label in labels {
        if label.trim().is_empty() || label.len() > 300 || label.contains(char::is_control) {
            return Err(StudyError::Input(format!(
                "the name of a {kind} must be one line of 1 to 300 characters, not `{:.40}`",
                label.escape_debug().to_string()
            )));
        }
        if !seen.insert(label) {
            return Err(StudyError::Input(format!(
                "the {kind} `{label}` is named twice; give each its own name"
            )));
        }
    }
    Ok(())
}

impl Draft {
    fn new(event: Event, study: &Definition, scanner: &mut Scanner) -> Result<Self, StudyError> {
        let task = if let Subject::Task(task) = &event.subject { Some(task) } else { None };
        let mut contenders =
            if event.methods.is_empty() { &study.methods } else { &event.methods }.clone();
        if contenders.is_empty() {
            contenders = Task::usual_methods(task)
                .iter()
                .map(|name| Contender::Ours(Choice::named(name)))
                .collect();
        }
        let entrant = |contender| match contender {
            Contender::Ours(choice) => {
                Ok((choice.label.clone(), Entrant::ours(&choice, task, study.catalogue)?))
            }
            Contender::Other(label, entrant) => Ok((label, entrant)),
        };
        let methods =
            contenders.into_iter().map(entrant).collect::<Result<Vec<_>, StudyError>>()?;
        check_labels("method", methods.iter().map(|(label, _)| label))?;

        let of_methods = methods.iter().map(|(label, entrant)| (label, entrant.script()));
        let mut files = Vec::new();
        for (label, script) in of_methods.chain([(&event.label, event.script())]) {
            let mut dependencies = script.map(|script| scanner.of(script)).unwrap_or_default();
            for (_, path) in study.options.depends.iter().filter(|(name, _)| means(name, label)) {
                let added = scanner.added(path)?;
                dependencies.retain(|file| added.iter().all(|other| other.path != file.path));
                dependencies.extend(added);
            }
            files.push(dependencies);
        }
        Ok(Self { event, methods, files })
    }
}

/// Refuses an option that names nothing in the study.
fn check_options(options: &Options, drafts: &[Draft]) -> Result<(), StudyError> {
    if options.horizon == Some(0) {
        return Err(StudyError::Input("the horizon must be at least 1 sample".into()));
    }
    let mut seen = HashSet::new();
    let labels = drafts.iter().flat_map(|draft| &draft.methods).map(|(label, _)| label);
    let methods: Vec<&String> = labels.filter(|label| seen.insert(*label)).collect();
    let tasks = drafts
        .iter()
        .filter(|draft| draft.event.script().is_some())
        .map(|draft| &draft.event.label);
    let commands: Vec<&String> = methods.iter().copied().chain(tasks).collect();
    let find = |kind, name: &String, known: &[&String], is_meant: fn(&str, &str) -> bool| {
        let is_known = known.iter().any(|label| is_meant(name, label));
        if is_known { Ok(()) } else { Err(UnknownName::new(kind, name, known.iter().copied())) }
    };
    for name in options.rerun.iter().chain(options.tolerances.iter().map(|(name, _)| name)) {
        find("method", name, &methods, means)?;
    }
    for (name, _) in &options.depends {
        find("command", name, &commands, means)?;
    }
    options.baseline.iter().try_for_each(|name| find("baseline", name, &methods, |a, b| a == b))?;
    options
        .tolerances
        .iter()
        .map(|(_, tolerance)| *tolerance)
        .chain(options.tolerance)
        .try_for_each(check::accept_tolerance)
}

impl Plan {
    pub fn new(mut study: Definition, out: &Path) -> Result<Self, StudyError> {
        for (name, script) in &study.task_commands {
            let names_it = |event: &Event| matches!(&event.subject, Subject::Command(choice, _) if choice.name == *name);
            if !study.events.iter().any(names_it) {
                study.events.push(Event::commanded(&Choice::named(name), script));
            }
        }
        if study.events.is_empty() {
            study = TASKS.iter().try_fold(study, |study, entry| study.task(entry.name))?;
        }
        check_labels("task", study.events.iter().map(|event| &event.label))?;
        let events = std::mem::take(&mut study.events);
        let mut scanner = Scanner::new(out);
        let drafts = events.into_iter().map(|event| Draft::new(event, &study, &mut scanner));
        let mut drafts = drafts.collect::<Result<Vec<_>, _>>()?;
        tell_apart(drafts.iter_mut().flat_map(|draft| &mut draft.files).flatten());
        check_options(&study.options, &drafts)?;
        Comparison::check_folder(out, &report::FILES, study.options.force)?;

        let horizon = study.options.horizon;
        let reference =
            |stored: &PathBuf| Reference::open(stored, study.options.tolerance, horizon);
        let mut plan = Self {
            task_plans: Vec::new(),
            cells: Vec::new(),
            seed: study.seed.unwrap_or(Seed(1)),
            timeout: study.timeout.unwrap_or(Duration::from_secs(3600)),
            out: out.into(),
            reference: study.options.against.as_ref().map(reference).transpose()?,
            options: study.options,
            catalogue: study.catalogue,
            build: build_digest(),
            recipe: study.recipe,
        };
        drafts.into_iter().try_for_each(|draft| plan.add(draft, study.replicates))?;
        Ok(plan)
    }

    /// The task, and what its draws depend on.
    fn task(&self, subject: Subject, mut files: Vec<Watched>) -> (Task, Basis) {
        files.iter_mut().for_each(|file| file.name = file.name.replacen("the", "the task's", 1));
        let basis = |description: String| Basis {
            texts: [(TASK.into(), description), (SEED.into(), self.seed.0.to_string())].into(),
            files,
        };
        match subject {
            Subject::Task(task) => {
                let basis = basis(task.description());
                (task, basis)
            }
            Subject::Command(Choice { name, settings, .. }, script) => {
                let spelt: String =
                    settings.iter().map(|(key, value)| format!(":{key}={value}")).collect();
                let basis = basis(format!("{name}{spelt}, from {}", script.description()));
                let store = store::draws(&self.out);
                let limit = self.timeout;
                let monitor = self.options.monitor.clone();
                (
                    Task::new(
                        &name,
                        Commanded { script, settings, basis: basis.clone(), store, limit, monitor },
                    ),
                    basis,
                )
            }
        }
    }

    fn add(
        &mut self,
        Draft { event, methods, mut files }: Draft,
        usual: Option<usize>,
    ) -> Result<(), StudyError> {
        let (mut task, mut common) = self.task(event.subject, files.pop().unwrap_or_default());
        let replicates = event.replicates.or(usual).unwrap_or(if task.is_fixed() { 1 } else { 10 });
        if replicates == 0
            || replicates.saturating_mul(methods.len()).saturating_add(self.cells.len())
                > MOST_CELLS
        {
            return Err(StudyError::Input(format!(
                "a study needs at least 1 replicate, and at most {MOST_CELLS} in all its tasks and methods"
            )));
        }
        let (data, absent) = match task.source.load() {
            Ok(data) => (data, None),
            Err(Lack::Absent(advice)) => (String::new(), Some(advice)),
            Err(Lack::Damaged(cause)) => return Err(StudyError::Input(cause)),
        };
        common.texts.extend([(DATA.into(), data), (BUILD.into(), self.build.clone())]);
        common
            .texts
            .extend(self.options.horizon.map(|horizon| (HORIZON.into(), horizon.to_string())));

        let of_method = |((_, entrant), files): (&(String, Entrant), Vec<Watched>)| {
            let mut basis = common.clone();
            basis.texts.insert(METHOD.into(), entrant.identity());
            basis.files.extend(files);
            (basis.keys(), Arc::new(basis))
        };
        let bases: Vec<_> = methods.iter().zip(files).map(of_method).collect();
        for replicate in 0..replicates {
            self.cells.extend(bases.iter().enumerate().map(|(method, (key, basis))| Cell {
                task_plan: self.task_plans.len(),
                method,
                replicate,
                basis: basis.clone(),
                key: key(replicate),
            }));
        }
        self.task_plans.push(TaskPlan { label: event.label, task, methods, absent });
        Ok(())
    }

    pub fn cells_with_data(&self) -> usize {
        self.cells.iter().filter(|cell| self.task_plans[cell.task_plan].absent.is_none()).count()
    }

    /// With `--afresh`, the tasks that are commands are drawn again too.
    pub fn forget_draws_if_afresh(&self) {
        if self.options.afresh {
            task::forget(&store::draws(&self.out));
        }
    }

    /// A score without numbers, under the cell's names.
    pub fn unscored(&self, cell: &Cell, status: Status, message: String) -> Score {
        let task_plan = &self.task_plans[cell.task_plan];
        let task = task_plan.label.clone();
        let method = task_plan.methods[cell.method].0.clone();
        Score { task, method, replicate: cell.replicate, ..Score::blank(status, message) }
    }

    /// `runs` are all the replicates of one method on one task.
    fn about(&self, runs: &[(&Cell, Score)]) -> About {
        let (cell, first) = &runs[0];
        let task_plan = &self.task_plans[runs[0].0.task_plan];
        let given = runs.iter().find_map(|(_, score)| score.given.as_deref());
        let mut ingredients = cell.basis.ingredients();
        ingredients
            .retain(|name, value| !value.is_empty() && ![SEED, BUILD].contains(&name.as_str()));
        let planned = || task_plan.methods[cell.method].1.description();
        ingredients.insert(METHOD.into(), given.map_or_else(planned, |given| given.method.clone()));
        let is_like_first = |(_, score): &(&Cell, Score)| {
            score.data.zip(first.data).is_some_and(|(a, b)| a.matches(b))
        };
        let tolerance =
            self.options.tolerances.iter().rfind(|(name, _)| means(name, &first.method));
        About {
            task: first.task.clone(),
            method: first.method.clone(),
            fixed_data: task_plan.task.is_fixed()
                || (runs.len() > 1 && runs.iter().all(is_like_first)),
            ingredients,
            hints: given.map(|given| given.hints.clone()).unwrap_or_default(),
            tolerance: tolerance.map(|(_, tolerance)| *tolerance),
        }
    }

    /// `scores` has one for each cell. They take this study's names, since a stored one may have
    /// others.
    pub fn comparison(&self, scores: Vec<Score>) -> Comparison {
        let renamed = |(cell, score): (&Cell, Score)| {
            let Score { task, method, .. } = self.unscored(cell, score.status, String::new());
            Score { task, method, ..score }
        };
        let scores: Vec<Score> = self.cells.iter().zip(scores).map(renamed).collect();
        let mut pairs: Vec<(&Cell, Score)> = self.cells.iter().zip(scores).collect();
        pairs.sort_by_key(|(cell, _)| (cell.task_plan, cell.method, cell.replicate));
        let entries = pairs
            .chunk_by(|_, (next, _)| next.replicate > 0)
            .map(|runs| self.about(runs))
            .collect();
        let scores = pairs.into_iter().map(|(_, score)| Score { given: None, ..score }).collect();
        let mut comparison = Comparison::new(self.seed, &self.build, &self.recipe, entries, scores);
        comparison.built_in = self.catalogue.methods;
        comparison.horizon = self.options.horizon;
        comparison.baseline.clone_from(&self.options.baseline);
        comparison.measure = self.options.measure.unwrap_or(comparison.measure);
        comparison.check = self.reference.as_ref().map(|reference| reference.check(&comparison));
        comparison
    }

    /// Whether the study that is checked against is the one in `out`. It is then left as it is, or
    /// a failed check would pass the second time.
    pub fn is_against_itself(&self) -> bool {
        self.reference.as_ref().is_some_and(|reference| reference.lies_in(&self.out))
    }

    pub fn write(&self, comparison: &Comparison) -> Result<(), StudyError> {
        if !self.is_against_itself() {
            let summary = Summary::of(comparison);
            let shown = summary.entries.iter().flat_map(|entry| entry.shown_runs());
            comparison.store(&self.out, shown.map(|(_, score)| score))?;
        }
        report::write(comparison, &self.out)
    }
}
