//! Example 1: a system that is exactly Hammerstein, so that every step can be held against the
//! truth.

use blockid_core::data::{Record, Seed};
use blockid_core::model::Model;
use blockid_core::numeric::{grid_points, linspace, stacked, stats};
use blockid_core::plant::JengExample1;
use blockid_core::score::nrmse;
use blockid_methods::{Mixing, StagedFir, StaticForm};
use blockid_report::Table;

use super::readings::{self, DECLARED, Reading};
use super::rig::{self, Blocks, DEGREE_1, FEW_SEEDS, NETWORK, NRMSE, POLYNOMIAL, Rig};
use super::settings::Study;
use crate::error::{ExperimentError, shared};
use crate::harness::{Context, Findings, SET_UP, Sheet};

pub const EXAMPLE: &str = "example 1";
pub const ARX: &str = "arx";
pub const DECOUPLED: &str = "decoupled";
pub const STAGES: &str = "stages";
pub const ORDERS: &str = "orders";
pub const POINTS: &str = "points of one grid";
pub const FOUR_GRIDS: &str = "points of four grids";
pub const COPIED_GRIDS: &str = "points of one grid, four times";
pub const ONE_UNIT: &str = "network of one unit";
pub const BOTH_MODELS: &str = "arx against decoupled";
pub const ERROR_OF_V: &str = "error of v";

/// The changed experiments that serve as controls, each as an example of the scores.
pub const NOISE_FREE: &str = "example 1, without noise";
pub const NOISY: &str = "example 1, with ten times the noise";
pub const SHORT_STAGES: &str = "example 1, N = 63";
pub const HIGH_STEPS: &str = "example 1, with steps of 2";

const REPEATS: usize = 4;
/// r, s and d of eq. (23) for each element of the plant, row by row.
const TRUE_ORDERS: [[usize; 3]; 4] = [[2, 1, 1], [1, 0, 1], [1, 1, 1], [2, 1, 1]];

struct Example<'a> {
    name: String,
    study: &'a Study,
    seed: Seed,
    rig: Rig<'static>,
    chooses_length: bool,
}

/// One seed.
struct Draw {
    /// The two stages, then the grids.
    records: Vec<Record>,
    test: Record,
    method: Result<StagedFir, ExperimentError>,
}

pub fn run(study: &Study, context: &Context) -> Result<Findings, ExperimentError> {
    let usual = Rig::example1(study.noise_factor);
    let changed = |name: &str, rig| Example {
        name: name.into(),
        study,
        seed: context.seed,
        rig,
        chooses_length: false,
    };
    let under = |reading: &Reading| Example {
        chooses_length: reading.chooses_length,
        ..changed(&reading.of(EXAMPLE), Rig { prbs_order: reading.prbs_order, ..usual })
    };
    let declared = under(&DECLARED);
    let few = study.replicates.min(FEW_SEEDS);
    let claimed = [ARX, DECOUPLED, STAGES, ORDERS, POINTS, FOUR_GRIDS, POLYNOMIAL, NETWORK];

    let mut findings = declared.scores(&claimed[..2], 5 * study.replicates, context)?;
    findings.add(declared.scores(&claimed[2..], study.replicates, context)?);
    findings.add(declared.scores(
        &[COPIED_GRIDS, DEGREE_1, ONE_UNIT, BOTH_MODELS],
        few,
        context,
    )?);
    for reading in readings::of_stages() {
        findings.add(under(&reading).scores(&claimed, few, context)?);
    }
    let controls: [(_, _, &[&str]); 4] = [
        (NOISE_FREE, Rig::example1(0.0), &[ARX, DECOUPLED, POINTS, POLYNOMIAL, NETWORK]),
        (NOISY, Rig::example1(10.0), &[ORDERS]),
        (SHORT_STAGES, Rig { prbs_order: 6, ..usual }, &[STAGES]),
        (HIGH_STEPS, Rig { heights: [2.0; 2], ..usual }, &[ARX, DECOUPLED]),
    ];
    for (name, rig, cases) in controls {
        findings.add(changed(name, rig).scores(cases, few, context)?);
    }

    // The seeds differ widely, so the figures show the one with the median error.
    let mut errors = findings.of_seeds([EXAMPLE, POLYNOMIAL, NRMSE]);
    errors.sort_by(|a, b| a.1.total_cmp(&b.1));
    let replicate = errors.get(errors.len() / 2).map_or(0, |(replicate, _)| *replicate);
    findings.attempt([EXAMPLE, "figures"], replicate, |sheet| {
        declared.pictures(&declared.draw(replicate)?).map(|tables| sheet.add_tables(tables))
    });
    Ok(findings)
}

