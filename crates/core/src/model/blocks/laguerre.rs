use super::state_space::hold;
use crate::model::StateSpace;
use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation::{call, number};
use crate::model::program::{Lowering, Signal, Steady, Term};
use crate::numeric::Matrix;
use crate::numeric::roots::Complex;

/// A bank of orthonormal Laguerre filters on each input. The outputs are all the terms of the first
/// input, then those of the second, and so on.
#[derive(Debug, Clone)]
pub struct Laguerre {
    inputs: usize,
    pub(crate) filters: StateSpace,
    pub(crate) pole: Pole,
}

#[derive(Debug, Clone, Copy)]
pub enum Pole {
    Discrete(f64),
    /// The rate ξ.
    Continuous(f64),
}

impl Laguerre {
    /// Term i is √(2ξ) (s − ξ)ⁱ⁻¹ / (s + ξ)ⁱ with ξ = `rate`, exact under a held input.
    pub fn continuous(inputs: usize, rate: f64, terms: usize, dt: f64) -> Self {
        let a = Matrix::from_fn(terms, terms, |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => 0.0,
            std::cmp::Ordering::Equal => -rate,
            std::cmp::Ordering::Greater => -2.0 * rate,
        });
        let (a, b) = hold(&a, &Matrix::from_element(terms, 1, (2.0 * rate).sqrt()), dt);
        Self::from_states(inputs, a, b, Pole::Continuous(rate))
    }

    /// Term i is √(1 − a²) (1 − aq)ⁱ⁻¹ / (q − a)ⁱ with a = `pole`, where q advances one sample.
    pub fn discrete(inputs: usize, pole: f64, terms: usize) -> Self {
        let gain = 1.0 - pole * pole;
        let fading = |lag: usize| (-pole).powi(lag as i32);
        let a = Matrix::from_fn(terms, terms, |i, j| match i.checked_sub(j) {
            None => 0.0,
            Some(0) => pole,
            Some(lag) => gain * fading(lag - 1),
        });
        let b = Matrix::from_fn(terms, 1, |i, _| gain.sqrt() * fading(i));
        Self::from_states(inputs, a, b, Pole::Discrete(pole))
    }

    pub(crate) fn terms(&self) -> usize {
        self.filters.states()
    }

    /// The terms are the filters' states.
    fn from_states(inputs: usize, a: Matrix, b: Matrix, pole: Pole) -> Self {
        let (c, d) = (Matrix::identity(a.nrows(), a.nrows()), Matrix::zeros(a.nrows(), 1));
        Self { inputs, filters: StateSpace { a, b, c, d }, pole }
    }
}

impl Dynamics for Laguerre {
    fn states(&self) -> usize {
        self.inputs * self.filters.states()
    }

    fn poles(&self) -> Vec<Complex> {
        vec![self.filters.a[(0, 0)].into()]
    }
}

impl Element for Laguerre {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        self.states()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let pole = match self.pole {
            Pole::Discrete(pole) => number(pole),
            Pole::Continuous(rate) => format!("s = {}", number(-rate)),
        };
        vec![call(outputs, &format!("{} Laguerre filters with pole {pole}", self.terms()), inputs)]
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let StateSpace { a, b, .. } = &self.filters;
        let bank = |input: &Signal| {
            let states = lowering.states(self.terms());
            let row = |i: usize| {
                (0..=i)
                    .map(|j| Term::fixed(a[(i, j)], states[j]))
                    .chain([Term::fixed(b[i], *input)])
                    .collect::<Vec<_>>()
            };
            let next: Vec<Signal> = (0..states.len()).map(|i| lowering.sum(row(i))).collect();
            lowering.carry(&next, Steady::Linear);
            states
        };
        inputs.iter().flat_map(bank).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Start;
    use crate::model::Block;
    use crate::numeric::math;

    #[test]
    fn discrete_impulse_responses_are_orthonormal() {
        let impulse = Matrix::from_fn(400, 1, |k, _| f64::from(k == 0));
        let responses = Block::from(Laguerre::discrete(1, 0.85, 4)).respond(&impulse, Start::Rest);
        assert!((responses.tr_mul(&responses) - Matrix::identity(4, 4)).amax() < 1e-12);
    }

    #[test]
    fn continuous_step_responses_match_their_closed_forms() {
        let rate = 2.0;
        let dt = 0.3;
        let bank = Block::from(Laguerre::continuous(1, rate, 2, dt));
        let step = Matrix::from_element(12, 1, 1.0);
        let response = bank.respond(&step, Start::Rest);
        let steady = bank.respond(&step, Start::Steady);
        for k in 0..12 {
            let x = rate * dt * k as f64;
            let rise = 1.0 - math::exp(-x);
            assert!((response[(k, 0)] - rise).abs() < 1e-13);
            assert!((response[(k, 1)] - (2.0 * x * math::exp(-x) - rise)).abs() < 1e-13);
            assert!((steady[(k, 0)] - 1.0).abs() + (steady[(k, 1)] + 1.0).abs() < 1e-13);
        }
    }
}
