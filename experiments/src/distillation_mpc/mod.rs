//! Jeng and Huang (2008): three examples of staged identification. `docs/jeng2008.md` explains
//! them.

mod claims;
mod column;
mod control;
mod control_claims;
mod control_figures;
mod dominance;
mod example1;
mod figures;
mod printed;
mod readings;
mod rig;
mod set_points;
mod settings;
mod style;

use blockid_core::plant::Column32;
use blockid_report::figure::Figure;
use blockid_report::{Claim, Printed, ReportError, Results, Table};
use settings::Study;

use super::error::ExperimentError;
use super::harness::experiment::Experiment;
use super::harness::{Benchmark, Findings, Step};
use crate::harness::Context;

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Study::default())
}

impl Experiment for Study {
    fn paper(&self) -> &'static str {
        "Jeng and Huang, \"Nonparametric Identification for Control of MIMO Hammerstein Systems\", \
         *Industrial & Engineering Chemistry Research*, 2008."
    }

    fn introduction(&self) -> &'static str {
        "**The declared reading:** each stage is one period of N = 255 samples, L is the length of the impulse response, \
         the column's distillate flow follows its boil-up, and each seed of Example 3 has its own set-points. \
         [The paper's page](../docs/jeng2008.md#the-declared-reading) gives the reasons. NRMSE is the rms error of a \
         simulation on a fresh input, in % of the output's standard deviation."
    }

    fn reading(&self) -> String {
        "N = 255, with a column that conserves moles and random set-points".into()
    }

    fn pictured(&self) -> &'static [&'static str] {
        &[
            "example1-impulse",
            "example1-map",
            "example1-outputs",
            "column-impulse",
            "column-map",
            "column-grid",
            "column-outputs",
        ]
    }

    fn benchmarks(&self) -> Vec<Benchmark> {
        let ladder = |fixed: &'static str, rig: rig::Rig, whitened: bool| {
            let mut steps = vec![
                Step::papers(
                    fixed,
                    format!("staged-fir:prefilter=none:offset=false:length={}", rig.length),
                ),
                Step::papers("L chosen on training data", "staged-fir:prefilter=none:offset=false"),
                Step::papers("A constant term", "staged-fir:prefilter=none"),
            ];
            steps.extend(
                whitened.then(|| Step::papers("A filter that whitens the noise", "staged-fir")),
            );
            steps.extend([Step::refined("staged-fir"), Step::auto()]);
            steps
        };
        let first = rig::Rig::example1(1.0);
        let column = Column32::default();
        vec![
            Benchmark::named("Example 1", "jeng-example1").steps(ladder(
                "The paper's method, L = 40",
                first,
                false,
            )),
            Benchmark::named("Example 2, the column", "column32-staged").steps(ladder(
                "The paper's method, L = 30",
                rig::Rig::column(&column, 1.0),
                true,
            )),
        ]
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let parts = [
            control::run(self, context)?,
            example1::run(self, context)?,
            column::run(self, context)?,
            dominance::run()?,
        ];
        let mut tables = Findings::from_iter(parts).into_tables()?;
        tables.push(rig::sketches(context.seed)?);
        Ok(tables)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        Ok(claims::all(results)?.into_iter().chain(control_claims::all(results)?).collect())
    }

    fn printed(&self, results: &Results) -> Result<Vec<Printed>, ReportError> {
        printed::all(results)
    }

    fn figures(&self, results: &Results) -> Vec<Figure> {
        figures::all(results)
    }
}
