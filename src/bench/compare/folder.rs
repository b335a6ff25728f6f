//! The folder through which a command gets its problem and gives its answer.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cell::Status;
use super::entrant::{Answer, Refusal};
use super::{Problem, Test};
use crate::data::read::{self, ReadError, Role};
use crate::data::{Record, Seed, Signals, Start};
use crate::model::{Band, Model, Simulation};
use crate::numeric::{Matrix, side_by_side};

/// The exit status by which a command says that it cannot do a task, as a skipped test does for Automake.
pub const SKIP: u8 = 77;
/// And that by which it says that its fit ran away.
pub const DIVERGE: u8 = 78;

#[derive(Serialize, Deserialize)]
struct Description {
    dt: f64,
    window: usize,
    from_rest: bool,
    seed: u64,
    inputs: Vec<String>,
    outputs: Vec<String>,
}

/// With every digit, and an empty cell for NaN.
fn write_table(path: &Path, names: &[String], cells: &Matrix) -> std::io::Result<()> {
    use std::io::Write;
    let quoted = |name: &String| {
        if name.contains([',', '"', ';']) {
            format!("\"{}\"", name.replace('"', "\"\""))
        } else {
            name.clone()
        }
    };
    let mut text = (names.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n").into_bytes();
    for row in cells.row_iter() {
        for (j, cell) in row.iter().enumerate() {
            if !cell.is_nan() {
                serde_json::to_writer(&mut text, cell)?;
            }
            text.write_all(if j + 1 < row.len() { b"," } else { b"\n" })?;
        }
    }
    fs::write(path, text)
}

pub fn write_problem(folder: &Path, problem: &Problem) -> std::io::Result<()> {
    let (first, names) =
        (&problem.training[0], [&["t".to_owned()], &problem.inputs[..], &problem.outputs].concat());
    let write = |name: String, inputs: &Matrix, outputs: &Matrix| {
        let time = Matrix::from_fn(inputs.nrows(), 1, |k, _| k as f64 * first.dt());
        let cells = side_by_side(&[
            time,
            inputs.clone(),
            outputs.clone().resize_vertically(inputs.nrows(), f64::NAN),
        ]);
        write_table(&folder.join(name), &names, &cells)
    };
    for (record, number) in problem.training.iter().zip(1..) {
        write(format!("train-{number}.csv"), &record.inputs().0, &record.outputs().0)?;
    }
    for (test, number) in problem.tests.iter().zip(1..) {
        write(format!("test-{number}.csv"), &test.inputs.0, &test.window.0)?;
    }
    let description = Description {
        dt: first.dt(),
        window: problem.tests[0].window.samples(),
        from_rest: first.start() == Start::Rest,
        seed: problem.seed.0,
        inputs: problem.inputs.clone(),
        outputs: problem.outputs.clone(),
    };
    fs::write(folder.join("task.json"), serde_json::to_string(&description)? + "\n")
}

pub fn read_problem(folder: &Path) -> Result<Problem, ReadError> {
    let task: Description = serde_json::from_slice(&fs::read(folder.join("task.json"))?)
        .map_err(std::io::Error::from)?;
    let (m, start) = (task.inputs.len(), if task.from_rest { Start::Rest } else { Start::Steady });
    let tables = |kind: &'static str, rows: usize| {
        let paths = (1..)
            .map(move |number| folder.join(format!("{kind}-{number}.csv")))
            .take_while(|path| path.exists());
        paths.map(move |path| {
            let sheet = read::open(&path)?;
            let names: Vec<String> = sheet.names().map(String::from).collect();
            let columns = |first: usize, count: usize, role, rows| {
                sheet.signals(&names[first..first + count], role, rows)
            };
            Ok::<_, ReadError>((
                columns(1, m, Role::Input, usize::MAX)?,
                columns(1 + m, names.len() - 1 - m, Role::Output, rows)?,
            ))
        })
    };
    let record = |table: Result<(Signals, Signals), ReadError>| {
        table.and_then(|(u, y)| Ok(Record::new(u, y, task.dt)?.starting(start)))
    };
    Ok(Problem {
        training: tables("train", usize::MAX).map(record).collect::<Result<_, _>>()?,
        tests: tables("test", task.window)
            .map(|table| table.map(|(inputs, window)| Test { inputs, window }))
            .collect::<Result<_, _>>()?,
        seed: Seed(task.seed),
        inputs: task.inputs,
        outputs: task.outputs,
    })
}

pub fn write_answer(folder: &Path, problem: &Problem, answer: &Answer) -> std::io::Result<()> {
    for (simulation, number) in answer.simulations.iter().zip(1..) {
        let (names, cells) = simulation.table(&problem.outputs);
        write_table(&folder.join(format!("prediction-{number}.csv")), &names, &cells)?;
    }
    let json = answer.model.as_ref().and_then(|model| model.to_json().ok());
    json.map_or(Ok(()), |json| fs::write(folder.join("model.json"), json))
}

pub(super) fn read_answer(folder: &Path, problem: &Problem) -> Result<Answer, Refusal> {
    let simulation = |(test, number): (&Test, usize)| {
        let name = format!("prediction-{number}.csv");
        read_prediction(&folder.join(&name), &problem.outputs, test.inputs.samples())
            .map_err(|cause| Refusal(Status::Failed, format!("{name}: {cause}")))
    };
    let simulations = problem.tests.iter().zip(1..).map(simulation).collect::<Result<_, _>>()?;
    let model = fs::read_to_string(folder.join("model.json"))
        .ok()
        .and_then(|text| Model::from_json(&text).ok());
    Ok(Answer {
        simulations,
        model: model.filter(|model| {
            (model.inputs(), model.outputs()) == (problem.inputs.len(), problem.outputs.len())
        }),
    })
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
    let frame = crate::report::Frame::read_text(path).map_err(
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

/// With semicolons or spaces, as R may write it.
fn in_another_dialect(path: &Path, outputs: &[String]) -> Option<Simulation> {
    let sheet = read::open(path).ok().filter(|sheet| {
        sheet.names().all(|name| !name.ends_with("_low") && !name.ends_with("_high"))
    })?;
    sheet.signals(outputs, Role::Output, usize::MAX).ok().map(Simulation::new)
}
