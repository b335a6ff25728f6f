//! Qi, Zhang and Li (2009) run one procedure on two plants. `docs/qi2009.md` explains it.

mod case;
mod claims;
mod figures;
mod pictures;
mod published;
mod readings;
mod rich_input;
mod sensors;
mod settings;
mod trial;

use blockid_core::SettingError;
use blockid_report::figure::Figure;
use blockid_report::{Claim, ReportError, Results, Table};
pub use case::{Case, Ends, Sources};
use settings::CHANNELS;
pub use settings::{Paper, Study};

use super::error::ExperimentError;
use super::harness::experiment::Experiment;
use super::harness::{Benchmark, Findings, Step};
use crate::harness::Context;

impl Experiment for Paper {
    fn paper(&self) -> &'static str {
        "Qi, Zhang and Li, \"A multi-channel spatio-temporal Hammerstein modeling approach for \
         nonlinear distributed parameter processes\", *Journal of Process Control*, 2009."
    }

    fn introduction(&self) -> &'static str {
        "The paper prints no error values, so only its orderings and trends can be checked. It does not say \
         whether the t in its input counts samples or is time. The figures take it to count samples, and the \
         claims are judged both ways."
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
        let Study { sensor_counts: counts, modes, sensors, .. } = &self.study;
        if counts.len() < 2 || !counts.is_sorted_by(|a, b| a < b) {
            return Err(SettingError::invalid("sensor-counts", counts, "two or more, increasing"));
        }
        if modes > sensors {
            return Err(SettingError::invalid("modes", modes, "at most the sensors"));
        }
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let (published, variants) = published::run(self, context)?;
        let parts = [
            published,
            readings::run(self, context)?,
            sensors::sweep(self, context)?,
            rich_input::run(self, context)?,
        ];
        Ok(Findings::from_iter(parts).into_tables_with(|scores, summary| {
            let kept = [
                "variant", "rank", "channels", "rmse", "low", "high", "example", "case", "measure",
                "value",
            ];
            let columns = kept.map(|name| (name, if name == "rmse" { "value" } else { name }));
            let summary = variants
                .joined(&summary, &columns)?
                .sensitive(&["rmse", "low", "high", "value"], 0.0);
            Ok([scores.sensitive(&["value"], 0.0), summary])
        })?)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(self, results)
    }

    fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError> {
        figures::all(self.case, results)
    }
}
