//! Nonparametric identification of a square Hammerstein system from a staged experiment.

mod arx_choice;
mod arx_search;
mod deconvolution;
mod inner_signal;
mod length;
mod mixing;
mod prefilter;
mod stages;
#[cfg(test)]
mod tests;

pub(crate) use mixing::frequency_response;
pub(crate) use stages::Stages;

use crate::common::settings::{choice, settings};
use crate::data::{Record, Seed};
use crate::estimate::baselines::fir::ImpulseResponse;
use crate::estimate::{Estimator, Fit, FitError, Training};
use crate::model::Model;

choice! {
    /// How P is chosen. H = Q P⁻¹ is the linear block and P mixes the inner signals, so every P
    /// gives the same outputs; they differ in what a controller sees.
    pub enum Mixing {
        /// H is diagonal in steady state.
        Decoupled = "decoupled",
        /// H is as diagonally dominant as possible.
        Dominant = "dominant",
        /// Each element of H is as near as possible to an ARX model of given orders.
        Arx = "arx",
        /// P is given.
        Given = "given",
        /// H is made diagonally dominant at one frequency, by eq. (22).
        Frequency = "frequency",
        /// As [`Self::Arx`], with the lowest orders and the delays that fit the data.
        ArxSearch = "arx-search",
    }
}

choice! {
    /// The form of the static map.
    pub enum StaticForm {
        /// All monomials up to a total degree. Fitting them averages out noise.
        Polynomial = "polynomial",
        /// Multilinear interpolation between the grid's points.
        Table = "table",
    }
}

settings! {
    /// Jeng and Huang, "Nonparametric Identification for Control of MIMO Hammerstein Systems",
    /// Industrial & Engineering Chemistry Research, 2008.
    ///
    /// It needs as many outputs as inputs, and records that each begin at rest: one for each input,
    /// in which that input alone switches between its rest value and one other level
    /// ([`staged`](crate::data::excitation::staged)), and at least one that visits a grid of inputs
    /// and then rests ([`shuffled_grid`](crate::data::excitation::shuffled_grid)). Repeats of the grid in other
    /// orders are solved together.
    ///
    /// Inner signals are scaled so that stage j moves inner signal j by 1. The fit's parameters are
    /// the off-diagonal entries of P.
    pub struct StagedFir {
        /// Lags of the impulse response; auto takes the number that best reproduces the grid records.
        length: Option<usize> = None => 2..=2000,
        /// How P is chosen: decoupled, dominant, frequency, arx, arx-search or given.
        mixing: Mixing = Mixing::Decoupled,
        /// For mixing=given, the off-diagonal entries of P row by row; none is the identity.
        p: Vec<f64> = Vec::new(),
        /// For mixing=arx, each element's denominator order row by row, or one for all.
        arx_orders: Vec<usize> = vec![1] => 0..=20,
        /// For mixing=arx, each element's last numerator lag row by row, or one for all.
        arx_lags: Vec<usize> = vec![1] => 0..=2000,
        /// The static map: polynomial or table.
        map: StaticForm = StaticForm::Polynomial,
        /// Total degree of the polynomial.
        degree: usize = 5 => 1..=12,
        /// Estimate the outputs' rest values; false takes them as zero.
        offset: bool = true,
        /// For mixing=dominant, each loop's weight in eq. (21), or one for all.
        weights: Vec<f64> = vec![1.0] => 0.0..=1e12,
        /// For mixing=frequency, ω of eq. (22) in radians a sample.
        frequency: f64 = 0.0 => 0.0..=3.15,
        /// For mixing=frequency, give each ratio the sign of its real part; eq. (22) takes magnitudes.
        signed: bool = false,
        /// For mixing=arx-search, the residual allowed, as a share of an output's impulse responses; auto
        /// takes it from the noise.
        arx_tolerance: Option<f64> = None => 0.0..=1.0,
        /// Coefficients of a filter against noise, from lag 0: 1,2,1 smooths, and 1,-0.8 whitens noise
        /// with a pole at 0.8.
        prefilter: Vec<f64> = Vec::new(),
        /// Filter the inputs' side of each regression too; false filters the measurements alone, so that
        /// the filter stays in the model.
        prefilter_inputs: bool = true,
    }
}

const SEARCH_NOTE: &str = "The orders are the lowest that the noise does not rule out. From short or noisy stages they \
    can be below the plant's, and P is then not the plant's either. The inner signals may also come in another order. \
    The model's outputs do not depend on P.";

impl Estimator for StagedFir {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        Ok(self.fit_each(records, &[self.map])?.remove(0))
    }
}

impl StagedFir {
    /// One fit for each form of the static map; they share the costly deconvolution.
    pub(crate) fn fit_each(
        &self,
        records: &[Record],
        forms: &[StaticForm],
    ) -> Result<Vec<Fit>, FitError> {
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
        let (inner, inverse) =
            (stages.inner_signal(&q.response, self)?.mixed(&p), mixing::inverse(&p)?);
        let taps = q.response.taps.iter().map(|tap| tap * &inverse).collect();
        let h = ImpulseResponse { taps, offset: q.response.offset };
        let entry = |(i, j)| (format!("p{}{}", i + 1, j + 1), p[(i, j)]);
        let fit = |form: &StaticForm| {
            let model =
                Model::new(inner.static_map(*form, self.degree)?.then(h.block()), training.dt);
            Ok(Fit {
                parameters: mixing::off_diagonal(p.nrows()).map(entry).collect(),
                choices: choices.clone(),
                notes: (self.mixing == Mixing::ArxSearch)
                    .then(|| SEARCH_NOTE.into())
                    .into_iter()
                    .collect(),
                ..Fit::direct(model)
            })
        };
        forms.iter().map(fit).collect()
    }
}
