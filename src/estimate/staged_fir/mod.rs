//! Nonparametric identification of a square Hammerstein system from a staged experiment.

mod arx_choice;
mod inner_signal;
mod mixing;
mod stages;
#[cfg(test)]
mod tests;

pub(crate) use stages::Stages;

use super::fir::ImpulseResponse;
use super::{Estimator, Fit, FitError, Training};
use crate::data::{Record, Seed};
use crate::model::Model;
use crate::settings::{choice, settings};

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
    /// and then rests ([`shuffled_grid`](crate::data::excitation::shuffled_grid)).
    ///
    /// Inner signals are scaled so that stage j moves inner signal j by 1. The fit's parameters are
    /// the off-diagonal entries of P.
    pub struct StagedFir {
        /// Lags of the impulse response; auto takes what the grid record's final rest allows.
        length: Option<usize> = None => 2..=2000,
        /// How P is chosen: decoupled, dominant, arx or given.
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
    }
}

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
        let stages = Stages::find(training)?;
        let ImpulseResponse { taps: q, offset } = stages.impulse_response(self)?;
        let p = self.choose_p(&q)?;
        let inverse = mixing::inverse(&p)?;
        let h = ImpulseResponse { taps: q.iter().map(|tap| tap * &inverse).collect(), offset };
        let inner = stages.inner_signal(&h)?;
        let entry = |(i, j)| (format!("p{}{}", i + 1, j + 1), p[(i, j)]);
        let fit = |form: &StaticForm| {
            let model =
                Model::new(inner.static_map(*form, self.degree)?.then(h.block()), training.dt);
            Ok(Fit {
                parameters: mixing::off_diagonal(p.nrows()).map(entry).collect(),
                ..Fit::direct(model)
            })
        };
        forms.iter().map(fit).collect()
    }
}
