//! Example 2: the distillation column.

use blockid_bench::task::staged::{HOLDS, NOISE_POLE};
use blockid_core::data::{Record, Seed};
use blockid_core::model::Model;
use blockid_core::numeric::stats::mean;
use blockid_core::plant::{Column32, Plant};
use blockid_methods::{Fir, Mixing, StagedFir, StaticForm};
use blockid_report::Table;

use super::readings::{self, DECLARED, Reading};
use super::rig::{self, Blocks, DEGREE_1, FEW_SEEDS, NETWORK, NRMSE, POLYNOMIAL, Rig};
use super::settings::Study;
use crate::error::{ExperimentError, shared};
use crate::harness::{Context, Findings, SET_UP};

pub const EXAMPLE: &str = "column";
/// The control of the filter, as an example of the scores.
pub const NOISE_FREE: &str = "column, without noise";
pub const LINEAR: &str = "linear";
pub const WITH_OFFSET: &str = "linear with offset";
/// The readings of section 4.3's filter. The first is the declared one.
pub const FILTERS: [&str; 3] = ["whitened", "measurements smoothed", "equations smoothed"];
/// Fig. 12 shows so many samples of the middle test.
const PICTURED: usize = 151;

struct Example<'a> {
    name: String,
    study: &'a Study,
    seed: Seed,
    rig: Rig<'a>,
    chooses_length: bool,
}

/// One seed.
struct Draw {
    /// The two stages and the grid, without their noise and with it.
    clean: Vec<Record>,
    records: Vec<Record>,
    /// As in the paper, the linear model gets its own random record; ours is equally long.
    random: Vec<Record>,
    tests: Vec<Record>,
    method: Result<StagedFir, ExperimentError>,
}

pub fn run(study: &Study, context: &Context) -> Result<Findings, ExperimentError> {
    let scores = |name: String, reading: &Reading, noise_factor, seeds| {
        let plant = Column32::default().constant_distillate(reading.has_constant_distillate);
        let rig = Rig { prbs_order: reading.prbs_order, ..Rig::column(&plant, noise_factor) };
        let example = Example {
            name,
            study,
            seed: context.seed,
            rig,
            chooses_length: reading.chooses_length,
        };
        context.seeds(EXAMPLE, seeds, |replicate, findings| example.identify(replicate, findings))
    };
    let few = study.replicates.min(FEW_SEEDS);
    let mut findings = scores(EXAMPLE.into(), &DECLARED, study.noise_factor, study.replicates)?;
    for reading in readings::of_column() {
        findings.add(scores(reading.of(EXAMPLE), &reading, study.noise_factor, few)?);
    }
    findings.add(scores(NOISE_FREE.into(), &DECLARED, 0.0, few)?);
    let rest = Column32::default().start(1.0)?.outputs();
    findings.score(EXAMPLE, "rest", "distillate", 0, rest[0]);
    findings.score(EXAMPLE, "rest", "bottoms", 0, rest[1]);
    Ok(findings)
}

impl Example<'_> {
    fn draw(&self, replicate: usize) -> Result<Draw, ExperimentError> {
        let rig = &self.rig;
        let stream = |purpose: &str| self.seed.stream(&format!("column {purpose}"), replicate);
        let clean = rig::staged_records(rig, self.study.levels, 1, stream)?;
        let records = rig::measured(rig, &clean, &mut stream("noise"))?;
        let random =
            rig.random(records.iter().map(Record::samples).sum(), 1, &mut stream("random"))?;
        let random = rig::measured(rig, &[random], &mut stream("random noise"))?;
        let inputs = &mut stream("tests");
        let tests =
            HOLDS.iter().map(|hold| rig.random(500, *hold, inputs)).collect::<Result<_, _>>()?;
        // Every P predicts alike, and the identity always exists.
        let method = rig::method(rig, self.study.degree).mixing(Mixing::Given);
        let method = if self.chooses_length {
            rig::with_chosen_length(&method, &records)
        } else {
            Ok(method)
        };
        Ok(Draw { clean, records, random, tests, method: method.map_err(Into::into) })
    }

    fn identify(&self, replicate: usize, findings: &mut Findings) {
        let name = self.name.as_str();
        let Some(draw) = findings.attempt([name, SET_UP], replicate, |_| self.draw(replicate))
        else {
            return;
        };
        for mixing in [Mixing::Arx, Mixing::Decoupled].into_iter().filter(|_| name != NOISE_FREE) {
            findings.attempt([name, mixing.name()], replicate, |sheet| {
                rig::note_p(
                    sheet,
                    &self.rig,
                    &shared(&draw.method)?.clone().mixing(mixing),
                    &draw.records,
                )
            });
        }
        let mut scored = |case: &str| {
            findings.attempt([name, case], replicate, |sheet| {
                let model = self.model(case, &draw)?;
                let errors = draw.tests.iter().map(|test| rig::score(&model, test));
                sheet.note(NRMSE, mean(&errors.collect::<Result<Vec<_>, _>>()?));
                Ok(model)
            })
        };
        let models = scored(POLYNOMIAL).zip(scored(LINEAR));
        let others = [WITH_OFFSET, FILTERS[0], DEGREE_1, NETWORK, FILTERS[1], FILTERS[2]];
        // Only the first two are needed under the other readings.
        for case in &others[..if name == EXAMPLE { others.len() } else { 2 }] {
            scored(case);
        }
        if let Some((hammerstein, linear)) = models.filter(|_| name == EXAMPLE && replicate == 0) {
            findings.attempt([name, "figures"], replicate, |sheet| {
                self.pictures(&draw, [&hammerstein, &linear]).map(|tables| sheet.add_tables(tables))
            });
        }
    }

    fn model(&self, case: &str, draw: &Draw) -> Result<Model, ExperimentError> {
        if [LINEAR, WITH_OFFSET].contains(&case) {
            let method = Fir::default().length(self.rig.length).offset(case == WITH_OFFSET);
            return Ok(rig::fit(&method, &draw.random)?);
        }
        let method = shared(&draw.method)?.clone();
        let method = match case {
            POLYNOMIAL => method,
            DEGREE_1 => method.degree(1),
            NETWORK => method.map(StaticForm::Network),
            _ if case == FILTERS[0] => method.prefilter(vec![1.0, -NOISE_POLE]),
            _ => method.prefilter(vec![1.0, 2.0, 1.0]).prefilter_inputs(case == FILTERS[2]),
        };
        Ok(rig::fit(&method, &draw.records)?)
    }

    fn pictures(
        &self,
        draw: &Draw,
        [hammerstein, linear]: [&Model; 2],
    ) -> Result<Vec<Table>, ExperimentError> {
        let trace =
            |series, signals, samples| rig::trace(EXAMPLE, series, signals, self.rig.dt, samples);
        let test = &draw.tests[1];
        let predictions = [rig::predict(hammerstein, test)?, rig::predict(linear, test)?];
        let outputs =
            [("plant", test.outputs()), (POLYNOMIAL, &predictions[0]), (LINEAR, &predictions[1])];
        let grid = [("plant", draw.clean[2].outputs()), ("measured", draw.records[2].outputs())];
        let mut tables = Vec::from(rig::block_tables(
            &self.rig,
            "column",
            &[Blocks::of(POLYNOMIAL, hammerstein)],
        ));
        tables.extend([
            rig::output_table(
                "column-outputs",
                outputs.into_iter().flat_map(|(series, y)| trace(series, y, PICTURED)),
            ),
            rig::output_table(
                "column-grid",
                grid.into_iter().flat_map(|(series, y)| trace(series, y, usize::MAX)),
            ),
        ]);
        Ok(tables)
    }
}
