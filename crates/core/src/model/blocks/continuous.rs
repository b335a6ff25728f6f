use super::state_space::hold;
use crate::model::StateSpace;
use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation::transfer_function;
use crate::model::initial_state::InitialState;
use crate::model::program::{Lowering, Signal, Steady, Term};
use crate::numeric::roots::{Complex, roots};
use crate::numeric::{Matrix, math, side_by_side, stacked};

/// B(s) exp(−delay s) / A(s), with one input and one output, simulated exactly under a held input.
#[derive(Debug, Clone)]
pub struct Continuous {
    /// Both from the constant term up.
    pub(crate) numerator: Vec<f64>,
    pub(crate) denominator: Vec<f64>,
    pub(crate) delay: f64,
    pub(crate) dt: f64,
    /// The whole samples of the delay. The rest of it is part of `sampled`.
    pub(crate) waiting: usize,
    pub(crate) sampled: StateSpace,
}

/// A delay as whole samples and a fraction of one. A fraction that is only rounding is none.
pub fn split_delay(delay: f64, dt: f64) -> (usize, f64) {
    let samples = delay / dt;
    let samples = if (samples - samples.round()).abs() < 1e-9 { samples.round() } else { samples };
    (samples as usize, samples.fract())
}

impl Continuous {
    /// The numerator and the denominator.
    pub fn coefficients(&self) -> (&[f64], &[f64]) {
        (&self.numerator, &self.denominator)
    }

    /// The whole samples of its delay.
    pub fn whole_delay(&self) -> usize {
        self.waiting
    }

    /// The numerator must not be longer than the denominator.
    pub fn new(numerator: &[f64], denominator: &[f64], delay: f64, dt: f64) -> Self {
        let n = denominator.len() - 1;
        // The controllable canonical form, in a unit of time that makes its entries comparable.
        let unit = Some(math::powf((denominator[n] / denominator[0]).abs(), 1.0 / n as f64));
        let unit = unit.filter(|unit| unit.is_normal()).unwrap_or(dt);
        let monic = |coefficients: &[f64], j: usize| {
            coefficients.get(j).map_or(0.0, |c| c / denominator[n] * unit.powi((n - j) as i32))
        };
        let a = Matrix::from_fn(n, n, |i, j| {
            if i + 1 == n { -monic(denominator, j) } else { f64::from(j == i + 1) }
        });
        let b = Matrix::from_fn(n, 1, |i, _| f64::from(i + 1 == n));
        let feedthrough = monic(numerator, n);

        // Within a sample, the older input acts for `fraction` of it and the newer for the rest.
        // One more state remembers the older.
        let (waiting, fraction) = split_delay(delay, dt);
        let (early, from_older) = hold(&a, &b, fraction * dt / unit);
        let (late, from_newer) = hold(&a, &b, (1.0 - fraction) * dt / unit);
        let mut transition = (&late * early).resize(n + 1, n + 1, 0.0);
        transition.view_mut((0, n), (n, 1)).copy_from(&(late * from_older));
        // An integrator is kept exact, or rounding would give it a steady state.
        if denominator[0] == 0.0 && n > 0 {
            transition.column_mut(0).fill(0.0);
            transition[0] = 1.0;
        }
        let (older, newer) = if fraction > 0.0 { (feedthrough, 0.0) } else { (0.0, feedthrough) };
        let output = |j| {
            if j == n { older } else { monic(numerator, j) - feedthrough * monic(denominator, j) }
        };
        let sampled = StateSpace {
            a: transition,
            b: from_newer.resize_vertically(n + 1, 1.0),
            c: Matrix::from_fn(1, n + 1, |_, j| output(j)),
            d: Matrix::from_element(1, 1, newer),
        };
        Self {
            numerator: numerator.to_vec(),
            denominator: denominator.to_vec(),
            delay,
            dt,
            waiting,
            sampled,
        }
    }

    /// Whether it is stable, by Routh's test.
    pub fn is_stable(&self) -> bool {
        let mut row: Vec<f64> = self.denominator.iter().map(|a| a / self.denominator[0]).collect();
        while let [.., below, top] = row[..] {
            if !(top > 0.0 && below > 0.0) {
                return false;
            }
            row.pop();
            (1..row.len() - 1).rev().step_by(2).for_each(|i| row[i] -= top / below * row[i - 1]);
        }
        true
    }

    /// One column for each pole; together they span the responses to every initial state.
    pub fn free_responses(&self, samples: usize) -> Matrix {
        let states = self.sampled.states();
        let start = InitialState {
            program: &self.sampled.program(),
            inputs: &Matrix::zeros(samples, 1),
            guess: &vec![0.0; states],
            directions: &Matrix::identity(states, self.denominator.len() - 1),
        };
        side_by_side(&start.transients(1.0))
    }
}

impl Dynamics for Continuous {
    fn states(&self) -> usize {
        self.waiting + self.sampled.states()
    }

    fn poles(&self) -> Vec<Complex> {
        let poles = roots(&self.denominator.iter().rev().copied().collect::<Vec<_>>());
        poles
            .into_iter()
            .map(|s| math::phasor(s.im * self.dt) * math::exp(s.re * self.dt))
            .collect()
    }
}

impl Element for Continuous {
    fn inputs(&self) -> usize {
        1
    }