/// With the true P, the inner signals are those of the plant.
fn with_true_p(method: &StagedFir) -> StagedFir {
    let (_, steps) = rig::true_q(JengExample1::nonlinearity, &JengExample1::dynamics(), 1);
    method.clone().mixing(Mixing::Given).p(vec![steps[(0, 1)], steps[(1, 0)]])
}

/// The paper's models 1 and 2.
fn models(method: &StagedFir, records: &[Record]) -> Result<[Model; 2], ExperimentError> {
    let fit = |mixing| rig::fit(&method.clone().mixing(mixing), records);
    Ok([fit(Mixing::Arx)?, fit(Mixing::Decoupled)?])
}

impl Draw {
    /// The paper's records, which have one grid.
    fn papers(&self) -> &[Record] {
        &self.records[..3]
    }
}

impl Example<'_> {
    fn draw(&self, replicate: usize) -> Result<Draw, ExperimentError> {
        let stream = |purpose: &str| self.seed.stream(&format!("example 1 {purpose}"), replicate);
        let clean = rig::staged_records(&self.rig, self.study.levels, REPEATS, stream)?;
        let records = rig::measured(&self.rig, &clean, &mut stream("noise"))?;
        let method = rig::method(&self.rig, self.study.degree)
            .arx_orders(vec![2, 1, 1, 2])
            .arx_lags(vec![2, 1, 2, 2]);
        let method = if self.chooses_length {
            rig::with_chosen_length(&method, &records[..3])
        } else {
            Ok(method)
        };
        Ok(Draw {
            method: method.map_err(Into::into),
            records,
            test: self.rig.random(1000, 1, &mut stream("test"))?,
        })
    }

    fn scores(
        &self,
        cases: &[&str],
        seeds: usize,
        context: &Context,
    ) -> Result<Findings, ExperimentError> {
        context.seeds(EXAMPLE, seeds, |replicate, findings| {
            let Some(draw) =
                findings.attempt([&self.name, SET_UP], replicate, |_| self.draw(replicate))
            else {
                return;
            };
            for case in cases {
                findings
                    .attempt([&self.name, case], replicate, |sheet| self.score(case, &draw, sheet));
            }
        })
    }

    fn score(&self, case: &str, draw: &Draw, sheet: &mut Sheet) -> Result<(), ExperimentError> {
        let method = shared(&draw.method)?;
        let records = draw.papers();
        match case {
            ARX => rig::note_p(sheet, &self.rig, &method.clone().mixing(Mixing::Arx), records)?,
            DECOUPLED => rig::note_p(sheet, &self.rig, method, records)?,
            STAGES => {
                let mut q = rig::stage_response(method, records)?.response.taps;
                q.resize(self.rig.length, &q[0] * 0.0);
                let truth =
                    rig::true_q(JengExample1::nonlinearity, &JengExample1::dynamics(), q.len()).0;
                let truth = stacked(&truth);
                sheet.note("error of q", 100.0 * (stacked(&q) - &truth).norm() / truth.norm());
            }
            ORDERS => sheet.note("found", finds_the_orders(method, records)?),
            BOTH_MODELS => {
                let [arx, decoupled] = models(method, records)?;
                let gap =
                    nrmse(&rig::predict(&arx, &draw.test)?, &rig::predict(&decoupled, &draw.test)?);
                // Below 1e-6 it is arithmetic, which differs between CPUs.
                sheet.note("gap percent", (gap * 1e6).round() / 1e6);
            }
            _ => {
                let model = static_map_fit(case, &with_true_p(method), draw)?;
                sheet.note(ERROR_OF_V, self.inner_error(&model));
                sheet.note(NRMSE, rig::score(&model, &draw.test)?);
            }
        }
        Ok(())
    }

    /// The rms error of a model's inner signals over the grid.
    fn inner_error(&self, model: &Model) -> f64 {
        let map = Blocks::of("", model).map;
        let points = grid_points(
            &self.rig.ranges().map(|(low, high)| linspace(low, high, self.study.levels)),
        );
        let errors =
            points.iter().flat_map(|u| map(u).into_iter().zip(JengExample1::nonlinearity(u)));
        stats::rms(&errors.map(|(fitted, truth)| fitted - truth).collect::<Vec<_>>())
    }

    fn pictures(&self, draw: &Draw) -> Result<Vec<Table>, ExperimentError> {
        let method = shared(&draw.method)?;
        let [arx, decoupled] = &models(method, draw.papers())?;
        let network = static_map_fit(NETWORK, &method.clone().mixing(Mixing::Arx), draw)?;
        let plant = Blocks {
            name: "plant",
            map: Box::new(JengExample1::nonlinearity),
            dynamics: JengExample1::dynamics(),
        };
        let blocks = [
            plant,
            Blocks::of(ARX, arx),
            Blocks::of(DECOUPLED, decoupled),
            Blocks::of(NETWORK, &network),
        ];
        let outputs = [
            ("plant", draw.test.outputs().clone()),
            (ARX, rig::predict(arx, &draw.test)?),
            (DECOUPLED, rig::predict(decoupled, &draw.test)?),
        ];
        let traces =
            outputs.iter().flat_map(|(name, outputs)| rig::trace(EXAMPLE, name, outputs, 1.0, 101));
        let traces = rig::output_table("example1-outputs", traces);
        Ok(rig::block_tables(&self.rig, "example1", &blocks).into_iter().chain([traces]).collect())
    }
}

