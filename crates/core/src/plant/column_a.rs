use super::continuous::{self, Equations};
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::no_settings;
use crate::numeric::rosenbrock::Ode;

const STAGES: usize = 41;
/// Stage 21, counted from the reboiler.
const FEED_STAGE: usize = 20;
const FEED: f64 = 1.0;
const FEED_FRACTION: f64 = 0.5;
const VOLATILITY: f64 = 1.5;
const HOLDUP: f64 = 0.5;
/// The time constant of the liquid on a tray.
const HYDRAULIC_LAG: f64 = 0.063;
const LEVEL_GAIN: f64 = 10.0;
const PRODUCT_FLOW: f64 = 0.5;

/// Column A under LV control: Skogestad and Morari, "Understanding the dynamic behavior of
/// distillation columns", Industrial & Engineering Chemistry Research, 1988.
///
/// The inputs are reflux and boil-up in kmol/min; the outputs are the light fractions of the
/// distillate and of the bottoms. It starts in the steady state of [`Self::NOMINAL`].
/// `docs/biagiola2011.md` gives the equations.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ColumnA;

no_settings!(ColumnA);

impl ColumnA {
    /// Reflux and boil-up at rest.
    pub const NOMINAL: [f64; 2] = [2.70629, 3.20629];
}

impl Plant for ColumnA {
    fn inputs(&self) -> usize {
        Self::NOMINAL.len()
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        let rest =
            continuous::steady_state(self, [HOLDUP, FEED_FRACTION].repeat(STAGES), &Self::NOMINAL);
        continuous::start(*self, rest, dt)
    }
}

/// What a level controller draws off.
fn product(holdup: f64) -> f64 {
    PRODUCT_FLOW + LEVEL_GAIN * (holdup - HOLDUP)
}

/// The states are each stage's holdup and light fraction in turn, which keeps them banded.
impl Ode for ColumnA {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        const TOP: usize = STAGES - 1;
        let state = &state.as_chunks::<2>().0[..STAGES];
        let rate = &mut rate.as_chunks_mut::<2>().0[..STAGES];
        let (holdup, x): ([f64; STAGES], [f64; STAGES]) =
            (std::array::from_fn(|i| state[i][0]), std::array::from_fn(|i| state[i][1]));
        let vapour = x.map(|x| VOLATILITY * x / (1.0 + (VOLATILITY - 1.0) * x));
        let mut liquid =
            holdup.map(|holdup| Self::NOMINAL[0] + (holdup - HOLDUP) * (1.0 / HYDRAULIC_LAG));
        liquid[..=FEED_STAGE].iter_mut().for_each(|flow| *flow += FEED);
        liquid[TOP] = input[0];
        let boil_up = input[1];

        for i in 1..TOP {
            let light = liquid[i + 1] * (x[i + 1] - x[i]) + boil_up * (vapour[i - 1] - vapour[i]);
            rate[i] = [liquid[i + 1] - liquid[i], light / holdup[i]];
        }
        rate[FEED_STAGE][0] += FEED;
        rate[FEED_STAGE][1] += FEED * (FEED_FRACTION - x[FEED_STAGE]) / holdup[FEED_STAGE];
        let reboiled = liquid[1] * (x[1] - x[0]) - boil_up * (vapour[0] - x[0]);
        rate[0] = [liquid[1] - boil_up - product(holdup[0]), reboiled / holdup[0]];
        let condensed = boil_up * (vapour[TOP - 1] - x[TOP]);
        rate[TOP] = [boil_up - liquid[TOP] - product(holdup[TOP]), condensed / holdup[TOP]];
    }

    fn admits(&self, state: &[f64]) -> bool {
        product(state[0]) >= 0.0 && product(state[2 * STAGES - 2]) >= 0.0
    }
}

impl Equations for ColumnA {
    const TOLERANCE: f64 = 2e-6;
    const OUT_OF_DOMAIN: &'static str =
        "a product flow became negative (the boil-up must exceed the reflux by 0 to 1)";

    fn input_count(&self) -> usize {
        self.inputs()
    }

    fn objection(&self, input: &[f64]) -> Option<&'static str> {
        let cause = "a flow is not positive (the inputs are the flows themselves, nominally 2.70629 and 3.20629)";
        input.iter().any(|flow| *flow <= 0.0).then_some(cause)
    }

    fn outputs(&self, state: &[f64]) -> Vec<f64> {
        vec![state[2 * STAGES - 1], state[1]]
    }
}
