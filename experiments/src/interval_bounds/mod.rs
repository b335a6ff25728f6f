//! Biagiola and Figueroa (2011): bands around column A. `docs/biagiola2011.md` explains them.

mod claims;
mod draw;
mod figures;
mod hammerstein;
mod nominal;
mod parameter_figures;
mod printed;
mod settings;
mod wiener;

use blockid_core::SettingError;
use blockid_report::figure::Figure;
use blockid_report::{Claim, ReportError, Results, Table};
use draw::Draw;
use settings::{MILD, STRONG, Study};

use super::error::ExperimentError;
use super::harness::experiment::Experiment;
use super::harness::{Benchmark, Findings, Step};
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
        "The paper does not give its input, so we use two. The *mild* input moves each flow at random by up to 0.2%, \
         and the *strong* input by up to 1%. Neither reproduces everything as it is printed. Only the strong one drives \
         the bounds outside [0, 1], as in Fig. 9, and only on the mild one does the Wiener model of eq. (1) predict \
         well, as in Fig. 5. A *band* is the region between the bounds of an output, and it *holds* the samples in it. \
         Our Table 1 is from the mild input, on which p gets no width, and our Tables 2 to 5 are from the strong one."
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
        for (task, span) in [(MILD, self.mild_span), (STRONG, self.strong_span)] {
            parts.extend(context.each(task, self.replicates, |replicate| {
                let mut draw = Draw::new(self, task, span, context.seed, replicate)?;
                hammerstein::assess(&mut draw)?;
                wiener::assess(&mut draw)?;
                nominal::assess(&mut draw, context.catalogue.refine)?;
                Ok(draw.findings)
            })?);
        }
        Ok(Findings::from_iter(parts).into_tables()?)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(results)
    }

    fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError> {
        figures::all(results)
    }
}
