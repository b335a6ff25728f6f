//! Example 2: the distillation column, under both readings of how the boil-up enters it.

use blockid_bench::Refine;
pub use blockid_bench::task::staged::HOLDS;
use blockid_bench::task::staged::NOISE_POLE;
use blockid_core::data::{Record, Seed};
use blockid_core::plant::{Column32, Plant};
use blockid_methods::{Fir, Mixing};
use blockid_report::{Cell, Table};

use super::Findings;
use super::example1::chosen_p;
use super::rig::{self, Blocks, Rig};
use super::settings::Study;
use crate::error::ExperimentError;
use crate::harness::Context;

pub const READINGS: [&str; 2] = ["column", "column with constant distillate"];
pub const READINGS_IN_WORDS: [&str; 2] =
    ["the distillate flow follows the boil-up", "the distillate flow is constant"];
/// The Hammerstein model with L chosen on the training data, and that with the noise whitened too.
pub const CHOSEN: &str = "hammerstein, L chosen";
pub const WHITENED: &str = "hammerstein, L chosen, whitened";
/// The last of these, refined to the least simulation error.
pub const REFINED: &str = "hammerstein, refined";
/// The paper's p₁ and p₂, which refer to inner signals in the inputs' units.
pub const PRINTED_P: [f64; 2] = [-0.213, -0.014];

pub fn measure(hold: usize) -> String {
    format!("nrmse at hold {hold}")
}

struct Example<'a> {
    name: &'static str,
    study: &'a Study,
    seed: Seed,
    refine: Refine,
    rig: Rig<'a>,
    stages: Vec<Record>,
    /// Whether Figs. 9 to 11 show this reading.
    pictured: bool,
}

pub fn run(study: &Study, context: &Context) -> Result<Findings, ExperimentError> {
    let mut parts = Vec::new();
    let mut traces = Vec::new();
    for (name, constant) in READINGS.into_iter().zip([false, true]) {
        let plant = Column32::default().constant_distillate(constant);
        let rig = Rig::column(&plant, study.noise_factor);
        let pictured = !constant;
        let example = Example {
            name,
            study,
            seed: context.seed,
            refine: context.catalogue.refine,
            rig,
            stages: rig.stages()?,
            pictured,
        };
        for (findings, rows) in context.each(name, study.replicates, |r| example.identify(r))? {
            parts.push(findings);
            traces.extend(rows);
        }
    }
    let mut gathered: Findings = parts.into_iter().collect();
    let rest = Column32::default().start(1.0)?.outputs();
    gathered.score(READINGS[0], "rest", "distillate", 0, rest[0]);
    gathered.score(READINGS[0], "rest", "bottoms", 0, rest[1]);
    gathered.tables.push(rig::output_table("column-outputs", traces));
    Ok(gathered)
}

/// Our inner signals count in steps of the stages, which rescales P.
fn in_steps(p: [f64; 2], heights: [f64; 2]) -> [f64; 2] {
    [p[0] * heights[1] / heights[0], p[1] * heights[0] / heights[1]]
}

impl Example<'_> {
    fn identify(&self, replicate: usize) -> Result<(Findings, Vec<[Cell; 5]>), ExperimentError> {
        let rig = &self.rig;
        let stream = |purpose| self.seed.stream(purpose, replicate);
        let clean =
            [self.stages.clone(), rig.grids(self.study.levels, 1, &mut stream("column grid"))?]
                .concat();
        let records = rig::measured(rig, &clean, &mut stream("column noise"))?;
        let mut findings = Findings::default();
        let mut traces = Vec::new();
        let mut note =
            |case, measure: &str, value| findings.score(self.name, case, measure, replicate, value);

        let method = rig::method(rig, self.study.degree);
        let p = chosen_p(&method.clone().mixing(Mixing::Arx), &records)?;
        let in_units = p.map(|p| in_steps(p, rig.heights.map(f64::recip)));
        note("arx", "regular", f64::from(p.is_some()));
        for (name, value) in ["p1", "p2"].into_iter().zip(in_units.into_iter().flatten()) {
            note("arx", name, value);
        }

        // Every P predicts alike, so the printed one serves for the scores as well as the pictures.
        let printed = method.mixing(Mixing::Given).p(in_steps(PRINTED_P, rig.heights).to_vec());
        let hammerstein = rig::fit(&printed, &records)?.model;
        let chosen = printed.length(None);
        let whitened = rig::fit(&chosen.clone().prefilter(vec![1.0, -NOISE_POLE]), &records)?.model;
        let chosen = rig::fit(&chosen, &records)?.model;
        let refined = (self.refine)(&whitened, &records)?.model;
        // As in the paper, the linear model gets its own random record; ours is equally long.
        let random =
            rig.random(records.iter().map(Record::samples).sum(), 1, &mut stream("column random"))?;
        let random = rig::measured(rig, &[random], &mut stream("column random noise"))?;
        let fir = |offset| rig::fit(&Fir::default().length(rig.length).offset(offset), &random);
        let linear = fir(false)?.model;
        let with_offset = fir(true)?.model;

        let inputs = &mut stream("column tests");
        for hold in HOLDS {
            let test = rig.random(500, hold, inputs)?;
            let shown = if replicate == 0 && hold == HOLDS[1] { 151 } else { 0 };
            traces.extend(rig::trace(self.name, "plant", test.outputs(), rig.dt, shown));
            for (name, model) in [
                ("linear with offset", &with_offset),
                (CHOSEN, &chosen),
                (WHITENED, &whitened),
                (REFINED, &refined),
            ] {
                note(name, &measure(hold), rig::score(model, &test)?);
            }
            for (name, model) in [("hammerstein", &hammerstein), ("linear", &linear)] {
                note(name, &measure(hold), rig::score(model, &test)?);
                traces.extend(rig::trace(
                    self.name,
                    name,
                    &rig::predict(model, &test)?,
                    rig.dt,
                    shown,
                ));
            }
        }
        if replicate == 0 && self.pictured {
            findings.tables.extend(rig::block_tables(
                rig,
                "column",
                &[Blocks::of("hammerstein", &hammerstein)],
            ));
            findings.tables.push(self.grid_table(&records[2], &clean[2]));
        }
        Ok((findings, traces))
    }

    fn grid_table(&self, measured: &Record, clean: &Record) -> Table {
        let series = [("plant", clean), ("measured", measured)];
        let rows = series.into_iter().flat_map(|(name, run)| {
            rig::trace(self.name, name, run.outputs(), self.rig.dt, usize::MAX)
        });
        rig::output_table("column-grid", rows)
    }
}
