//! Nonparametric identification of a square Hammerstein system from a staged experiment.

mod arx_choice;
mod arx_search;
mod deconvolution;
mod inner_signal;
mod length;
mod mixing;
mod network;
mod prefilter;
mod settings;
mod stages;
#[cfg(test)]
mod tests;
mod unit_diagonal;

use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Finding, Fit, FitError, Training};
use blockid_core::model::Model;
pub use mixing::frequency_response;
pub use settings::{Mixing, StagedFir, StaticForm};
pub use stages::{StageResponse, Stages};

use crate::fir::ImpulseResponse;

impl Estimator for StagedFir {
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        if !self.prefilter.is_empty() && !self.prefilter_inputs {
            let smoothed = prefilter::measurements_alone(&self.prefilter, records)?;
            return self.clone().prefilter(Vec::new()).fit(&smoothed, seed);
        }
        let stages = Stages::find(training)?;
        let q = stages.impulse_response(self)?;
        let (p, mut choices) = self.mixing_of(&q)?;
        choices
            .extend(self.length.is_none().then(|| ("length".into(), q.response.taps.len() as f64)));
        let inner = stages.inner_signal(&q.response, self)?.mixed(&p);
        let inverse = unit_diagonal::inverse(&p)?;
        let taps = q.response.taps.iter().map(|tap| tap * &inverse).collect();
        let h = ImpulseResponse { taps, offset: q.response.offset };
        let entry = |(i, j)| (format!("p{}{}", i + 1, j + 1), p[(i, j)]);
        let model = Model::new(inner.static_map(self, seed)?.then(h.block()), training.dt);
        Ok(Fit {
            parameters: unit_diagonal::off_diagonal(p.nrows()).map(entry).collect(),
            choices,
            findings: (self.mixing == Mixing::ArxSearch)
                .then_some(Finding::OrdersSearched)
                .into_iter()
                .collect(),
            ..Fit::direct(model)
        })
    }
}
