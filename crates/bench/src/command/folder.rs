//! The folder through which a method gets its problem and gives its answer. A task's command writes
//! one too.

use std::fs;
use std::path::Path;

use blockid_core::data::{Record, Seed, Signals, Start};
use blockid_core::model::{Band, Model, Simulation};
use blockid_core::numeric::{Matrix, side_by_side};
use blockid_read as read;
use blockid_read::{ReadError, Reader, Role, Sheet};
use serde::{Deserialize, Serialize};

use crate::method::answer::{Answer, Refusal};
use crate::task::Hints;
use crate::{Problem, Status, Test};

/// The exit status by which a command says that it cannot do a task, as a skipped test does for
/// Automake.
pub const SKIP: u8 = 77;
/// And that by which it says that its fit ran away.
pub const DIVERGE: u8 = 78;

/// What `task.json` holds. A task's command may leave out what has a default.
#[derive(Serialize, Deserialize)]
pub struct Description {
    dt: f64,
    #[serde(default)]
    pub window: usize,
    #[serde(default)]
    from_rest: bool,
    #[serde(default)]
    seed: u64,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    #[serde(default)]
    pub hints: Hints,
}

impl Description {
    pub fn read(folder: &Path) -> Result<Self, String> {
        let text = read_text(&folder.join("task.json"));
        let task =
            text.and_then(|text| serde_json::from_str(&text).map_err(|error| error.to_string()));
        task.map_err(|cause| format!("task.json: {cause}"))
    }

    pub fn record(&self, inputs: Signals, outputs: Signals) -> Result<Record, ReadError> {
        let start = if self.from_rest { Start::Rest } else { Start::Steady };
        Ok(Record::new(inputs, outputs, self.dt)?.starting(start))
    }
}

fn read_text(path: &Path) -> Result<String, String> {
    const LARGEST: u64 = 200_000_000;
    if fs::metadata(path).map_err(|_| "the command did not write it")?.len() > LARGEST {
        return Err(format!("it is larger than {} MB", LARGEST / 1_000_000));
    }
    let bytes = fs::read(path).map_err(|error| error.to_string())?;
    read::text_of(&bytes).map_err(|error| error.to_string())
}

/// Each number has every digit and a point or an exponent, so that no reader takes a column for
/// whole numbers. What is not finite is `missing`.
fn write_table(
    path: &Path,
    names: &[String],
    cells: &Matrix,
    missing: &str,
) -> std::io::Result<()> {
    let spell = |value: f64| {
        serde_json::Number::from_f64(value)
            .map_or_else(|| missing.into(), |number| number.to_string())
    };
    blockid_report::write_signals(fs::File::create(path)?, names, cells, spell)
}

/// The inputs and the outputs of each training record, and of each test. Outputs may end early.
pub fn write_records(
    folder: &Path,
    task: &Description,
    records: [Vec<[&Signals; 2]>; 2],
) -> std::io::Result<()> {
    let names = [&["t".to_owned()], &task.inputs[..], &task.outputs].concat();
    for (kind, records) in ["train", "test"].into_iter().zip(records) {
        for ([inputs, outputs], number) in records.into_iter().zip(1..) {
            let cells = side_by_side(&[
                Matrix::from_fn(inputs.samples(), 1, |k, _| k as f64 * task.dt),
                inputs.0.clone(),
                outputs.0.clone().resize_vertically(inputs.samples(), f64::NAN),
            ]);
            write_table(&folder.join(format!("{kind}-{number}.csv")), &names, &cells, "")?;
        }
    }
    fs::write(folder.join("task.json"), serde_json::to_string(task)? + "\n")
}

pub fn write_problem(folder: &Path, problem: &Problem) -> std::io::Result<()> {
    let first = &problem.training[0];
    let description = Description {
        dt: first.dt(),
        window: problem.tests[0].window.samples(),
        from_rest: first.start() == Start::Rest,
        seed: problem.seed.0,
        inputs: problem.inputs.clone(),
        outputs: problem.outputs.clone(),
        hints: problem.hints.clone(),
    };
    let training = problem.training.iter().map(|record| [record.inputs(), record.outputs()]);
    let tests = problem.tests.iter().map(|test| [&test.inputs, &test.window]);
    write_records(folder, &description, [training.collect(), tests.collect()])
}

/// Its errors leave out the path, which is of a temporary folder.
fn open(path: &Path) -> Result<Sheet, ReadError> {
    Reader::new().open(path).map_err(ReadError::without_path)
}

/// What `work` makes of each of `KIND-1.csv`, `KIND-2.csv`, and so on.
pub fn tables<T>(
    folder: &Path,
    kind: &str,
    work: impl Fn(&Sheet) -> Result<T, ReadError>,
) -> Result<Vec<T>, String> {
    let names = (1..).map(|number| format!("{kind}-{number}.csv"));
    let of_file = |name: String| {
        open(&folder.join(&name))
            .and_then(|sheet| work(&sheet))
            .map_err(|error| format!("{name}: {error}"))
    };
    names.take_while(|name| folder.join(name).exists()).map(of_file).collect()
}

/// The inputs, and at most `rows` of the outputs.
pub fn signals(
    sheet: &Sheet,
    [inputs, outputs]: [&[String]; 2],
    rows: usize,
) -> Result<(Signals, Signals), ReadError> {
    Ok((
        sheet.signals(inputs, Role::Input, usize::MAX)?,
        sheet.signals(outputs, Role::Output, rows)?,
    ))
}