    fn outputs(&self) -> usize {
        1
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        vec![format!("{} = {self} · {}", outputs[0], inputs[0])]
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        crate::model::program::free(self.numerator.iter_mut().chain(&mut self.denominator))
    }

    fn refresh(&mut self) {
        *self = Self::new(&self.numerator, &self.denominator, self.delay, self.dt);
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        // The sampled matrices are smooth in the coefficients, and a five-point difference of them
        // is exact to about 1e-11. From there on the sensitivities are propagated like any others.
        let joined = |StateSpace { a, b, c, d }: &StateSpace| {
            stacked(&[side_by_side(&[a.clone(), b.clone()]), side_by_side(&[c.clone(), d.clone()])])
        };
        let partial = |i: usize| {
            let step = 1e-3 * *self.clone().parameters_mut()[i];
            let at = |steps: f64| {
                let mut moved = self.clone();
                *moved.parameters_mut()[i] += steps * step;
                moved.refresh();
                joined(&moved.sampled)
            };
            ((at(1.0) - at(-1.0)) * 8.0 - at(2.0) + at(-2.0)) / (12.0 * step)
        };
        let delayed = lowering.queue(inputs[0], self.waiting);
        lowering.mark_continuous(self.delay / self.dt);
        let states = lowering.states(self.sampled.states());
        let parameters =
            if lowering.is_differentiated() { self.clone().parameters_mut().len() } else { 0 };
        let partials: Vec<(usize, Matrix)> =
            (0..parameters).map(|i| (lowering.parameter(), partial(i))).collect();
        let matrix = joined(&self.sampled);
        let signals = [&states[..], &[delayed]].concat();
        let term = |at: (usize, usize)| Term {
            signal: signals[at.1],
            coefficient: matrix[at],
            derivatives: partials.iter().map(|(lane, partial)| (*lane, partial[at])).collect(),
        };
        let mut rows: Vec<Signal> = (0..matrix.nrows())
            .map(|i| lowering.sum((0..signals.len()).map(|j| term((i, j)))))
            .collect();
        lowering.carry(&rows[..states.len()], Steady::Linear);
        rows.split_off(states.len())
    }

    fn is_sound(&self) -> bool {
        self.is_stable()
    }
}

impl std::fmt::Display for Continuous {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&transfer_function(&self.numerator, &self.denominator, self.delay))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::data::Start;
    use crate::model::Block;
    use crate::seeded;

    fn step_response(block: Continuous, start: Start) -> Matrix {
        Block::from(block).respond(&Matrix::from_element(40, 1, 1.0), start)
    }

    proptest! {
        #![proptest_config(seeded!())]
        #[test]
        fn a_delayed_triple_pole_has_its_closed_form(exponent in -6.0..6.0f64, delay in 0.0..4.0f64, dt in 0.05..2.0f64) {
            let lag = math::powf(10.0, exponent);
            let block = Continuous::new(&[2.0], &[1.0, 3.0 * lag, 3.0 * lag * lag, lag.powi(3)], delay * lag, dt * lag);
            for (k, y) in step_response(block.clone(), Start::Rest).iter().enumerate() {
                let t = (k as f64 * dt - delay).max(0.0);
                prop_assert!((y - 2.0 * (1.0 - (1.0 + t + t * t / 2.0) * math::exp(-t))).abs() < 1e-10);
            }
            prop_assert!(step_response(block, Start::Steady).iter().all(|y| (y - 2.0).abs() < 1e-10));
        }
    }

    proptest! {
        #![proptest_config(seeded!())]
        #[test]
        fn stability_is_that_of_the_poles(pairs in prop::collection::vec((-0.3..2.0f64, 0.1..3.0f64), 0..4), lag in -0.3..2.0f64) {
            let mut denominator = vec![1.0, lag];
            for (damping, inertia) in &pairs {
                let at = |i: usize, back: usize| i.checked_sub(back).and_then(|i| denominator.get(i)).unwrap_or(&0.0);
                denominator = (0..denominator.len() + 2).map(|i| at(i, 0) + damping * at(i, 1) + inertia * at(i, 2)).collect();
            }
            let stable = lag > 0.0 && pairs.iter().all(|(damping, _)| *damping > 0.0);
            prop_assert_eq!(Continuous::new(&[1.0], &denominator, 0.0, 0.1).is_stable(), stable);
        }
    }

    #[test]
    fn a_lead_jumps_when_its_delay_is_over() {
        for delay in [0.0, 0.3, 0.35] {
            let response =
                step_response(Continuous::new(&[1.0, 3.0], &[1.0, 1.0], delay, 0.1), Start::Rest);
            for (k, y) in response.iter().enumerate() {
                let t = k as f64 * 0.1 - delay;
                assert!(
                    (y - if t < -1e-9 { 0.0 } else { 1.0 + 2.0 * math::exp(-t) }).abs() < 1e-12,
                    "{delay} {k}"
                );
            }
        }
    }

    #[test]
    fn prints_as_an_engineer_writes() {
        let block = Continuous::new(&[1.0, -1.0], &[1.0, 4.0, 5.04149, 2.0], 2.5, 1.0);
        assert_eq!(block.to_string(), "(−s + 1) exp(−2.5 s) / (2 s³ + 5.0415 s² + 4 s + 1)");
        assert_eq!(
            Continuous::new(&[0.5], &[1.0, 3e-7], 0.0, 1.0).to_string(),
            "0.5 / (3e−7 s + 1)"
        );
    }
}
