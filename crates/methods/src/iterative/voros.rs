use blockid_core::SettingError;
use blockid_core::common::settings::settings;
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Fit, FitError, Training};

use super::problem::{Data, Problem, Time};
use super::transform::Transform;
use super::{Structure, WienerUpdate};

settings! {
    /// The discrete baseline of Chen, Hwang and Chang, after Vörös, "Iterative Algorithm for
    /// Parameter Identification of Hammerstein System with Two-Segment Nonlinearities", IEEE
    /// Transactions on Automatic Control, 1999.
    ///
    /// The linear block is (b₁z + … + bₙzⁿ) zᵈ / (1 + a₁z + … + aₙzⁿ), with z the delay of one
    /// sample. A Hammerstein model fixes the b of its key lag at 1, and a Wiener model fixes c₁. It
    /// regresses on past outputs, so noise biases it.
    pub struct Voros {
        /// Where the static map stands: hammerstein or wiener.
        structure: Structure = Structure::Hammerstein,
        /// Order n of numerator and denominator.
        order: usize = 2 => 1..=30,
        /// Degree of the static map.
        degree: usize = 3 => 1..=10,
        /// Delay d, in samples.
        delay: usize = 0 => 0..=100000,
        /// The lag, from 1 to n, through which a Hammerstein map enters the regression.
        key_lag: usize = 1 => 1..=30,
        /// How a Wiener model's inner signal is corrected: substitution, solved or damped.
        update: WienerUpdate = WienerUpdate::Substitution,
        /// The most solves.
        iterations: usize = 100 => 1..=10000,
        /// Centre the signals and estimate an offset; false takes them as deviations from rest.
        standardise: bool = true,
    }
}

impl Estimator for Voros {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        if self.key_lag > self.order {
            let expected = format!("at most the order, {}", self.order);
            return Err(SettingError::invalid("key-lag", &self.key_lag, expected).into());
        }
        let data = Data::new(Training::new(records)?, self.standardise)?;
        data.check_degree(self.structure, self.degree)?;
        let estimated = |lag: &usize| self.structure == Structure::Wiener || *lag != self.key_lag;
        let problem = Problem {
            structure: self.structure,
            update: self.update,
            time: Time::Discrete { delay: self.delay },
            order: self.order,
            numerator: (1..=self.order).filter(estimated).collect(),
            key: self.key_lag,
            degree: self.degree,
            iterations: self.iterations,
        };
        let transform = Transform::lags(self.order, self.delay);
        let samples =
            records.iter().map(|record| transform.windows(record.samples()).count()).sum();
        let parameters = problem.parameters(&data).len();
        if samples < parameters {
            return Err(FitError::TooFewSamples { samples, parameters });
        }
        problem.solve(&data, &transform)
    }
}
