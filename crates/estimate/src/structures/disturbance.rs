//! The noise model: none, the best that is stationary, or the best that drifts.

use blockid_core::numeric::Columns;

use super::proposal::{Context, Proposal, Structure, starts};
use crate::pem::noise::{Arma, Errors};
use crate::pem::solution::Solution;

pub struct Disturbance;

impl Structure for Disturbance {
    fn moves(&self, context: &Context, _: &Solution) -> usize {
        usize::from(context.request.noise_models)
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let data = context.data;
        let errors = from.errors(context.data);
        let of_output = |i: usize| {
            let errors = Errors { runs: errors.iter().map(|run| run.col(i)).collect(), data };
            let stationary = errors.best(false);
            let may_drift = !stationary.arma.is_white() && !from.is_predictor(data);
            let drifting = if may_drift {
                let drift = errors.or_ramp(errors.best(true));
                let ramp = errors.ramp();
                if ramp.schwarz() < drift.schwarz() { ramp } else { drift }
            } else {
                stationary.clone()
            };
            let is_better = drifting.schwarz() < stationary.schwarz();
            if is_better {
                [drifting.arma, stationary.arma]
            } else {
                [stationary.arma, drifting.arma]
            }
        };
        let both: Vec<[Arma; 2]> = (0..data.outputs()).map(of_output).collect();
        let form = |noise: &[Arma]| {
            noise
                .iter()
                .map(|arma| (arma.parameters.len(), arma.integrates, arma.ramps))
                .collect::<Vec<_>>()
        };
        let mut options: Vec<Vec<Arma>> =
            [0, 1].map(|rank| both.iter().map(|pair| pair[rank].clone()).collect()).into();
        // One level of white noise is no noise model at all.
        options.retain(|noise| !(data.runs.len() * data.outputs() == 1 && noise[0].is_white()));
        options.extend((!from.is_predictor(data)).then(Vec::new));
        options.dedup_by(|a, b| form(a) == form(b));
        options.retain(|noise| form(noise) != form(&from.noise));
        starts(options.into_iter().map(|noise| Solution { noise, ..from.clone() }))
    }
}