/// The model of a case that varies the static map, or the grids from which it is found.
fn static_map_fit(case: &str, method: &StagedFir, draw: &Draw) -> Result<Model, ExperimentError> {
    let papers = draw.papers();
    let method = method.clone();
    Ok(match case {
        POINTS => rig::fit(&method.map(StaticForm::Table), papers),
        FOUR_GRIDS => rig::fit(&method.map(StaticForm::Table), &draw.records),
        COPIED_GRIDS => {
            let copied = [&papers[..2], &vec![papers[2].clone(); REPEATS]].concat();
            rig::fit(&method.map(StaticForm::Table), &copied)
        }
        DEGREE_1 => rig::fit(&method.degree(1), papers),
        NETWORK => rig::fit(&method.map(StaticForm::Network), papers),
        ONE_UNIT => rig::fit(&method.map(StaticForm::Network).units(1), papers),
        _ => rig::fit(&method, papers),
    }?)
}

fn finds_the_orders(method: &StagedFir, records: &[Record]) -> Result<bool, ExperimentError> {
    let method = method.clone().mixing(Mixing::ArxSearch);
    // That no orders single out a P is the search's answer, not a failure to run it.
    let (_, orders) = method.mixing_of(&rig::stage_response(&method, records)?).unwrap_or_default();
    let orders: Vec<usize> = orders.iter().map(|(_, order)| *order as usize).collect();
    // The data cannot tell which inner signal is the first.
    let exchanged = [1, 0, 3, 2].map(|element| TRUE_ORDERS[element]);
    Ok([TRUE_ORDERS, exchanged].iter().any(|truth| truth.as_flattened() == orders))
}
