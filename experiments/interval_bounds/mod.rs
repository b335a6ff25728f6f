//! Biagiola and Figueroa (2011): bands around column A. `docs/biagiola2011.md` explains them.

mod claims;
mod draw;
mod figures;
mod hammerstein;
mod nominal;
mod parameter_figures;
mod printed;
mod wiener;

use super::harness::{Benchmark, Findings, Step};
use super::{Context, Experiment, ExperimentError};
use crate::SettingError;
use crate::bench::task::column_a;
use crate::common::settings::settings;
use crate::report::figure::Figure;
use crate::report::{Claim, ReportError, Results, Table};
use draw::Draw;

const MILD: &str = "mild";
const STRONG: &str = "strong";
/// Each input, in the words of the gallery.
const INPUTS: [(&str, &str); 2] = [(MILD, "the mild input"), (STRONG, "the strong input")];
const OUTPUTS: [&str; 2] = ["xD", "xB"];

settings! {
    struct Study {
        /// Seeds, each with its own training input and fresh input.
        replicates: usize = 20 => 1..=1000,
        /// Samples in the training record.
        samples: usize = 500 => 200..=100000,
        /// Samples in the fresh record.
        fresh_samples: usize = 2000 => 200..=100000,
        /// Sample time, in minutes.
        dt: f64 = column_a::MILD.dt => 0.01..=1e4,
        /// Samples for which each random level is held.
        hold: usize = column_a::MILD.hold => 1..=50,
        /// In the mild task each flow varies by ± this share of itself.
        mild_span: f64 = column_a::MILD.span => 1e-5..=0.05,
        /// The same in the strong task.
        strong_span: f64 = column_a::STRONG.span => 1e-5..=0.05,
        /// The two Laguerre poles.
        poles: Vec<f64> = column_a::POLES.into() => -0.999..=0.999,
        /// Weight α of Theorem 1.
        alpha: f64 = 0.6 => 0.001..=0.999,
    }
}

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
                nominal::assess(&mut draw)?;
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
