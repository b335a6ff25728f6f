//! A whole comparison as TOML.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use blockid_core::UnknownName;
use blockid_core::data::Seed;
use blockid_core::numeric::grid_points;
use blockid_read::Columns;
use serde::Deserialize;
use toml::{Table, Value};

use super::choice::means;
use super::definition::{Contender, Event, Options};
use super::own_files;
use crate::command::Script;
use crate::study::resources::Request;
use crate::{Catalogue, Choice, Definition, Entrant, StudyError};

const LARGEST: u64 = 1 << 20;
const MOST_POINTS: usize = 1000;

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    seed: Option<u64>,
    replicates: Option<usize>,
    timeout: Option<f64>,
    horizon: Option<usize>,
    keep: bool,
    rerun: Names,
    baseline: Option<String>,
    measure: Option<String>,
    against: Option<PathBuf>,
    tolerance: Option<f64>,
    slurm: Request,
    tasks: Vec<String>,
    methods: Vec<String>,
    task: Vec<TaskTable>,
    method: Vec<MethodTable>,
}

#[derive(Deserialize, Default)]
#[serde(untagged, expecting = "a text, or a list of texts")]
enum Names {
    #[default]
    None,
    One(String),
    Several(Vec<String>),
}

impl Names {
    fn all(&self) -> &[String] {
        match self {
            Self::None => &[],
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct TaskTable {
    name: String,
    command: Option<String>,
    depends: Names,
    settings: Table,
    noise: Option<Value>,
    samples: Option<Value>,
    repeats: Option<Value>,
    replicates: Option<usize>,
    methods: Vec<String>,
    train: Vec<PathBuf>,
    test: Vec<PathBuf>,
    window: usize,
    inputs: Vec<String>,
    outputs: Vec<String>,
    dt: Option<f64>,
    time_column: Option<String>,
    time_unit: Option<String>,
    sheet: Option<String>,
    from_rest: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MethodTable {
    name: String,
    command: Option<String>,
    #[serde(default)]
    depends: Names,
    tolerance: Option<f64>,
    #[serde(default)]
    settings: Table,
    /// Those that it runs on, if not all.
    #[serde(default)]
    tasks: Vec<String>,
}

pub fn read(path: &Path, catalogue: Catalogue) -> Result<Definition, StudyError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes))
        .map_err(StudyError::input(path.display()))?;
    if bytes.len() as u64 > LARGEST {
        return Err(StudyError::input(path.display())("a study file may have at most 1 MB"));
    }
    let text = blockid_read::text_of(&bytes).map_err(StudyError::input(path.display()))?;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    parse(&text, folder, catalogue).map_err(StudyError::input(path.display()))
}

/// Paths and commands are taken from `folder`.
pub fn parse(text: &str, folder: &Path, catalogue: Catalogue) -> Result<Definition, StudyError> {
    let file: File = toml::from_str(text).map_err(|error| StudyError::Input(error.to_string()))?;
    let ours = |method: &String| Contender::ours(method.parse()?, catalogue);
    // A task's own list may also name a `[[method]]`.
    let listed = |method: &String| match file.method.iter().find(|table| table.name == *method) {
        Some(table) => table.contenders(folder, catalogue),
        None => Ok(vec![ours(method)?]),
    };
    let mut study = Definition {
        methods: file.methods.iter().map(ours).collect::<Result<_, _>>()?,
        replicates: file.replicates,
        seed: file.seed.map(Seed),
        options: file.options(folder)?,
        recipe: text.into(),
        ..Definition::new(catalogue)
    };
    study.timeout = file.timeout.map(timeout).transpose()?;
    for (table, line) in file.task.iter().filter_map(|table| Some((table, table.command.as_ref()?)))
    {
        study = study
            .with_task_command(&table.name.parse::<Choice>()?.name, Script::new(line, folder)?)?;
    }
    study = file.tasks.iter().try_fold(study, |study, task| study.task(task))?;
    for table in &file.task {
        let methods = table.methods.iter().map(listed).collect::<Result<Vec<_>, _>>()?.concat();
        for event in table.events(&study, folder)? {
            study.events.push(Event {
                methods: methods.clone(),
                replicates: table.replicates,
                ..event
            });
        }
    }
    let is_meant = |event: &Event, name: &String| means(name, &event.label);
    for name in file.method.iter().flat_map(|table| &table.tasks) {
        if !study.events.iter().any(|event| is_meant(event, name)) {
            let known = study.events.iter().map(|event| event.label.clone());
            return Err(UnknownName::new("task of this study", name, known).into());
        }
    }
    // A task that some method singles out gets a list of its own, in the file's order.
    for event in &mut study.events {
        let singles_out =
            |table: &MethodTable| table.tasks.iter().any(|name| is_meant(event, name));
        if file.method.iter().any(singles_out) {
            let shares = event.methods.is_empty();
            let mut methods = if shares { &study.methods } else { &event.methods }.clone();
            for table in file
                .method
                .iter()
                .filter(|table| singles_out(table) || (shares && table.tasks.is_empty()))
            {
                methods.extend(table.contenders(folder, catalogue)?);
            }
            event.methods = methods;
        }
    }
    for table in file.method.iter().filter(|table| table.tasks.is_empty()) {
        study.methods.extend(table.contenders(folder, catalogue)?);
    }
    Ok(study)
}

impl File {
    fn options(&self, folder: &Path) -> Result<Options, StudyError> {
        // A method of ours may be written with its label.
        let label =
            |name: &String| name.parse().map_or(name.clone(), |choice: Choice| choice.label);
        let of_methods = self.method.iter().map(|table| (&table.name, &table.depends));
        let depends = of_methods.chain(self.task.iter().map(|table| (&table.name, &table.depends)));
        let paths = |(name, paths): (&String, &Names)| {
            paths.all().iter().map(|path| (label(name), folder.join(path))).collect::<Vec<_>>()
        };
        Ok(Options {
            afresh: false,
            force: false,
            horizon: self.horizon,
            monitor: Default::default(),
            keep: self.keep,
            rerun: self.rerun.all().into(),
            depends: depends.flat_map(paths).collect(),
            baseline: self.baseline.clone(),
            measure: self.measure.as_deref().map(str::parse).transpose()?,
            against: self.against.as_ref().map(|stored| folder.join(stored).components().collect()),
            tolerance: self.tolerance,
            tolerances: self
                .method
                .iter()
                .filter_map(|table| Some((label(&table.name), table.tolerance?)))
                .collect(),
            slurm: self.slurm.clone(),
        })
    }
}

impl TaskTable {
    /// One for each point of its grid.
    fn events(&self, study: &Definition, folder: &Path) -> Result<Vec<Event>, StudyError> {
        let mut settings = self.settings.clone();
        for (key, value) in
            [("noise", &self.noise), ("samples", &self.samples), ("repeats", &self.repeats)]
        {
            if value
                .as_ref()
                .is_some_and(|value| settings.insert(key.into(), value.clone()).is_some())
            {
                return Err(StudyError::input(&self.name)(format!("`{key}` is set twice")));
            }
        }
        let columns = Columns {
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            dt: self.dt,
            time_column: self.time_column.clone(),
            time_unit: self
                .time_unit
                .as_deref()
                .map(str::parse)
                .transpose()
                .map_err(StudyError::input("time-unit"))?,
            sheet: self.sheet.clone(),
            from_rest: self.from_rest,
        };
        let [train, test] = [&self.train, &self.test]
            .map(|paths| paths.iter().map(|path| folder.join(path)).collect::<Vec<_>>());
        let has_files = !train.is_empty() || !test.is_empty();
        let refuse = StudyError::input(&self.name);
        if !has_files && (self.window > 0 || columns != Columns::default()) {
            return Err(refuse(
                "a window and columns are only for a task with `train` and `test` files",
            ));
        }
        if has_files && self.command.is_some() {
            return Err(refuse("a task has either a command or files, not both"));
        }
        let event = |choice: &Choice| {
            if has_files {
                own_files::event(study.catalogue, choice, [&train, &test], &columns, self.window)
            } else {
                study.event(choice)
            }
        };
        grid(self.name.parse()?, settings)?.iter().map(event).collect()
    }
}

impl MethodTable {
    /// A command gets each setting as `--key=value`.
    fn contenders(
        &self,
        folder: &Path,
        catalogue: Catalogue,
    ) -> Result<Vec<Contender>, StudyError> {
        let Some(line) = &self.command else {
            return grid(self.name.parse()?, self.settings.clone())?
                .into_iter()
                .map(|choice| Contender::ours(choice, catalogue))
                .collect();
        };
        let command = |Choice { label, settings, .. }| {
            let options: Vec<String> =
                settings.iter().map(|(key, value)| format!("--{key}={value}")).collect();
            let mut script = Script::new(line, folder)?;
            script.words.extend(options);
            Ok(Contender::Other(label, Entrant::Command(script)))
        };
        grid(Choice::named(&self.name), self.settings.clone())?.into_iter().map(command).collect()
    }
}

pub fn timeout(seconds: f64) -> Result<Duration, StudyError> {
    let limit = Duration::try_from_secs_f64(seconds.min(1e8)).ok().filter(|_| seconds > 0.0);
    limit
        .ok_or_else(|| StudyError::Input("the timeout must be a positive number of seconds".into()))
}

/// One choice for each combination of the settings that are lists.
fn grid(base: Choice, settings: Table) -> Result<Vec<Choice>, StudyError> {
    fn text(value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(","),
            other => other.to_string(),
        }
    }
    let levels = |(key, value): (&String, &Value)| {
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        values.iter().map(|value| (key.clone(), text(value))).collect::<Vec<_>>()
    };
    let levels: Vec<Vec<(String, String)>> = settings.iter().map(levels).collect();
    if !(1..=MOST_POINTS)
        .contains(&levels.iter().fold(1, |count: usize, levels| count.saturating_mul(levels.len())))
    {
        return Err(StudyError::input(&base.label)(format!(
            "a grid must have 1 to {MOST_POINTS} points"
        )));
    }
    let choice = |point: Vec<(String, String)>| Choice {
        label: point
            .iter()
            .fold(base.label.clone(), |label, (key, value)| format!("{label}:{key}={value}")),
        name: base.name.clone(),
        settings: [base.settings.clone(), point].concat(),
    };
    Ok(grid_points(&levels).into_iter().map(choice).collect())
}