/// What [`write_problem`] wrote.
pub fn read_problem(folder: &Path) -> Result<Problem, String> {
    let task = Description::read(folder)?;
    // By position, since the reader may tidy a name.
    let columns = |sheet: &Sheet, rows| {
        let names: Vec<String> = (0..task.inputs.len() + task.outputs.len())
            .map(|j| format!("column {}", j + 2))
            .collect();
        signals(sheet, names.split_at(task.inputs.len()).into(), rows)
    };
    let record = |sheet: &Sheet| columns(sheet, usize::MAX).and_then(|(u, y)| task.record(u, y));
    let test =
        |sheet: &Sheet| columns(sheet, task.window).map(|(inputs, window)| Test { inputs, window });
    let training = tables(folder, "train", record)?;
    let tests = tables(folder, "test", test)?;
    let Description { seed, inputs, outputs, hints, .. } = task;
    Ok(Problem { training, tests, seed: Seed(seed), inputs, outputs, hints })
}

/// The folder's `model.json`, if it has one. It must be of the system that `record` is of.
pub fn read_model(folder: &Path, record: &Record) -> Result<Option<Model>, String> {
    let path = folder.join("model.json");
    let read = || {
        let model = Model::from_json(&read_text(&path)?).map_err(|error| error.to_string())?;
        model.check_record(record).map_err(|error| error.to_string())?;
        Ok(model)
    };
    path.exists()
        .then(read)
        .transpose()
        .map_err(|cause: String| format!("model.json is invalid: {cause:.300}"))
}

pub fn write_answer(folder: &Path, problem: &Problem, answer: &Answer) -> std::io::Result<()> {
    for (simulation, number) in answer.simulations.iter().zip(1..) {
        let (names, cells) = simulation.table(&problem.outputs);
        write_table(&folder.join(format!("prediction-{number}.csv")), &names, &cells, "nan")?;
    }
    let json = answer.model.as_ref().and_then(|model| model.to_json().ok());
    json.map_or(Ok(()), |json| fs::write(folder.join("model.json"), json))
}

pub fn read_answer(folder: &Path, problem: &Problem) -> Result<Answer, Refusal> {
    let simulation = |(test, number): (&Test, usize)| {
        let name = format!("prediction-{number}.csv");
        read_prediction(&folder.join(&name), &problem.outputs, test.inputs.samples())
            .map_err(|cause| Refusal(Status::Failed, format!("{name}: {cause}")))
    };
    let simulations = problem.tests.iter().zip(1..).map(simulation).collect::<Result<_, _>>()?;
    let (model, remark) = match read_model(folder, &problem.training[0]) {
        Ok(model) => (model, String::new()),
        Err(cause) => (None, format!("its blocks were not scored, since {cause}")),
    };
    Ok(Answer { model, remark, ..Answer::new(simulations) })
}

fn read_prediction(path: &Path, outputs: &[String], rows: usize) -> Result<Simulation, String> {
    let size = fs::metadata(path).map_err(|_| "the method did not write it")?.len();
    if size > 1000 * ((rows + 10) * (outputs.len() + 1)) as u64 {
        return Err(format!("at {size} bytes it is far too large for {rows} rows"));
    }
    as_csv(path, outputs, rows).or_else(|cause| in_another_dialect(path, outputs).ok_or(cause))
}

/// Unlike in a logged file, a row of NaN is a row.
fn as_csv(path: &Path, outputs: &[String], rows: usize) -> Result<Simulation, String> {
    let frame = blockid_report::Frame::read_text(path).map_err(
        |_| "it is not comma-separated text with a header, and equally many cells in each row",
    )?;
    let header = frame.names();
    let column = |name: &str| -> Result<Vec<f64>, String> {
        let known = header
            .iter()
            .find(|known| known.trim_start_matches('#').trim().eq_ignore_ascii_case(name));
        let known = known.ok_or_else(|| {
            format!("it has no column `{name}`; its header is `{}`", header.join(","))
        })?;
        let mut cells = frame.texts(known).map_err(|error| error.to_string())?;
        while cells.len() > rows && cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        let parse = |(cell, line): (&String, usize)| match cell.trim() {
            "" | "NA" => Ok(f64::NAN),
            text => text
                .parse()
                .map_err(|_| format!("line {line}, column `{name}`: `{text:.40}` is not a number")),
        };
        cells.iter().zip(2..).map(parse).collect()
    };
    let signals = |suffix: &str| {
        let columns = outputs
            .iter()
            .map(|name| column(&format!("{name}{suffix}")))
            .collect::<Result<Vec<_>, _>>()?;
        Signals::from_channels(&columns).map_err(|error| error.to_string())
    };
    let has_band = header.iter().any(|known| {
        outputs.iter().any(|name| {
            ["_low", "_high"]
                .iter()
                .any(|edge| known.trim().eq_ignore_ascii_case(&format!("{name}{edge}")))
        })
    });
    let band =
        if has_band { Some(Band { low: signals("_low")?, high: signals("_high")? }) } else { None };
    Ok(Simulation { outputs: signals("")?, band })
}

/// Reads a simulation that has semicolons or spaces, as R may write it.
fn in_another_dialect(path: &Path, outputs: &[String]) -> Option<Simulation> {
    let sheet = open(path).ok().filter(|sheet| {
        sheet.names().all(|name| !name.ends_with("_low") && !name.ends_with("_high"))
    })?;
    sheet.signals(outputs, Role::Output, usize::MAX).ok().map(Simulation::new)
}
