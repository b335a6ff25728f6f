//! What the three examples do with their rigs, and what is pictured of their models.

use blockid_bench::task::staged::REST;
pub use blockid_bench::task::staged::Rig;
use blockid_core::data::excitation::staged;
use blockid_core::data::{Record, Seed, Signals, Start, Stream};
use blockid_core::estimator::{Estimator, FitError, Training};
use blockid_core::model::{Block, Model};
use blockid_core::numeric::{Matrix, from_columns, grid_points, linspace};
use blockid_core::score::nrmse;
use blockid_methods::staged_fir::{StageResponse, Stages};
use blockid_methods::{Mixing, StagedFir};
use blockid_report::{Cell, Table, row};

use crate::error::ExperimentError;
use crate::harness::Sheet;

/// The other readings and the controls get at most this many seeds.
pub const FEW_SEEDS: usize = 10;
pub const NRMSE: &str = "nrmse";
/// The cases of the paper's model, of that with a network for its map, and of the control in which
/// the map is linear.
pub const POLYNOMIAL: &str = "hammerstein";
pub const NETWORK: &str = "network";
pub const DEGREE_1: &str = "degree 1";

/// The paper's method. It works in deviation variables, so it estimates no offset.
pub fn method(rig: &Rig, degree: usize) -> StagedFir {
    StagedFir::default().length(Some(rig.length)).degree(degree).offset(false)
}

/// The stages and then so many grids, without noise. The paper does not say where its PRBS begins,
/// so each stage of each seed begins at another place in its period.
pub fn staged_records(
    rig: &Rig,
    levels: usize,
    grids: usize,
    stream: impl Fn(&str) -> Stream,
) -> Result<Vec<Record>, ExperimentError> {
    let mut phases = stream("phases");
    let mut records = Vec::new();
    for inputs in staged(rig.prbs_order, &REST, &rig.heights)? {
        let period = inputs.samples();
        let start = phases.uniform(0.0, period as f64) as usize;
        let shifted = |k: usize, j| inputs.channel(j)[(k + start) % period];
        records.push(rig.clean(&Signals::from_fn(period, 2, shifted))?);
    }
    records.extend(rig.grids(levels, grids, &mut stream("grid"))?);
    Ok(records)
}

pub fn measured(
    rig: &Rig,
    clean: &[Record],
    stream: &mut Stream,
) -> Result<Vec<Record>, ExperimentError> {
    clean.iter().map(|record| Ok(rig.noise.add_to_outputs(record, stream)?)).collect()
}

/// Q, from the stages alone.
pub fn stage_response(method: &StagedFir, records: &[Record]) -> Result<StageResponse, FitError> {
    Stages::find(Training::new(records)?)?.impulse_response(method)
}

/// The method with the L that it chooses on these records. Its floor depends on how P is chosen, so
/// it is chosen once for all the models.
pub fn with_chosen_length(method: &StagedFir, records: &[Record]) -> Result<StagedFir, FitError> {
    let chosen = stage_response(&method.clone().length(None).mixing(Mixing::Arx), records)?;
    Ok(method.clone().length(Some(chosen.response.taps.len())))
}

/// Scores the p₁ and p₂ that a method chooses, without the costly rest of its fit. The paper's
/// inner signals are in the inputs' units, and ours in steps of the stages, which rescales P.
pub fn note_p(
    sheet: &mut Sheet,
    rig: &Rig,
    method: &StagedFir,
    records: &[Record],
) -> Result<(), ExperimentError> {
    let p = method.choose_p(&stage_response(method, records)?.response.taps)?;
    let ratio = rig.heights[0] / rig.heights[1];
    sheet.note("p1", p[(0, 1)] * ratio);
    sheet.note("p2", p[(1, 0)] / ratio);
    Ok(())
}

/// Rows of model, u1, u2, v1, v2.
fn static_map(rig: &Rig, name: &str, map: impl Fn(&[f64]) -> Vec<f64>) -> Vec<[Cell; 5]> {
    let points = grid_points(&rig.ranges().map(|(low, high)| linspace(low, high, 21)));
    points.iter().map(|u| (u, map(u))).map(|(u, v)| row![name, u[0], u[1], v[0], v[1]]).collect()
}

/// Rows of model, element, lag, value.
fn impulse_responses(rig: &Rig, name: &str, dynamics: &Block) -> Vec<[Cell; 4]> {
    let taps = impulse_response(dynamics, rig.length);
    let element = |(i, j): (usize, usize)| {
        taps.iter()
            .enumerate()
            .map(move |(lag, tap)| row![name, format!("{}{}", i + 1, j + 1), lag, tap[(i, j)]])
    };
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().flat_map(element).collect()
}

