//! Whether each record began in a steady state. That saves unknowns, which after a single step
//! could stand in for a slow response.

use super::proposal::{Context, Proposal, Structure, starts};
use crate::pem::solution::{Beginning, Solution};

/// Of a stretch that lies deeper in its record, the beginning says nothing.
const LONGEST_PAST: usize = 100;

pub struct SteadyBeginning;

impl Structure for SteadyBeginning {
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let is_near =
            context.data.runs.iter().all(|run| !run.at_rest && run.past.nrows() <= LONGEST_PAST);
        usize::from(
            is_near
                && !from.block.has_loop()
                && !from.block.integrates()
                && !from.is_predictor(context.data),
        )
    }

    fn neighbours(&self, _: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let beginning =
            if from.beginning == Beginning::Free { Beginning::Steady } else { Beginning::Free };
        starts([Solution { beginning, ..from.clone() }])
    }
}
