//! Biagiola and Figueroa (2011): bands around column A. `docs/biagiola2011.md` explains them.

mod claims;
mod draw;
mod examples;
mod figures;
mod hammerstein;
mod nominal;
mod paper_tables;
mod parameter_figures;
mod printed;
mod printed_bounds;
mod settings;
mod wiener;

use blockid_core::SettingError;
use blockid_report::figure::Figure;
use blockid_report::{Claim, Printed, ReportError, Results, Table};
use draw::Draw;
use examples::{DECLARED, MILD, STRONG};
use settings::Study;

use super::error::ExperimentError;
use super::harness::experiment::Experiment;
use super::harness::{Benchmark, Findings, SET_UP, Scores, Step};
use crate::harness::Context;

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Study::default())
}

impl Experiment for Study {
    fn paper(&self) -> &'static str {
        "Biagiola and Figueroa, \"Identification of uncertain MIMO Wiener and Hammerstein models\", \
         *Computers & Chemical Engineering*, 2011."
    }

    fn introduction(&self) -> &'static str {
        "**The declared reading:** each flow moves at random by up to 0.3%, which gives Θ about the width of the printed \
         Table 2. The Hammerstein model is in absolute units and the Wiener model in deviations from rest, as the printed \
         tables imply. The poles are positive. [The paper's page](../docs/biagiola2011.md#the-declared-reading) gives \
         the reasons. Two other readings are the *mild* input, of up to 0.2%, and the *strong* one, of up to 1%. A *band* \
         is the region between the bounds of an output, and it *holds* the samples in it. The paper gives no input, so \
         our tables cannot be expected to match its own entry by entry. The printed Tables 3 and 5 are shown with their \
         two columns of h read as the two outputs, since some lower bounds would otherwise exceed their upper bounds."
    }

    fn reading(&self) -> String {
        "an input that gives the width of Table 2".into()
    }

    fn pictured(&self) -> &'static [&'static str] {
        const TABLES: [&str; 5] = paper_tables::NAMES;
        &[
            "predictions",
            "inner-signals",
            "band",
            "band-with-limits",
            TABLES[0],
            TABLES[1],
            TABLES[2],
            TABLES[3],
            TABLES[4],
        ]
    }

    fn benchmarks(&self) -> Vec<Benchmark> {
        let cubic = "interval-hammerstein:degree=3";
        let volterra = format!("{cubic}:terms=1:volterra=true");
        let conformal = format!("{volterra}:band=conformal");
        let benchmark = |title, task| Benchmark {
            steps: vec![
                Step::papers("Theorem 1, one pole on each flow", "interval-wiener:paired=true"),
                Step::papers("Both poles on each flow", "interval-wiener"),
                Step::papers("A cubic polynomial", "interval-wiener:degree=3"),
                Step::papers("Theorem 2 in its place", cubic),
                Step::papers("One Laguerre term for each pole", format!("{cubic}:terms=1")),
                Step::ours("Volterra model", &volterra),
                Step::ours("Conformal band for 95%", &conformal),
                Step::ours(
                    "Logit of the fractions",
                    format!("{conformal}:logit=true:lower=0:upper=1"),
                ),
            ],
            measures: &["width", "coverage"],

            ..Benchmark::named(title, task)
        };
        vec![
            benchmark("The mild input", "column-a-mild"),
            benchmark("The strong input", "column-a-strong"),
        ]
    }

    fn check_together(&self) -> Result<(), SettingError> {
        match self.poles.len() {
            2 => Ok(()),
            _ => Err(SettingError::invalid("poles", &self.poles, "two poles")),
        }
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let mut parts = vec![printed::findings()?];
        for example in &examples::all(self) {
            parts.push(context.seeds(example.name, example.seeds, |replicate, findings| {
                let set_up = findings.attempt([example.name, SET_UP], replicate, |_| {
                    Draw::new(self, example, context.seed, replicate)
                });
                let Some(draw) = set_up else { return };
                hammerstein::assess(&draw, findings);
                wiener::assess(&draw, findings);
                nominal::assess(&draw, context.catalogue.refine, findings);
                if [DECLARED, MILD, STRONG].contains(&example.name) {
                    hammerstein::assess_further_bands(&draw, findings);
                }
            })?);
        }
        Ok(Findings::from_iter(parts).into_tables()?)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(results)
    }

    fn printed(&self, results: &Results) -> Result<Vec<Printed>, ReportError> {
        let widths = Scores::of(results, DECLARED)?
            .values(hammerstein::THEOREM_2, hammerstein::SUM_OF_WIDTHS)?;
        let quantity = "The sum of the widths of Θ in Table 2, from which we chose the input";
        let sum = Printed::new("Section 3.2", quantity, printed::width_of_theta(), widths);
        Ok([sum].into_iter().chain(paper_tables::printed(results)?).collect())
    }

    fn figures(&self, results: &Results) -> Vec<Figure> {
        figures::all(results)
    }
}
