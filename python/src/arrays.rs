//! Arrays, frames and the options for reading them, as the Python side has prepared them.

use std::path::PathBuf;

use blockid::commands::Failure;
use blockid::commands::files::{Source, Values};
use blockid::commands::options::Assignment;
use blockid::data::read::Reader;
use blockid::{Signals, Start, commands};
use numpy::ndarray::{Array2, ShapeBuilder};
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// (time, channel), in any order of memory.
pub type Given<'py> = PyReadonlyArray2<'py, f64>;
pub type Array<'py> = Bound<'py, PyArray2<f64>>;

/// A copy, since Python may change the array while the interpreter is released.
pub fn signals(array: &Given) -> Signals {
    let array = array.as_array();
    let mut values = Vec::with_capacity(array.len());
    for channel in array.columns() {
        match channel.as_slice() {
            Some(whole) => values.extend_from_slice(whole),
            None => channel.iter().for_each(|value| values.push(*value)),
        }
    }
    commands::call::signals_of([array.nrows(), array.ncols()], values)
}

pub fn array(py: Python<'_>, signals: Signals) -> Array<'_> {
    let shape = (signals.samples(), signals.channels()).f();
    let values = Array2::from_shape_vec(shape, commands::call::values_of(signals));
    PyArray2::from_owned_array(py, values.expect("signals have a value for each cell"))
}

pub fn start(from_rest: bool) -> Start {
    if from_rest { Start::Rest } else { Start::Steady }
}

pub fn assignments(settings: Vec<(String, String)>) -> Vec<Assignment> {
    settings.into_iter().map(|(key, value)| Assignment { key, value }).collect()
}

/// A path, or a frame's name and its columns, each with its name and its kind.
#[derive(FromPyObject)]
pub enum Table<'py> {
    Frame(String, Vec<(String, String, Bound<'py, PyAny>)>),
    File(PathBuf),
}

fn values(kind: &str, cells: &Bound<PyAny>) -> PyResult<Values> {
    let ticks = || PyResult::Ok(cells.extract::<PyReadonlyArray1<i64>>()?.as_array().to_vec());
    Ok(match kind {
        "numbers" => Values::Numbers(cells.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec()),
        "stamps" | "zoned stamps" => Values::Stamps(ticks()?, kind != "stamps"),
        "durations" => Values::Durations(ticks()?),
        "texts" => Values::Texts(cells.extract()?),
        _ => Values::Other,
    })
}

impl Table<'_> {
    pub fn source(self) -> PyResult<Source> {
        Ok(match self {
            Self::File(path) => Source::File(path),
            Self::Frame(name, columns) => {
                let columns = columns.into_iter();
                let columns = columns.map(|(name, kind, cells)| Ok((name, values(&kind, &cells)?)));
                Source::Frame(name, columns.collect::<PyResult<_>>()?)
            }
        })
    }
}

pub fn sources(tables: Vec<Table>) -> PyResult<Vec<Source>> {
    tables.into_iter().map(Table::source).collect()
}

#[derive(FromPyObject)]
pub struct ReadArguments {
    inputs: Vec<String>,
    outputs: Vec<String>,
    pub dt: Option<f64>,
    time_column: Option<String>,
    time_unit: Option<String>,
    sheet: Option<String>,
    pub from_rest: bool,
    gaps: String,
    since: Option<String>,
    until: Option<String>,
    exclude: Vec<String>,
    pub outliers: bool,
}

impl ReadArguments {
    pub fn reader(&self) -> Result<Reader, Failure> {
        let mut reader =
            commands::options::reader(&self.gaps)?.inputs(&self.inputs).outputs(&self.outputs);
        reader = self.dt.into_iter().fold(reader, Reader::dt);
        reader = self.time_column.as_deref().into_iter().fold(reader, Reader::time_column);
        reader = self.time_unit.as_deref().into_iter().try_fold(reader, Reader::time_unit)?;
        reader = self.sheet.as_deref().into_iter().fold(reader, Reader::sheet);
        reader = self.since.as_deref().into_iter().fold(reader, Reader::from);
        reader = self.until.as_deref().into_iter().fold(reader, Reader::to);
        reader = self.exclude.iter().fold(reader, |reader, stretch| reader.exclude(stretch));
        Ok(reader.starting(start(self.from_rest)))
    }
}
