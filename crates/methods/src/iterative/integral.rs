use blockid_core::common::settings::settings;
use blockid_core::estimator::{Fit, FitError};

use super::problem::{Data, Problem, Time};
use super::transform::Transform;
use super::{Structure, WienerUpdate};

settings! {
    /// Chen, Hwang and Chang, "Iterative Identification of Continuous Hammerstein and Wiener
    /// Models".
    ///
    /// The linear block is (bₘsᵐ + … + b₀) exp(−ds) / (aₙsⁿ + … + a₁s + 1), and the static map is
    /// c₁x + … + cₚxᵖ. A Hammerstein model fixes b₀ = 1 and a Wiener model c₁ = 1, so the latter's
    /// map must not fold. The equation is integrated over moving windows, which removes both the
    /// derivatives and the initial state: records may start in mid-run.
    ///
    /// The fit's parameters are the a, b and c; its choices include the `horizon` and the `delay`
    /// used.
    pub struct Integral {
        /// Order n of the denominator.
        order: usize = 2 => 1..=8,
        /// Order m of the numerator, at most n; auto is n − 1.
        zeros: Option<usize> = None => 0..=8,
        /// Degree p of the static map.
        degree: usize = 3 => 1..=10,
        /// Delay d, in units of time; auto searches up to a quarter of the longest record.
        delay: Option<f64> = None => 0.0..=1e30,
        /// Length λ of the windows, in units of time; auto takes the one with the least free-run
        /// error.
        horizon: Option<f64> = None => 0.0..=1e30,
        /// How a Wiener model's inner signal is corrected: damped, or the paper's eq. (6) by
        /// substitution or solved.
        update: WienerUpdate = WienerUpdate::Damped,
        /// The most solves.
        iterations: usize = 100 => 1..=10000,
        /// Centre the signals and estimate an offset; false takes them as deviations from rest.
        standardise: bool = true,
    }
    fixed { structure: Structure = Structure::Hammerstein }
}

impl Integral {
    /// Where the static map stands. The default is Hammerstein.
    #[must_use]
    pub fn structure(self, structure: Structure) -> Self {
        Self { structure, ..self }
    }

    /// The shortest window, in samples. Fewer could not resolve the weight's derivatives.
    pub(super) fn shortest_window(&self) -> usize {
        2 * self.order
    }

    /// The fit with windows of `length` samples.
    pub(super) fn fit_at(&self, data: &Data, length: usize, delay: f64) -> Result<Fit, FitError> {
        let horizon = length as f64 * data.dt;
        // A horizon that was chosen need not suit every record; one too short just gives no window.
        let records =
            data.output.records.iter().zip(1..).map(|(signal, record)| (signal.len(), record));
        let (samples, record) =
            if self.horizon.is_some() { records.min() } else { records.max() }.unwrap_or_default();
        let duration = (samples - 1) as f64 * data.dt;
        if duration < (horizon + delay) * (1.0 - 1e-12) {
            let horizon = self.horizon.unwrap_or(horizon);
            return Err(FitError::ShorterThanHorizon { record, duration, horizon, delay });
        }
        let first = usize::from(self.structure == Structure::Hammerstein);
        let problem = Problem {
            structure: self.structure,
            update: self.update,
            time: Time::Continuous { delay, unit: horizon / 10.0 },
            order: self.order,
            numerator: (first..=self.zeros.unwrap_or(self.order - 1)).collect(),
            key: 0,
            degree: self.degree,
            iterations: self.iterations,
        };
        let transform = Transform::integral(self.order, length, delay, data.dt);
        let windows =
            data.output.records.iter().map(|signal| transform.windows(signal.len()).count()).sum();
        let parameters = problem.parameters(data).len();
        if windows < parameters {
            return Err(FitError::TooFewWindows { windows, parameters });
        }
        let mut fit = problem.solve(data, &transform)?;
        fit.choices.extend([("horizon".into(), horizon), ("delay".into(), delay)]);
        Ok(fit)
    }
}
