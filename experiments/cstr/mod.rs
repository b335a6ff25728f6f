//! Chen, Hwang and Chang: continuous Hammerstein and Wiener models. `docs/chen.md` explains the examples.

mod claims;
mod examples;
mod figures;
mod tables;
mod trial;

use super::{Context, Experiment, ExperimentError};
use crate::report::figure::Figure;
use crate::report::{Claim, ReportError, Results, Table};
use crate::settings::settings;

settings! {
    struct Study {
        /// Seeds, each with its own input, noise and test input.
        replicates: usize = 100 => 1..=2000,
        /// Length of each record, in units of time.
        duration: usize = 100 => 70..=2000,
        /// Multiplies the noise of Examples 1 and 2.
        noise_factor: f64 = 1.0 => 0.0..=100.0,
        /// Multiplies the input amplitudes, which the paper does not give.
        amplitude_factor: f64 = 1.0 => 0.01..=10.0,
        /// The most solves of each fit.
        iterations: usize = 100 => 2..=1000,
    }
}

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Study::default())
}

impl Experiment for Study {
    fn paper(&self) -> &'static str {
        "Chen, Hwang and Chang, \"Iterative Identification of Continuous Hammerstein and Wiener Models\", \
         National Cheng Kung University."
    }

    fn tasks(&self) -> &'static [&'static str] {
        &["chen-h", "chen-w", "cstr"]
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let seeds = context.each("seeds", self.replicates, |replicate| {
            trial::all(self, context.seed, replicate)
        })?;
        Ok(tables::of(&seeds))
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(results)
    }

    fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError> {
        figures::all(results)
    }
}
