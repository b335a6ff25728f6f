//! An adaptive integrator for stiff systems with a banded Jacobian, under a held input.
//!
//! The method is RODAS, of order 4 and L-stable (Hairer and Wanner, *Solving Ordinary Differential
//! Equations II*, Springer, section IV.7). A one-step method restarts for free at each jump of the
//! input, and a banded solve costs O(n); the ODE crates offer neither together.

use super::banded::{Banded, HALF_WIDTH};

const STAGES: usize = 6;
const GAMMA: f64 = 0.25;
/// The weight of each earlier stage in a stage's state.
const A: [&[f64]; STAGES] = [
    &[],
    &[1.544],
    &[0.9466785280815826, 0.2557011698983284],
    &[3.314825187068521, 2.896124015972201, 0.9986419139977817],
    &[1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895],
    &[1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1.0],
];
/// The weight of each earlier stage in a stage's right-hand side.
const C: [&[f64]; STAGES] = [
    &[],
    &[-5.6688],
    &[-2.430093356833875, -0.2063599157091915],
    &[-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    &[7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    &[
        8.083246795921522,
        -7.981132988064893,
        -31.52159432874371,
        16.31930543123136,
        -6.058818238834054,
    ],
];
/// Far more than any plant needs between two samples; it stops a hopeless input quickly.
const MOST_STEPS: usize = 20_000;

/// x′ = f(x, u), where the rate of a state depends only on states within two places of it.
pub trait Ode {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]);

    /// Whether the equations hold at this state.
    fn admits(&self, _state: &[f64]) -> bool {
        true
    }
}

/// Why an interval could not be finished, with the time reached within it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Halt {
    LeftDomain(f64),
    Stalled(f64),
}

pub struct Integrator {
    /// The local error allowed in each state, relative to 1 + |state|.
    tolerance: f64,
    step: f64,
    /// What the first step after the last jump of the input should have been.
    step_after_jump: f64,
    input: Vec<f64>,
    rate: Vec<f64>,
    next: Vec<f64>,
    stages: [Vec<f64>; STAGES],
    jacobian: Banded,
    factors: Banded,
}

impl Integrator {
    pub fn new(size: usize, tolerance: f64) -> Self {
        Self {
            tolerance,
            step: f64::INFINITY,
            step_after_jump: f64::INFINITY,
            input: Vec::new(),
            rate: vec![0.0; size],
            next: vec![0.0; size],
            stages: std::array::from_fn(|_| vec![0.0; size]),
            jacobian: Banded::zeros(size),
            factors: Banded::zeros(size),
        }
    }

    /// Moves `state` on by `duration` under a constant input.
    pub fn advance(
        &mut self,
        ode: &impl Ode,
        state: &mut [f64],
        input: &[f64],
        duration: f64,
    ) -> Result<(), Halt> {
        let jumped = self.input != input;
        if jumped {
            self.step = self.step_after_jump;
            input.clone_into(&mut self.input);
        }
        let mut elapsed = 0.0;
        self.linearise(ode, state);
        for _ in 0..MOST_STEPS {
            let remaining = duration - elapsed;
            let last = 1.05 * self.step >= remaining;
            let step = if last { remaining } else { self.step };
            let error = self.attempt(ode, state, step);
            self.step = step * (0.9 / error.sqrt().sqrt()).clamp(0.1, 6.0);
            if error > 1.0 {
                continue;
            }
            if !ode.admits(&self.next) {
                // Closing in on the boundary by halves finds the time of crossing.
                let change = state.iter().zip(&self.next).map(|(a, b)| (a - b).abs());
                if change.fold(0.0, f64::max) < self.tolerance {
                    return Err(Halt::LeftDomain(elapsed + step));
                }
                self.step = step / 2.0;
                continue;
            }
            state.copy_from_slice(&self.next);
            if jumped && elapsed == 0.0 {
                self.step_after_jump = self.step;
            }
            if last {
                return Ok(());
            }
            elapsed += step;
            self.linearise(ode, state);
        }
        Err(Halt::Stalled(elapsed))
    }

