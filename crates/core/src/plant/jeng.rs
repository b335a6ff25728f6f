//! The two synthetic Hammerstein systems of Jeng and Huang (2008).

use super::blocks;
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::no_settings;
use crate::model::{Block, Filter, Polynomial, Transfer};
use crate::numeric::{Matrix, math};

/// Example 1 of Jeng and Huang (2008), for inputs within ±2.
///
/// The inner signals are u₁³ − u₁u₂ + 2u₂² and 0.582 (exp(u₁ + u₂) − 1). The dynamics are discrete:
/// they take one step for each sample, whatever the sample time.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct JengExample1;

/// Example 3 of Jeng and Huang (2008), for inputs within ±1.
///
/// The inner signals are u₁² + 2u₂ and 2u₁ − u₂². The dynamics are discrete: they take one step for
/// each sample, whatever the sample time.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct JengExample3;

no_settings!(JengExample1, JengExample3);

impl JengExample1 {
    #[doc(hidden)]
    pub fn nonlinearity(u: &[f64]) -> Vec<f64> {
        vec![u[0].powi(3) - u[0] * u[1] + 2.0 * u[1] * u[1], 0.582 * math::exp_m1(u[0] + u[1])]
    }

    #[doc(hidden)]
    pub fn dynamics() -> Block {
        let first = vec![
            Filter::new(&[0.0, 0.1, 0.2], &[1.0, -1.2, 0.35]),
            Filter::new(&[0.0, 1.0], &[1.0, -0.7]),
        ];
        let second = vec![
            Filter::new(&[0.0, 0.3, 0.2], &[1.0, -0.8]),
            Filter::new(&[0.0, 1.0, 0.5], &[1.0, 0.0, 0.4]),
        ];
        Transfer { rows: vec![first, second] }.into()
    }
}

impl JengExample3 {
    #[doc(hidden)]
    pub fn nonlinearity() -> Block {
        let coefficients = Matrix::from_row_slice(2, 4, &[0.0, 2.0, 1.0, 0.0, 2.0, 0.0, 0.0, -1.0]);
        Polynomial { exponents: Polynomial::powers(2, 2), coefficients }.into()
    }

    #[doc(hidden)]
    pub fn dynamics() -> Block {
        let lag = |gain: f64, pole: f64| Filter::new(&[0.0, gain], &[1.0, -pole]);
        let first =
            vec![Filter::new(&[0.0, -0.112, -0.058], &[1.0, -1.05, 0.136]), lag(0.59, 0.607)];
        Transfer { rows: vec![first, vec![lag(0.85, 0.717), lag(0.098, 0.95)]] }.into()
    }
}

impl Plant for JengExample1 {
    fn inputs(&self) -> usize {
        2
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        blocks::start(Self::nonlinearity, Self::dynamics(), dt)
    }
}

impl Plant for JengExample3 {
    fn inputs(&self) -> usize {
        2
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        blocks::start(<[f64]>::to_vec, Self::nonlinearity().then(Self::dynamics()), dt)
    }
}
