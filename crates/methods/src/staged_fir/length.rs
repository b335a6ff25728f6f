//! The choice of L, which the paper leaves to its reader.
//!
//! Lags that hold only noise are costly, because the deconvolution amplifies them. The grid records
//! show that far better than the stages, whose signals are small.

use blockid_core::data::Start;
use blockid_core::estimator::FitError;

use super::settings::{Mixing, StagedFir};
use super::stages::{StageResponse, Stages};

/// A shorter response is tried for as long as the stages' residuals grow by less than this factor.
const LOOSEST: f64 = 2.0;

impl Stages<'_> {
    /// The response, among `longest` and a series of shorter ones, whose model best reproduces the
    /// grid records.
    pub(super) fn best_length(
        &self,
        method: &StagedFir,
        longest: StageResponse,
    ) -> Result<StageResponse, FitError> {
        let fewest = match method.mixing {
            // The recursions need a tail to be fitted to.
            Mixing::Arx | Mixing::ArxSearch => {
                let most = |values: &[usize]| values.iter().copied().max().unwrap_or(0);
                most(&method.arx_lags) + most(&method.arx_orders) + 8
            }
            _ => 2,
        };
        let limits = longest.residuals.clone();
        let mut length = longest.response.taps.len();
        let mut best = (self.grid_error(method, &longest), longest);
        // A grid that cannot take the polynomial gives no verdict, and then the longest stands.
        while best.0.is_finite() && length * 6 / 7 >= fewest {
            length = length * 6 / 7;
            let shorter = self.regress(method, length)?;
            if shorter.residuals.iter().zip(&limits).any(|(left, limit)| *left > LOOSEST * limit) {
                break;
            }
            let error = self.grid_error(method, &shorter);
            if error < best.0 {
                best = (error, shorter);
            }
        }
        Ok(best.1)
    }

    /// The sum of the squared free-run errors, with each output relative to its spread. The map is
    /// a polynomial, since a table would reproduce a single grid whatever the length.
    fn grid_error(&self, method: &StagedFir, q: &StageResponse) -> f64 {
        let inner = self.inner_signal(&q.response, method);
        let map = inner.and_then(|inner| inner.polynomial(method.degree));
        let Ok(map) = map else { return f64::INFINITY };
        let model = map.then(q.response.block());
        let weights = self.output_weights();
        let errors = self.grids.iter().map(|grid| {
            let missed = &grid.outputs().0 - model.respond(&grid.inputs().0, Start::Rest);
            missed.map_with_location(|_, i, error| weights[i] * error).norm_squared()
        });
        errors.sum()
    }
}
