use super::continuous::{self, Equations};
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::settings;
use crate::numeric::rosenbrock::Ode;

const STAGES: usize = 32;
/// Stage 17, counted from the condenser.
const FEED_STAGE: usize = 16;
const FEED: f64 = 0.4;
const FEED_FRACTION: f64 = 0.5;
const VOLATILITY: f64 = 1.6;
const CONDENSER_HOLDUP: f64 = 0.5;
const TRAY_HOLDUP: f64 = 0.25;
const REBOILER_HOLDUP: f64 = 1.0;

settings! {
    /// The 32-stage binary distillation column of Jeng and Huang (2008), Example 2.
    ///
    /// The inputs are the reflux ratio R and the boil-up V; the outputs are the light fractions of
    /// the distillate and of the bottoms. It starts in the steady state of [`Self::NOMINAL`].
    /// `docs/jeng2008.md` gives the equations.
    pub struct Column32 {
        /// Hold the distillate flow at 0.2, instead of V/(R + 1); moles are then not conserved.
        constant_distillate: bool = false,
    }
}

impl Column32 {
    /// R and V at rest.
    pub const NOMINAL: [f64; 2] = [3.0, 0.8];

    fn distillate(&self, input: &[f64]) -> f64 {
        let flows = if self.constant_distillate { &Self::NOMINAL } else { input };
        flows[1] / (flows[0] + 1.0)
    }
}

impl Plant for Column32 {
    fn inputs(&self) -> usize {
        Self::NOMINAL.len()
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        self.check()?;
        let rest = continuous::steady_state(self, vec![FEED_FRACTION; STAGES], &Self::NOMINAL);
        continuous::start(self.clone(), rest, dt)
    }
}

impl Ode for Column32 {
    fn rate(&self, x: &[f64], input: &[f64], rate: &mut [f64]) {
        let boil_up = input[1];
        let distillate = self.distillate(input);
        let liquid =
            |stage: usize| input[0] * distillate + if stage < FEED_STAGE { 0.0 } else { FEED };
        let vapour: [f64; STAGES] =
            std::array::from_fn(|i| VOLATILITY * x[i] / (1.0 + (VOLATILITY - 1.0) * x[i]));
        let last = STAGES - 1;
        rate[0] = boil_up * (vapour[1] - x[0]) / CONDENSER_HOLDUP;
        for i in 1..last {
            let flows =
                liquid(i - 1) * x[i - 1] - liquid(i) * x[i] + boil_up * (vapour[i + 1] - vapour[i]);
            rate[i] = flows / TRAY_HOLDUP;
        }
        rate[FEED_STAGE] += FEED * FEED_FRACTION / TRAY_HOLDUP;
        let bottoms = (FEED - distillate) * x[last];
        rate[last] =
            (liquid(last - 1) * x[last - 1] - bottoms - boil_up * vapour[last]) / REBOILER_HOLDUP;
    }

    fn admits(&self, state: &[f64]) -> bool {
        // Without conservation of moles nothing keeps the fractions below 1.
        self.constant_distillate || continuous::are_fractions(state.iter())
    }
}

impl Equations for Column32 {
    const TOLERANCE: f64 = 2e-7;
    const OUT_OF_DOMAIN: &'static str = "a mole fraction left [0, 1]";

    fn input_count(&self) -> usize {
        self.inputs()
    }

    fn objection(&self, input: &[f64]) -> Option<&'static str> {
        if input.iter().any(|u| *u < 0.0) {
            return Some("an input is negative (they are R and V themselves, nominally 3 and 0.8)");
        }
        (self.distillate(input) > FEED)
            .then_some("the distillate V/(R + 1) exceeds the feed of 0.4")
    }

    fn outputs(&self, state: &[f64]) -> Vec<f64> {
        vec![state[0], state[STAGES - 1]]
    }
}
