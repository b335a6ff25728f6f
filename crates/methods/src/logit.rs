use blockid_core::data::{DataError, Record, Seed, Signals};
use blockid_core::estimator::{Estimator, Fit, FitError, Monitor, Training};
use blockid_core::model::{Curve, Elementwise};
use blockid_core::numeric::math;

/// Fits any estimator to ln((y − low) / (high − y)), and maps its model back.
///
/// Outputs and bands then stay within their physical limits for every input, and a process that
/// saturates towards them becomes much more nearly linear.
#[derive(Debug, Clone)]
pub struct Logit<E> {
    estimator: E,
    limits: Vec<(f64, f64)>,
}

impl<E: Estimator> Logit<E> {
    /// There is one `(low, high)` for each output, and the data must lie strictly between them.
    pub fn new(estimator: E, limits: &[(f64, f64)]) -> Self {
        Self { estimator, limits: limits.to_vec() }
    }
}

impl<E: Estimator> Estimator for Logit<E> {
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
        self.fit_monitored(records, seed, &Monitor::default())
    }

    fn fit_monitored(
        &self,
        records: &[Record],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        DataError::check_size(
            "pairs of limits",
            Training::new(records)?.outputs,
            self.limits.len(),
        )?;
        let mut transformed = Vec::new();
        for record in records {
            let y = &record.outputs().0;
            let logits = Signals(y.map_with_location(|_, j, y| {
                math::ln(y - self.limits[j].0) - math::ln(self.limits[j].1 - y)
            }));
            if let Some((k, j)) = logits.first_not_finite() {
                let (low, high) = self.limits[j];
                let value = y[(k, j)];
                let reason = format!(
                    "output {} is {value}, but the logit needs it strictly between finite limits, here {low} and {high}",
                    j + 1
                );
                return Err(FitError::Unsuitable { reason });
            }
            transformed.push(record.with_outputs(logits)?);
        }
        let mut fit = self.estimator.fit_monitored(&transformed, seed, monitor)?;
        let curves: Vec<Curve> = self
            .limits
            .iter()
            .map(|&(low, high)| Curve::Logistic { low, high, centre: 0.0, slope: 1.0 })
            .collect();
        fit.model.band =
            fit.model.band.map(|band| band.then(Elementwise([&curves[..], &curves].concat())));
        fit.model.disturbances.clear();
        fit.model.block = fit.model.block.then(Elementwise(curves));
        // The inner method measured these in logits.
        fit.model.origin.rmse.clear();
        fit.model = fit.model.trained_on(records);
        Ok(fit)
    }
}