    /// The rate and its Jacobian by differences. Columns a bandwidth apart share no row, so they
    /// are perturbed together.
    fn linearise(&mut self, ode: &impl Ode, state: &[f64]) {
        const WIDTH: usize = 2 * HALF_WIDTH + 1;
        let size = state.len();
        ode.rate(state, &self.input, &mut self.rate);
        let perturbed_rate = &mut self.stages[0];
        for first in 0..WIDTH.min(size) {
            self.next.copy_from_slice(state);
            for j in (first..size).step_by(WIDTH) {
                self.next[j] += 1e-8 * (1.0 + state[j].abs());
            }
            ode.rate(&self.next, &self.input, perturbed_rate);
            for j in (first..size).step_by(WIDTH) {
                let inverse = 1.0 / (self.next[j] - state[j]);
                let rows = j.saturating_sub(HALF_WIDTH)..size.min(j + HALF_WIDTH + 1);
                for i in rows {
                    let slope = (perturbed_rate[i] - self.rate[i]) * inverse;
                    self.jacobian.0[i][j + HALF_WIDTH - i] = slope;
                }
            }
        }
    }

    /// One step into `self.next`. Returns its error as a multiple of the tolerance.
    fn attempt(&mut self, ode: &impl Ode, state: &[f64], step: f64) -> f64 {
        self.factors.factor_shifted(1.0 / (GAMMA * step), &self.jacobian);
        for i in 0..STAGES {
            let (earlier, rest) = self.stages.split_at_mut(i);
            let stage = &mut rest[0];
            self.next.copy_from_slice(state);
            for (weight, earlier) in A[i].iter().zip(earlier.iter()) {
                add_scaled(&mut self.next, *weight, earlier);
            }
            match i {
                0 => stage.copy_from_slice(&self.rate),
                _ => ode.rate(&self.next, &self.input, stage),
            }
            for (weight, earlier) in C[i].iter().zip(earlier.iter()) {
                add_scaled(stage, weight / step, earlier);
            }
            self.factors.solve(stage);
        }
        // The last stage's state is the embedded solution of order 3, so that stage is the error.
        let error = &self.stages[STAGES - 1];
        add_scaled(&mut self.next, 1.0, error);
        if self.next.iter().any(|x| !x.is_finite()) {
            return f64::INFINITY;
        }
        let relative = error.iter().zip(state).map(|(error, x)| error.abs() / (1.0 + x.abs()));
        relative.fold(0.0, f64::max) / self.tolerance
    }
}

fn add_scaled(sum: &mut [f64], weight: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::math;

    /// x′ = u − x², solved by tanh t from 0 under u = 1; and a fast state that follows it.
    struct Riccati;

    impl Ode for Riccati {
        fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
            rate[0] = input[0] - state[0] * state[0];
            rate[1] = 1e7 * (state[0] - state[1]);
        }
        fn admits(&self, state: &[f64]) -> bool {
            state[0] > -1.0
        }
    }

    #[test]
    fn converges_with_order_four() {
        let error = |steps: u32| {
            let mut integrator = Integrator::new(2, 1e9);
            let mut state = [0.0; 2];
            for _ in 0..steps {
                integrator.advance(&Riccati, &mut state, &[1.0], 1.0 / f64::from(steps)).unwrap();
            }
            (state[0] - math::tanh(1.0)).abs()
        };
        let order = math::log2(error(32) / error(64));
        assert!((order - 4.0).abs() < 0.3, "order {order}");
    }

    #[test]
    fn meets_its_tolerance_on_a_stiff_system() {
        let mut state = [0.0, 5.0];
        Integrator::new(2, 1e-8).advance(&Riccati, &mut state, &[1.0], 2.0).unwrap();
        assert!(state.iter().all(|x| (x - math::tanh(2.0)).abs() < 1e-7));
    }

    #[test]
    fn finds_when_the_domain_is_left() {
        // Under u = −1 the solution is −tan t.
        let halt = Integrator::new(2, 1e-8).advance(&Riccati, &mut [0.0; 2], &[-1.0], 3.0);
        let Err(Halt::LeftDomain(time)) = halt else { panic!("{halt:?}") };
        assert!((time - std::f64::consts::FRAC_PI_4).abs() < 1e-6);
    }
}
