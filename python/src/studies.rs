//! Comparisons, tasks and experiments.

use std::path::PathBuf;

use blockid::bench::Problem;
use blockid::commands::compare::{Entry, Wishes};
use blockid::commands::targets::Replacing;
use blockid::model::Simulation;
use blockid::{Record, Seed, Signals, Start, commands};
use pyo3::prelude::*;

use crate::arrays::{Array, Given, array, assignments, signals};
use crate::calls::{Long, brief, long};
use crate::models::Model;

/// A label; the name of one of ours, a command line or a function's identity; and which of those it
/// is.
#[derive(FromPyObject)]
enum Listed {
    Text(Option<String>, String, bool),
    Function(Option<String>, String, Py<PyAny>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    methods: Vec<Listed>,
    tasks: Vec<Listed>,
    replicates: Option<usize>,
    seed: u64,
    timeout: f64,
    horizon: Option<usize>,
    baseline: Option<String>,
    measure: String,
    against: Option<PathBuf>,
    tolerance: Option<f64>,
    keep: bool,
    afresh: bool,
    force: bool,
    rerun: Vec<String>,
    depends: Vec<(String, PathBuf)>,
    recipe: String,
}

type Frames = Vec<(String, Vec<u8>)>;

#[derive(IntoPyObject)]
pub struct Compared {
    frames: Frames,
    table: String,
    verdict: String,
    changes: Vec<String>,
    failed_check: Option<String>,
    runs: (usize, usize),
}

#[pyfunction]
pub fn compare(
    py: Python,
    options: Options,
    out: PathBuf,
    worker: Option<Vec<String>>,
    threads: usize,
    show: Option<Bound<PyAny>>,
) -> PyResult<Compared> {
    let long = Long::new();
    let entry = |listed| match listed {
        Listed::Text(label, line, true) => (label, Entry::Command(line)),
        Listed::Text(label, name, false) => (label, Entry::Ours(name)),
        Listed::Function(label, identity, function) => {
            (label, Entry::Function(identity, long.function(function)))
        }
    };
    let wishes = Wishes {
        methods: options.methods.into_iter().map(entry).collect(),
        tasks: options.tasks.into_iter().map(entry).collect(),
        replicates: options.replicates,
        seed: options.seed,
        timeout: options.timeout,
        horizon: options.horizon,
        baseline: options.baseline,
        measure: options.measure,
        against: options.against,
        tolerance: options.tolerance,
        keep: options.keep,
        afresh: options.afresh,
        force: options.force,
        rerun: options.rerun,
        depends: options.depends,
        recipe: options.recipe,
    };
    let commands::compare::Compared { frames, table, verdict, changes, failed_check, runs } = long
        .run(py, threads, show.as_ref(), move |watch| {
            commands::compare::compare(wishes, &out, worker, watch)
        })?;
    Ok(Compared { frames, table, verdict, changes, failed_check, runs })
}

#[pyfunction]
pub fn reproduce(
    py: Python,
    job: (String, u64, usize, Vec<(String, String)>),
    out: Option<PathBuf>,
    force: bool,
    threads: usize,
    show: Option<Bound<PyAny>>,
) -> PyResult<Frames> {
    let (name, seed, rivals, settings) = job;
    Long::new().run(py, threads, show.as_ref(), move |watch| {
        commands::run::reproduce(
            &name,
            (Seed(seed), rivals),
            &assignments(settings),
            out.as_deref().map(|out| (out, Replacing { force })),
            watch,
        )
    })
}

/// The inputs and the outputs of each record.
type Pairs<'py> = Vec<(Array<'py>, Array<'py>)>;

#[derive(IntoPyObject)]
pub struct Replicate<'py> {
    train: Pairs<'py>,
    test: Pairs<'py>,
    dt: f64,
    from_rest: bool,
    window: usize,
    seed: u64,
    inputs: Vec<String>,
    outputs: Vec<String>,
    /// The hints, as JSON.
    hints: String,
}

impl<'py> Replicate<'py> {
    /// The tests have only their windows, unless they are given in `full`.
    fn new(py: Python<'py>, problem: &Problem, full: Option<&[Record]>) -> Self {
        let pair = |u: &Signals, y: &Signals| (array(py, u.clone()), array(py, y.clone()));
        let pairs =
            |all: &[Record]| all.iter().map(|one| pair(one.inputs(), one.outputs())).collect();
        let blind = || problem.tests.iter().map(|test| pair(&test.inputs, &test.window)).collect();
        Self {
            train: pairs(&problem.training),
            test: full.map_or_else(blind, pairs),
            dt: problem.training[0].dt(),
            from_rest: problem.training[0].start() == Start::Rest,
            window: problem.tests[0].window.samples(),
            seed: problem.seed.0,
            inputs: problem.inputs.clone(),
            outputs: problem.outputs.clone(),
            hints: serde_json::json!(problem.hints).to_string(),
        }
    }
}

#[pyfunction]
pub fn draw(py: Python<'_>, task: String, seed: u64, replicate: usize) -> PyResult<Replicate<'_>> {
    let (problem, tests) = long(py, move || commands::folders::draw(&task, Seed(seed), replicate))?;
    Ok(Replicate::new(py, &problem, Some(&tests)))
}

#[pyfunction]
pub fn write_task(
    py: Python,
    folder: PathBuf,
    description: &str,
    records: [Vec<(Given, Given)>; 2],
    truth: Option<&Model>,
) -> PyResult<()> {
    let pairs = records.map(|all| all.iter().map(|(u, y)| [u, y].map(signals)).collect::<Vec<_>>());
    brief(py, || {
        commands::folders::write_task(&folder, description, &pairs, truth.map(|model| &*model.0))
    })
}

/// The folder that a method gets.
#[pyclass(frozen, module = "blockid._blockid")]
pub struct Folder(PathBuf, Problem);

#[pymethods]
impl Folder {
    #[new]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        let problem = brief(py, || commands::folders::read_problem(&path))?;
        Ok(Self(path, problem))
    }

    fn problem<'py>(&self, py: Python<'py>) -> Replicate<'py> {
        Replicate::new(py, &self.1, None)
    }

    fn write_model(&self, py: Python, model: &Model) -> PyResult<()> {
        brief(py, || {
            commands::folders::write_model_answer(&self.0, &self.1, blockid::Model::clone(&model.0))
        })
    }

    fn write_simulations(
        &self,
        py: Python,
        runs: Vec<(Given, Option<[Given; 2]>)>,
    ) -> PyResult<()> {
        let simulation = |(outputs, band): &(Given, Option<[Given; 2]>)| {
            let plain = Simulation::new(signals(outputs));
            band.iter()
                .fold(plain, |plain, [low, high]| plain.with_band(signals(low), signals(high)))
        };
        let simulations = runs.iter().map(simulation).collect();
        brief(py, || commands::folders::write_simulations(&self.0, &self.1, simulations))
    }
}
