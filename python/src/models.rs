//! Fitting, and a model's uses.

use std::path::PathBuf;
use std::sync::Arc;

use blockid::commands::Failure;
use blockid::commands::files::Source;
use blockid::commands::fit::{Fitted, Fitting};
use blockid::commands::screen::OUTLIERS;
use blockid::commands::stimulus::Stimulus;
use blockid::commands::targets::{Kind, Replacing};
use blockid::commands::validate::pictures::Picture;
use blockid::model::Simulation;
use blockid::{Signals, commands};
use pyo3::prelude::*;

use crate::arrays::{
    Array, Given, ReadArguments, Table, array, assignments, signals, sources, start,
};
use crate::calls::{Long, brief, long};

#[pyclass(frozen, module = "blockid._blockid")]
pub struct Model(pub Arc<blockid::Model>);

/// The model, the command's report, and the findings.
#[pyfunction]
pub fn fit(
    py: Python,
    tables: Vec<Table>,
    reading: ReadArguments,
    how: (String, Vec<(String, String)>, bool, u64),
    threads: usize,
    show: Option<Bound<PyAny>>,
) -> PyResult<(Model, String, Vec<String>)> {
    let (method, settings, refine, seed) = how;
    let sources = sources(tables)?;
    let screening = (OUTLIERS.into(), reading.outliers.to_string());
    let fitting =
        Fitting { method, refine, seed, set: assignments([settings, vec![screening]].concat()) };
    let Fitted { model, report, notes } =
        Long::new().run(py, threads, show.as_ref(), move |watch| {
            commands::fit::fit(&fitting, &reading.reader()?, &sources, watch)
        })?;
    Ok((Model(model.into()), report, notes))
}

#[pyfunction]
pub fn load(py: Python, path: PathBuf) -> PyResult<Model> {
    brief(py, || Ok(Model(commands::files::model(&path)?.into())))
}

#[pyfunction]
pub fn save_picture(py: Python, svg: &str, path: PathBuf, force: bool) -> PyResult<()> {
    brief(py, || commands::validate::pictures::save_picture(svg, &path, Replacing { force }))
}

/// An array of inputs, or a table and how many of its outputs to read.
#[derive(FromPyObject)]
enum Inputs<'py> {
    Array(Given<'py>),
    Table(Table<'py>, usize),
}

enum Drive {
    Signals(Signals),
    Source(Source, usize),
}

type Response<'py> = (Array<'py>, Option<(Array<'py>, Array<'py>)>);

#[pymethods]
impl Model {
    #[new]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        brief(py, || Ok(Self(blockid::Model::from_json(text).map_err(Failure::usage)?.into())))
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        brief(py, || self.0.to_json().map_err(Failure::job))
    }

    fn equations(&self) -> String {
        self.0.to_string()
    }

    fn names(&self) -> (Vec<String>, Vec<String>) {
        (self.0.input_names().into(), self.0.output_names().into())
    }

    fn dt(&self) -> f64 {
        self.0.dt()
    }

    /// A free run, or with a horizon a prediction. `outputs` take the place of a table's own.
    fn respond<'py>(
        &self,
        py: Python<'py>,
        inputs: Inputs,
        outputs: Option<Given>,
        reading: ReadArguments,
        horizon: Option<usize>,
        level: Option<f64>,
    ) -> PyResult<Response<'py>> {
        let model = self.0.clone();
        let outputs = outputs.as_ref().map(signals);
        let drive = match inputs {
            Inputs::Array(inputs) => Drive::Signals(signals(&inputs)),
            Inputs::Table(table, window) => Drive::Source(table.source()?, window),
        };
        let is_brief = matches!(drive, Drive::Signals(_)) && level.is_none() && outputs.is_none();
        let work = move || {
            let mut stimulus = match drive {
                Drive::Signals(inputs) => {
                    let dt = reading.dt.unwrap_or(model.dt());
                    Stimulus::new(&model, "u", inputs, dt, start(reading.from_rest))?
                }
                Drive::Source(source, window) => {
                    Stimulus::read(&model, reading.reader()?, &source, window, reading.outliers)?
                }
            };
            outputs.into_iter().for_each(|outputs| stimulus.outputs = outputs);
            match horizon.zip(level) {
                Some((horizon, level)) => stimulus.predict(&model, horizon, level),
                None => stimulus.simulate(&model, level),
            }
        };
        let Simulation { outputs, band, .. } =
            if is_brief { brief(py, work) } else { long(py, work) }?;
        Ok((array(py, outputs), band.map(|band| (array(py, band.low), array(py, band.high)))))
    }

    fn linearize(&self, py: Python, at: Vec<(String, f64)>) -> PyResult<String> {
        let model = self.0.clone();
        long(py, move || commands::show::linearize(&model, &at))
    }

    fn save(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        brief(py, || Replacing { force }.save(&self.0, &path))
    }

    fn export(&self, py: Python, to: &str, path: PathBuf, force: bool) -> PyResult<()> {
        brief(py, || commands::export::export_to(&self.0, to, &path, Replacing { force }))
    }

    fn validate(
        &self,
        py: Python,
        tables: Vec<Table>,
        reading: ReadArguments,
        window: Option<usize>,
        horizon: Option<usize>,
    ) -> PyResult<Validation> {
        let model = blockid::Model::clone(&self.0);
        let sources = sources(tables)?;
        let work = move || {
            commands::validate::Validation::new(
                model,
                reading.reader()?,
                &sources,
                (window, horizon),
                reading.outliers,
            )
        };
        Ok(Validation(long(py, work)?.into()))
    }

    fn pictures(&self, py: Python, validation: Option<&Validation>) -> PyResult<Vec<Picture>> {
        let model = self.0.clone();
        let validation = validation.map(|checked| checked.0.clone());
        long(py, move || commands::validate::pictures::pictures(&model, validation.as_deref()))
    }
}

#[pyclass(frozen, module = "blockid._blockid")]
pub struct Validation(Arc<commands::validate::Validation>);

#[pymethods]
impl Validation {
    fn scores(&self) -> Vec<Vec<(f64, f64)>> {
        self.0.scores()
    }

    fn text(&self) -> PyResult<String> {
        let mut text = Vec::new();
        self.0.write(&mut text)?;
        Ok(String::from_utf8_lossy(&text).into())
    }

    fn report(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        let validation = self.0.clone();
        long(py, move || {
            Replacing { force }.check(&path, Kind::Page, &[])?;
            validation.report(&path)
        })
    }
}
