//! Chen, Hwang and Chang: continuous Hammerstein and Wiener models. `docs/chen.md` explains the
//! examples.

mod claims;
mod examples;
mod figures;
mod readings;
mod run;
mod settings;
mod tables;
mod trial;

use blockid_bench::task::continuous::Setup;
use blockid_report::figure::Figure;
use blockid_report::{Claim, Printed, ReportError, Results, Table};
use settings::Study;

use super::error::ExperimentError;
use super::harness::experiment::Experiment;
use super::harness::{Benchmark, Step};
use crate::harness::Context;

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Study::default())
}

impl Experiment for Study {
    fn paper(&self) -> &'static str {
        "Chen, Hwang and Chang, \"Iterative Identification of Continuous Hammerstein and Wiener Models\", \
         National Cheng Kung University."
    }

    fn introduction(&self) -> &'static str {
        "**The declared reading:** the input takes a new uniform level at each unit of time for 100 units, and eq. (6) \
         is one substitution. The paper gives neither the amplitude, nor the length, nor the sample time. We chose \
         them so that its printed estimates are plausible, so agreement with those estimates is weak evidence. \
         [The paper's page](../docs/chen.md#the-declared-reading) gives the reasons. The NRMSE is the rms error of a \
         simulation on a fresh input, in % of the output's standard deviation, and the fit is 100 less that."
    }

    fn reading(&self) -> String {
        "our record, with one substitution in eq. (6)".into()
    }

    fn benchmarks(&self) -> Vec<Benchmark> {
        let ladder = |method: &str, setup: Setup| {
            let printed = format!("{method}:horizon={}", setup.form.horizon);
            let mut steps = vec![Step::papers(
                "The paper's settings",
                format!("{printed}:update=substitution"),
            )];
            steps.extend(
                (method == "integral-wiener")
                    .then(|| Step::papers("Eq. (6) solved for x", printed)),
            );
            steps.push(Step::papers("Horizon λ chosen on training data", method));
            steps.push(Step::refined(method));
            steps
        };
        let mut reactor = ladder("integral-hammerstein", Setup::reactor());
        reactor
            .extend([Step::baseline("Polynomial NARX model in its place", "narx"), Step::auto()]);
        vec![
            Benchmark::named("Example 1", "chen-h")
                .steps(ladder("integral-hammerstein", Setup::hammerstein())),
            Benchmark::named("Example 2", "chen-w")
                .steps(ladder("integral-wiener", Setup::wiener(1.0))),
            Benchmark::named("Example 3, the reactor", "cstr").steps(reactor),
        ]
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        run::all(self, context)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(results)
    }

    fn printed(&self, results: &Results) -> Result<Vec<Printed>, ReportError> {
        claims::printed(results)
    }

    fn figures(&self, results: &Results) -> Vec<Figure> {
        figures::all(results)
    }
}
