//! Nonparametric identification of a square Hammerstein system from a staged experiment.

mod arx_choice;
mod arx_search;
mod deconvolution;
mod inner_signal;
mod length;
mod mixing;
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
pub use stages::Stages;

use crate::fir::ImpulseResponse;

impl Estimator for StagedFir {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        Ok(self.fit_each(records, &[self.map])?.remove(0))
    }
}

impl StagedFir {
    /// One fit for each form of the static map; they share the costly deconvolution.
    #[doc(hidden)]
    pub fn fit_each(&self, records: &[Record], forms: &[StaticForm]) -> Result<Vec<Fit>, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        if !self.prefilter.is_empty() && !self.prefilter_inputs {
            let smoothed = prefilter::measurements_alone(&self.prefilter, records)?;
            return self.clone().prefilter(Vec::new()).fit_each(&smoothed, forms);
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
        let fit = |form: &StaticForm| {
            let model =
                Model::new(inner.static_map(*form, self.degree)?.then(h.block()), training.dt);
            Ok(Fit {
                parameters: unit_diagonal::off_diagonal(p.nrows()).map(entry).collect(),
                choices: choices.clone(),
                findings: (self.mixing == Mixing::ArxSearch)
                    .then_some(Finding::OrdersSearched)
                    .into_iter()
                    .collect(),
                ..Fit::direct(model)
            })
        };
        forms.iter().map(fit).collect()
    }
}
