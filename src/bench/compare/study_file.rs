//! A whole comparison as TOML.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use toml::{Table, Value};

use super::study::{Contender, Event};
use super::{Choice, Entrant, Study};
use crate::UnknownName;
use crate::bench::StudyError;
use crate::bench::task::{Measured, Task};
use crate::data::read::{Columns, Gaps};
use crate::data::{Record, Seed};
use crate::numeric::grid_points;

const LARGEST: u64 = 1 << 20;
const MOST_POINTS: usize = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    seed: Option<u64>,
    replicates: Option<usize>,
    timeout: Option<f64>,
    #[serde(default)]
    tasks: Vec<String>,
    #[serde(default)]
    methods: Vec<String>,
    #[serde(default)]
    task: Vec<TaskTable>,
    #[serde(default)]
    method: Vec<MethodTable>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct TaskTable {
    name: String,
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
    sheet: Option<String>,
    from_rest: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MethodTable {
    name: String,
    command: Option<String>,
    #[serde(default)]
    settings: Table,
    /// Those that it runs on, if not all.
    #[serde(default)]
    tasks: Vec<String>,
}

pub fn read(path: &Path) -> Result<Study, StudyError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes))
        .map_err(StudyError::input(path.display()))?;
    if bytes.len() as u64 > LARGEST {
        return Err(StudyError::input(path.display())("a study file may have at most 1 MB"));
    }
    let text = crate::data::read::text_of(&bytes).map_err(StudyError::input(path.display()))?;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    parse(&text, folder).map_err(StudyError::input(path.display()))
}

/// Paths and commands are taken from `folder`.
pub fn parse(text: &str, folder: &Path) -> Result<Study, StudyError> {
    let file: File = toml::from_str(text).map_err(|error| StudyError::Input(error.to_string()))?;
    let ours = |method: &String| Contender::ours(method.parse()?);
    // A task's own list may also name a `[[method]]`.
    let listed = |method: &String| match file.method.iter().find(|table| table.name == *method) {
        Some(table) => table.contenders(folder),
        None => Ok(vec![ours(method)?]),
    };
    let mut study = Study {
        methods: file.methods.iter().map(ours).collect::<Result<_, _>>()?,
        replicates: file.replicates,
        seed: file.seed.map(Seed),
        recipe: text.into(),
        ..Study::default()
    };
    study.timeout = file.timeout.map(timeout).transpose()?;
    study = file.tasks.iter().try_fold(study, |study, task| study.task(task))?;
    for table in &file.task {
        let settings =
            [("noise", &table.noise), ("samples", &table.samples), ("repeats", &table.repeats)]
                .into_iter()
                .filter_map(|(key, value)| Some((key.to_owned(), value.clone()?)));
        for choice in grid(table.name.parse()?, settings.collect())? {
            let columns = Columns {
                inputs: table.inputs.clone(),
                outputs: table.outputs.clone(),
                dt: table.dt,
                time_column: table.time_column.clone(),
                sheet: table.sheet.clone(),
                from_rest: table.from_rest,
            };
            let [train, test] = [&table.train, &table.test]
                .map(|paths| paths.iter().map(|path| folder.join(path)).collect::<Vec<_>>());
            let event = if train.is_empty() && test.is_empty() {
                if table.window > 0 || columns != Columns::default() {
                    return Err(StudyError::input(&choice.label)(
                        "a window and columns are only for a task with `train` and `test` files",
                    ));
                }
                Event::named(&choice)?
            } else {
                own_files(&choice, [&train, &test], &columns, table.window)?
            };
            study.events.push(Event {
                methods: table.methods.iter().map(listed).collect::<Result<Vec<_>, _>>()?.concat(),
                replicates: table.replicates,
                ..event
            });
        }
    }
    let is_meant = |event: &Event, name: &String| event.label.split(':').next() == Some(name);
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
                methods.extend(table.contenders(folder)?);
            }
            event.methods = methods;
        }
    }
    for table in file.method.iter().filter(|table| table.tasks.is_empty()) {
        study.methods.extend(table.contenders(folder)?);
    }
    Ok(study)
}

impl MethodTable {
    /// A command gets each setting as `--key=value`.
    fn contenders(&self, folder: &Path) -> Result<Vec<Contender>, StudyError> {
        let Some(line) = &self.command else {
            return grid(self.name.parse()?, self.settings.clone())?
                .into_iter()
                .map(Contender::ours)
                .collect();
        };
        let command = |Choice { label, settings, .. }| {
            let options: Vec<String> =
                settings.iter().map(|(key, value)| format!("--{key}={value}")).collect();
            Ok(Contender::Other(
                label,
                Entrant::command(&format!("{line} {}", super::process::quoted(&options)), folder)?,
            ))
        };
        grid(Choice::plain(&self.name), self.settings.clone())?.into_iter().map(command).collect()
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

/// A task on the user's training files and test files.
pub fn own_files(
    choice: &Choice,
    files: [&[PathBuf]; 2],
    columns: &Columns,
    window: usize,
) -> Result<Event, StudyError> {
    if files.iter().any(|files| files.is_empty()) {
        return Err(StudyError::input(&choice.label)(
            "a task of your own needs both training files and test files",
        ));
    }
    let (mut first, mut records) = (None, Vec::<Record>::new());
    for (place, path) in files.concat().iter().enumerate() {
        let refuse = |cause: &str| Err(StudyError::input(path.display())(cause));
        let mut log =
            columns.log(path, Gaps::Refuse, None).map_err(StudyError::input(path.display()))?;
        let record = log.records.remove(0);
        let first = &*first.get_or_insert_with(|| log.clone());
        if (first.inputs.len(), first.outputs.len()) != (log.inputs.len(), log.outputs.len())
            || log.is_shuffled(first)
            || records.first().is_some_and(|first| !record.is_sampled_at(first.dt()))
        {
            return refuse("its columns or its sample time differ from the first file's");
        }
        let after_window =
            record.outputs().0.row_iter().skip(window).flatten().any(|y| !y.is_nan());
        if place >= files[0].len() && !after_window {
            return refuse("it has no outputs after the window, so there is nothing to score");
        }
        let dt = records.first().map_or(record.dt(), Record::dt);
        records.push(
            Record::new(record.inputs().clone(), record.outputs().clone(), dt)
                .map_err(StudyError::input(path.display()))?
                .starting(record.start()),
        );
    }
    // If a column is known only by its position, or is called like the time, all get standard names.
    let names = first.map(|log| [log.inputs, log.outputs]);
    let names = names.filter(|names| {
        names.iter().flatten().all(|name| !name.starts_with("column ") && name != "t")
    });
    let source =
        Measured { tests: records.split_off(files[0].len()), training: records, window, names };
    Event::new(choice, Task::new("own files", source))
}
