use std::f64::consts::PI;

use super::continuous::{self, Equations};
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::settings;
use crate::numeric::math;
use crate::numeric::rosenbrock::Ode;
use crate::numeric::spline::local_cubic;

const ACTUATORS: usize = 4;
const ACTIVATION_ENERGY: f64 = 4.0;
const HEAT_TRANSFER: f64 = 2.0;
pub(super) const SINGULAR: &str =
    "the temperature reached y = -1, where the reaction rate is singular";

settings! {
    /// The catalytic rod of Qi, Zhang and Li (2009), eq. (37), on 0 ≤ x ≤ π with y = 0 at both
    /// ends:
    ///
    /// ∂y/∂t = ∂²y/∂x² + β (exp(−4/(1 + y)) − exp(−4)) + 2 (uᵢ − y),
    ///
    /// where input i cools the i-th quarter. It starts from y = 0, which is unstable: the smallest
    /// positive input ignites it.
    pub struct Rod {
        /// Number of sensors, evenly spaced between the ends.
        sensors: usize = 19 => 1..=1000,
        /// Heat of reaction β.
        reaction: f64 = 50.0 => 0.0..=1e4,
        /// Cells of the finite-difference grid; the error falls as their square.
        cells: usize = 200 => 8..=10000,
    }
    fixed { sources: usize = 0 }
}

impl Rod {
    /// Adds so many inputs, each a term of ∂y/∂t on its own equal part of the length. They carry
    /// the paper's process noise.
    #[doc(hidden)]
    #[must_use]
    pub fn sources(self, sources: usize) -> Self {
        Self { sources, ..self }
    }
}

impl Plant for Rod {
    fn inputs(&self) -> usize {
        ACTUATORS + self.sources
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        self.check()?;
        // An actuator acts on the share of a node's cell that it covers: half, on its edge.
        let quarter = self.cells as f64 / ACTUATORS as f64;
        let share = |node: f64, actuator: f64| {
            let from = actuator * quarter;
            let to = (actuator + 1.0) * quarter;
            ((node + 0.5).min(to) - (node - 0.5).max(from)).max(0.0)
        };
        let shares = |node| std::array::from_fn(|actuator| share(node as f64, actuator as f64));
        let grid = Grid { rod: self.clone(), shares: (1..self.cells).map(shares).collect() };
        continuous::start(grid, vec![0.0; self.cells - 1], dt)
    }
}

/// Central differences. The states are the temperatures at the inner nodes.
struct Grid {
    rod: Rod,
    shares: Vec<[f64; ACTUATORS]>,
}

/// The temperature at any node, the ends included.
fn temperature(state: &[f64], node: usize) -> f64 {
    state.get(node.wrapping_sub(1)).copied().unwrap_or(0.0)
}

impl Ode for Grid {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        let conduction = (self.rod.cells as f64 / PI).powi(2);
        let (coolant, sources) = input.split_at(ACTUATORS);
        let at_rest = math::exp(-ACTIVATION_ENERGY);
        for (i, (rate, shares)) in rate.iter_mut().zip(&self.shares).enumerate() {
            let y = state[i];
            let bend = temperature(state, i) - 2.0 * y + temperature(state, i + 2);
            // Continued by its limit past y = −1, so that a trial step there stays finite.
            let arrhenius = math::exp(-ACTIVATION_ENERGY / (1.0 + y).max(1e-3));
            *rate = conduction * bend
                + self.rod.reaction * (arrhenius - at_rest)
                + HEAT_TRANSFER * (crate::numeric::dot(shares, coolant) - y)
                + continuous::source_at(sources, (i + 1) as f64 / self.rod.cells as f64);
        }
    }

    fn admits(&self, state: &[f64]) -> bool {
        state.iter().all(|y| *y > -1.0)
    }
}

impl Equations for Grid {
    /// Keeps the error of the steps to a tenth of the default grid's.
    const TOLERANCE: f64 = 1e-5;
    const OUT_OF_DOMAIN: &'static str = SINGULAR;

    fn input_count(&self) -> usize {
        self.rod.inputs()
    }

    fn outputs(&self, state: &[f64]) -> Vec<f64> {
        let Rod { sensors, cells, .. } = self.rod;
        let position = |sensor: usize| (sensor * cells) as f64 / (sensors + 1) as f64;
        let read = |sensor| local_cubic(|i| temperature(state, i), cells + 1, position(sensor));
        (1..=sensors).map(read).collect()
    }
}
