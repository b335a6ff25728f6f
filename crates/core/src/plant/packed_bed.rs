use std::f64::consts::PI;

use super::continuous::{self, Equations};
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::settings;
use crate::numeric::rosenbrock::Ode;
use crate::numeric::spline::local_cubic;
use crate::numeric::{linspace, math};

const POROSITY: f64 = 0.01;
const ACTIVATION_ENERGY: f64 = 21.14;
const CATALYST_TO_GAS: f64 = 0.5;
const JACKET_TO_GAS: f64 = 0.5;
const GAS_TO_CATALYST: f64 = 1.0;
const JACKET_TO_CATALYST: f64 = 15.62;

settings! {
    /// The packed-bed reactor of Qi, Zhang and Li (2009), eq. (40), on 0 ≤ x ≤ 1. With catalyst
    /// temperature y, gas temperature g and jacket temperature w = u sin πx,
    ///
    /// 0.01 ∂g/∂t = −∂g/∂x + 0.5 (y − g) − 0.5 (g − w),
    ///
    /// ∂y/∂t = ∂²y/∂x² − β exp(21.14 y/(1 + y)) − (y − g) − 15.62 (y − w).
    ///
    /// The ends are insulated and the gas enters at g = 0. It starts from y = g = 0, and only y is
    /// measured. The paper misprints the exponent's 1 + y as 1 + γ.
    pub struct PackedBed {
        /// Number of sensors, evenly spaced with one at each end.
        sensors: usize = 16 => 2..=1001,
        /// Heat β that the reaction takes up.
        reaction: f64 = 0.003 => 0.0..=1e4,
        /// Cells of the finite-difference grid; the error falls as their square.
        cells: usize = 200 => 8..=10000,
        /// Take the exponent as the paper prints it, 21.14 y/22.14.
        printed_exponent: bool = false,
    }
    fixed { sources: usize = 0 }
}

impl PackedBed {
    /// Adds so many inputs, each a term of ∂y/∂t on its own equal part of the length. They carry
    /// the paper's process noise.
    #[doc(hidden)]
    #[must_use]
    pub fn sources(self, sources: usize) -> Self {
        Self { sources, ..self }
    }
}

impl Plant for PackedBed {
    fn inputs(&self) -> usize {
        1 + self.sources
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        self.check()?;
        let heater = linspace(0.0, PI, self.cells + 1).into_iter().map(math::sin).collect();
        continuous::start(Grid { bed: self.clone(), heater }, vec![0.0; 2 * (self.cells + 1)], dt)
    }
}

/// Central differences. The states are g and y at each node in turn, which keeps them banded.
struct Grid {
    bed: PackedBed,
    heater: Vec<f64>,
}

impl Ode for Grid {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        let last = self.bed.cells;
        let per_cell = last as f64;
        let gas = |i: usize| state[2 * i];
        let catalyst = |i: usize| state[2 * i + 1];
        for (i, heater) in self.heater.iter().enumerate() {
            let g = gas(i);
            let y = catalyst(i);
            let jacket = heater * input[0];
            let heating = CATALYST_TO_GAS * (y - g) - JACKET_TO_GAS * (g - jacket);
            rate[2 * i] = match i {
                0 => 0.0,
                // One-sided at the outlet, which costs no order overall.
                _ if i == last => (heating - per_cell * (g - gas(i - 1))) / POROSITY,
                _ => (heating - per_cell * (gas(i + 1) - gas(i - 1)) / 2.0) / POROSITY,
            };
            // An insulated end mirrors its neighbour.
            let left = i.abs_diff(1);
            let right = last - last.abs_diff(i + 1);
            // Continued by its limit past y = −1, so that a trial step there stays finite.
            let divisor = 1.0 + if self.bed.printed_exponent { ACTIVATION_ENERGY } else { y };
            let arrhenius = math::exp(ACTIVATION_ENERGY * y / divisor.max(1e-3));
            rate[2 * i + 1] = per_cell * per_cell * (catalyst(left) - 2.0 * y + catalyst(right))
                - self.bed.reaction * arrhenius
                - GAS_TO_CATALYST * (y - g)
                - JACKET_TO_CATALYST * (y - jacket)
                + continuous::source_at(&input[1..], i as f64 / per_cell);
        }
    }

    fn admits(&self, state: &[f64]) -> bool {
        state.iter().skip(1).step_by(2).all(|y| *y > -1.0)
    }
}

impl Equations for Grid {
    /// Keeps the error of the steps to a tenth of the default grid's.
    const TOLERANCE: f64 = 1e-5;
    const OUT_OF_DOMAIN: &'static str = super::rod::SINGULAR;

    fn input_count(&self) -> usize {
        self.bed.inputs()
    }

    fn outputs(&self, state: &[f64]) -> Vec<f64> {
        let PackedBed { sensors, cells, .. } = self.bed;
        let read = |position| local_cubic(|i| state[2 * i + 1], cells + 1, position);
        linspace(0.0, cells as f64, sensors).into_iter().map(read).collect()
    }
}
