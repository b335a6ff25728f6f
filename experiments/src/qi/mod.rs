//! Qi, Zhang and Li (2009) run one procedure on two plants. `docs/qi2009.md` explains it.

mod assessment;
mod case;
mod claims;
mod extra_figures;
mod figures;
mod pictures;
mod plants;
mod process;
mod published;
mod readings;
mod rich_input;
mod run;
mod sensors;
mod settings;
mod trial;

use blockid_core::SettingError;
use blockid_report::figure::Figure;
use blockid_report::{Claim, Printed, ReportError, Results, Table};
pub use plants::{bed, rod};
use settings::{CHANNELS, Paper};

use crate::error::ExperimentError;
use crate::harness::{Benchmark, Context, Experiment, Step};

impl Experiment for Paper {
    fn paper(&self) -> &'static str {
        "Qi, Zhang and Li, \"A multi-channel spatio-temporal Hammerstein modeling approach for \
         nonlinear distributed parameter processes\", *Journal of Process Control*, 2009."
    }

    fn introduction(&self) -> &'static str {
        "**The declared reading:** the t in the paper's input counts samples, the noise is added at the sensors, \
         and eq. (25) has its solution of least norm. The bed's reaction has the Arrhenius form. \
         [The paper's page](../docs/qi2009.md#the-declared-reading) gives the reasons. The paper prints no error \
         values, so only its orderings and trends can be checked. It prints its input, so there the seeds vary only \
         the noise."
    }

    fn reading(&self) -> String {
        self.declared().name
    }

    fn pictured(&self) -> &'static [&'static str] {
        &[
            "field",
            "error",
            "basis",
            "spectrum",
            "tnae",
            "snae",
            "midpoint",
            "channels",
            "fresh",
            "replicates",
        ]
    }

    fn benchmarks(&self) -> Vec<Benchmark> {
        let at_papers_rate = format!("multichannel:rate={}", self.case.constants.rate);
        let steps = vec![
            Step::papers(
                "The paper's settings",
                format!("{at_papers_rate}:channels={CHANNELS}:constant=false"),
            ),
            Step::papers(
                "A constant basis function",
                format!("{at_papers_rate}:channels={CHANNELS}"),
            ),
            Step::papers("All five channels", at_papers_rate),
            Step::papers("Time scale ξ found by trials", "multichannel"),
            Step::baseline("Operator inference in its place", "operator-inference"),
            Step::auto(),
        ];
        let benchmark = Benchmark::named(self.case.title, self.case.task).steps(steps);
        vec![Benchmark { measures: &["rmse"], ..benchmark }]
    }

    fn check_together(&self) -> Result<(), SettingError> {
        let counts = &self.study.sensor_counts;
        if counts.len() < 2 || !counts.is_sorted_by(|a, b| a < b) {
            return Err(SettingError::invalid("sensor-counts", counts, "two or more, increasing"));
        }
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        run::all(self, context)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(self, results)
    }

    fn printed(&self, results: &Results) -> Result<Vec<Printed>, ReportError> {
        claims::printed(self, results)
    }

    fn figures(&self, results: &Results) -> Vec<Figure> {
        figures::all(self, results).into_iter().chain(extra_figures::all(self, results)).collect()
    }
}
