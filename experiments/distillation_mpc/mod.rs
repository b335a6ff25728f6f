//! Jeng and Huang (2008): three examples of staged identification. `docs/jeng2008.md` explains them.

mod claims;
mod column;
mod control;
mod example1;
mod figures;
mod rig;

use super::findings::Findings;
use super::{Context, Experiment, ExperimentError};
use crate::report::figure::Figure;
use crate::report::{Claim, ReportError, Results, Table};
use crate::settings::settings;

settings! {
    struct Study {
        /// Seeds for each identification; the cheap estimates of P get five times as many.
        replicates: usize = 20 => 1..=1000,
        /// Seeds, at most the replicates, for which the control loops are run.
        control_replicates: usize = 5 => 1..=1000,
        /// Multiplies the noise of all three examples.
        noise_factor: f64 = 1.0 => 0.0..=100.0,
        /// Levels of each input in the grid record.
        levels: usize = 21 => 7..=41,
        /// Degree of the static map in Example 1 and on the column.
        degree: usize = 5 => 1..=12,
        /// Prediction horizon of the controllers.
        horizon: usize = 5 => 1..=50,
        /// Control horizon of the controllers.
        moves: usize = 2 => 1..=5,
        /// Move weight λ of Fig. 13.
        move_weight: f64 = 1.0 => 0.0..=1e6,
    }
}

pub fn experiment() -> Box<dyn Experiment> {
    Box::new(Study::default())
}

impl Experiment for Study {
    fn paper(&self) -> &'static str {
        "Jeng and Huang, \"Nonparametric Identification for Control of MIMO Hammerstein Systems\", \
         *Industrial & Engineering Chemistry Research*, 2008."
    }

    fn tasks(&self) -> &'static [&'static str] {
        &["jeng-example1", "column32-staged"]
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let parts = [
            control::run(self, context)?,
            example1::run(self, context)?,
            column::run(self, context)?,
        ];
        let mut tables = Findings::from_iter(parts).into_tables()?;
        tables.push(rig::sketches(context.seed)?);
        Ok(tables)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(results)
    }

    fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError> {
        figures::all(results)
    }
}
