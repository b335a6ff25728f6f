//! Runs any plant that is given by differential equations.

use super::interface::{PlantError, Run};
use crate::data::DataError;
use crate::numeric::rosenbrock::{Halt, Integrator, Ode};

pub trait Equations: Ode + 'static {
    /// The local error allowed in a step; see [`Integrator`].
    const TOLERANCE: f64;
    /// What it means that [`Ode::admits`] has become false.
    const OUT_OF_DOMAIN: &'static str;

    fn input_count(&self) -> usize;

    /// Why an input has no physical meaning, if it has none.
    fn objection(&self, _input: &[f64]) -> Option<&'static str> {
        None
    }

    fn outputs(&self, state: &[f64]) -> Vec<f64>;
}

/// The heat source at the share `position` of a length that `sources` divide into equal parts.
pub fn source_at(sources: &[f64], position: f64) -> f64 {
    let part = (position * sources.len() as f64) as usize;
    sources.get(part).or(sources.last()).copied().unwrap_or(0.0)
}

/// Whether all lie in [0, 1], up to the error of a step.
pub fn are_fractions<'a>(mut values: impl Iterator<Item = &'a f64>) -> bool {
    values.all(|x| (-1e-5..=1.0 + 1e-5).contains(x))
}

/// Where the plant ends under its nominal input. An L-stable step gets there in a few dozen
/// strides.
pub fn steady_state<E: Equations>(equations: &E, mut state: Vec<f64>, nominal: &[f64]) -> Vec<f64> {
    // Each stride of the second pass is so long that it acts as a step of Newton's method.
    for tolerance in [1e-5, 1e-9] {
        let outcome =
            Integrator::new(state.len(), tolerance).advance(equations, &mut state, nominal, 1e6);
        outcome.expect("a plant settles under its nominal input");
    }
    state
}

pub fn start<E: Equations>(
    equations: E,
    state: Vec<f64>,
    dt: f64,
) -> Result<Box<dyn Run>, PlantError> {
    DataError::check_sample_time(dt)?;
    let integrator = Integrator::new(state.len(), E::TOLERANCE);
    Ok(Box::new(Integration { equations, integrator, state, dt, samples: 0 }))
}

struct Integration<E> {
    equations: E,
    integrator: Integrator,
    state: Vec<f64>,
    dt: f64,
    samples: usize,
}

impl<E: Equations> Run for Integration<E> {
    fn outputs(&self) -> Vec<f64> {
        self.equations.outputs(&self.state)
    }

    fn advance(&mut self, input: &[f64]) -> Result<(), PlantError> {
        DataError::check_size("inputs", self.equations.input_count(), input.len())?;
        let now = self.samples as f64 * self.dt;
        if let Some(cause) = self.equations.objection(input) {
            return Err(PlantError::Meaningless { cause, time: now });
        }
        self.samples += 1;
        let outcome = self.integrator.advance(&self.equations, &mut self.state, input, self.dt);
        outcome.map_err(|halt| match halt {
            Halt::LeftDomain(elapsed) => {
                PlantError::OutOfDomain { cause: E::OUT_OF_DOMAIN, time: now + elapsed }
            }
            Halt::Stalled(elapsed) => PlantError::Stalled { time: now + elapsed },
        })
    }
}