/// The tables behind the figures of H and F.
pub fn block_tables(rig: &Rig, prefix: &str, blocks: &[Blocks]) -> [Table; 2] {
    let impulses = blocks.iter().flat_map(|b| impulse_responses(rig, b.name, &b.dynamics));
    let maps = blocks.iter().flat_map(|b| static_map(rig, b.name, &b.map));
    [
        Table::new(&format!("{prefix}-impulse"), ["model", "element", "lag", "value"], impulses)
            .signals(&["value"]),
        Table::new(&format!("{prefix}-map"), ["model", "u1", "u2", "v1", "v2"], maps)
            .signals(&["v1", "v2"]),
    ]
}

type StaticMap = Box<dyn Fn(&[f64]) -> Vec<f64>>;

/// The two halves of a Hammerstein system.
pub struct Blocks {
    pub name: &'static str,
    pub map: StaticMap,
    pub dynamics: Block,
}

impl Blocks {
    pub fn of(name: &'static str, model: &Model) -> Self {
        let parts = model.block.as_hammerstein().expect("staged-fir returns a Hammerstein model");
        let map = parts.nonlinearity.program();
        Self {
            name,
            map: Box::new(move |input| map.apply(&mut [], input)),
            dynamics: parts.dynamics,
        }
    }
}

/// The matrix at each lag of a linear block with two inputs.
pub fn impulse_response(dynamics: &Block, length: usize) -> Vec<Matrix> {
    let impulse = |input| Matrix::from_fn(length, 2, |k, j| f64::from(k == 0 && j == input));
    let responses = [0, 1].map(|input| dynamics.respond(&impulse(input), Start::Rest));
    (0..length).map(|lag| Matrix::from_fn(2, 2, |i, j| responses[j][(lag, i)])).collect()
}

/// Q without noise for stages of height 1, and the inner signals of each stage as columns.
pub fn true_q(
    map: impl Fn(&[f64]) -> Vec<f64>,
    dynamics: &Block,
    length: usize,
) -> (Vec<Matrix>, Matrix) {
    let steps = from_columns(&[map(&[1.0, 0.0]), map(&[0.0, 1.0])]);
    (impulse_response(dynamics, length).iter().map(|tap| tap * &steps).collect(), steps)
}

/// Only a network draws random numbers, for its first weights.
pub fn fit(method: &impl Estimator, records: &[Record]) -> Result<Model, FitError> {
    Ok(method.fit(records, Seed::default())?.model)
}

pub fn predict(model: &Model, test: &Record) -> Result<Signals, ExperimentError> {
    Ok(model.simulate(test.inputs(), Start::Rest)?.outputs)
}

pub fn score(model: &Model, test: &Record) -> Result<f64, ExperimentError> {
    Ok(nrmse(test.outputs(), &predict(model, test)?))
}

/// Rows of case, series, t and two values, for the first `samples` samples.
pub fn trace(
    case: &str,
    series: &str,
    signals: &Signals,
    dt: f64,
    samples: usize,
) -> Vec<[Cell; 5]> {
    let row =
        |k: usize| row![case, series, k as f64 * dt, signals.channel(0)[k], signals.channel(1)[k]];
    (0..samples.min(signals.samples())).map(row).collect()
}

pub fn output_table(name: &str, rows: impl IntoIterator<Item = [Cell; 5]>) -> Table {
    Table::new(name, ["case", "series", "t", "y1", "y2"], rows).signals(&["y1", "y2"])
}

/// Small versions of the two test signals, as in the paper's Figs. 2 and 3.
pub fn sketches(seed: Seed) -> Result<Table, ExperimentError> {
    let stages = staged(5, &REST, &[1.0; 2])?;
    let mut points = grid_points(&[linspace(-1.0, 1.0, 3), linspace(-2.0, 2.0, 5)]);
    seed.stream("sketch", 0).shuffle(&mut points);
    points.extend(vec![REST.to_vec(); 6]);
    let grid = Signals::from_fn(points.len(), 2, |k, j| points[k][j]);
    let runs = [("stage 1", &stages[0]), ("stage 2", &stages[1]), ("grid", &grid)];
    let rows = runs.into_iter().flat_map(|(name, u)| {
        (0..u.samples()).map(move |k| row![name, k, u.channel(0)[k], u.channel(1)[k]])
    });
    Ok(Table::new("test-signals", ["record", "k", "u1", "u2"], rows))
}
