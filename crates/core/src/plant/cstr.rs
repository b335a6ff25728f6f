use super::continuous::{self, Equations};
use super::interface::{Plant, PlantError, Run};
use crate::common::settings::settings;
use crate::numeric::math;
use crate::numeric::rosenbrock::Ode;

/// Flow over volume, per minute.
const DILUTION: f64 = 1.0;
const FEED_CONCENTRATION: f64 = 1.0;
/// The temperature of both the feed and the coolant, in K.
const INLET_TEMPERATURE: f64 = 350.0;
const FREQUENCY_FACTOR: f64 = 7.2e10;
/// −ΔH / (ρ Cp), in K L/mol.
const HEATING: f64 = 200.0;
/// ρc Cpc / (ρ Cp V), per litre.
const COOLING: f64 = 0.01;
/// hA / (ρc Cpc), in L/min.
const HEAT_TRANSFER: f64 = 700.0;

settings! {
    /// The exothermic stirred-tank reactor of Henson and Seborg, "Input-Output Linearization of
    /// General Nonlinear Processes", AIChE Journal, 1990, with its commonly quoted constants.
    ///
    /// The input is the coolant flow in L/min and the output the concentration in mol/L; time is in
    /// minutes. It starts in the hot steady state of [`Self::NOMINAL`]. Some 20 L/min more put the
    /// reaction out.
    pub struct Cstr {
        /// Activation energy over the gas constant, in K.
        activation: f64 = 9950.0 => 8000.0..=10000.0,
    }
}

impl Cstr {
    /// The coolant flow at rest.
    pub const NOMINAL: [f64; 1] = [103.41];
}

impl Plant for Cstr {
    fn inputs(&self) -> usize {
        Self::NOMINAL.len()
    }

    fn start(&self, dt: f64) -> Result<Box<dyn Run>, PlantError> {
        self.check()?;
        // There are three steady states. This guess is near the hot one.
        let rest = continuous::steady_state(self, vec![0.09, 440.0], &Self::NOMINAL);
        continuous::start(self.clone(), rest, dt)
    }
}

impl Ode for Cstr {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        // Adding zero turns −0 into 0, so that no flow means no cooling.
        let concentration = state[0];
        let temperature = state[1];
        let coolant = input[0] + 0.0;
        let reaction = FREQUENCY_FACTOR * math::exp(-self.activation / temperature) * concentration;
        let cooling = COOLING * coolant * (1.0 - math::exp(-HEAT_TRANSFER / coolant));
        rate[0] = DILUTION * (FEED_CONCENTRATION - concentration) - reaction;
        rate[1] = (DILUTION + cooling) * (INLET_TEMPERATURE - temperature) + HEATING * reaction;
    }

    fn admits(&self, state: &[f64]) -> bool {
        state[1] > 0.0
    }
}

impl Equations for Cstr {
    const TOLERANCE: f64 = 1e-8;
    const OUT_OF_DOMAIN: &'static str = "the temperature reached absolute zero";

    fn input_count(&self) -> usize {
        self.inputs()
    }

    fn objection(&self, input: &[f64]) -> Option<&'static str> {
        (input[0] < 0.0)
            .then_some("the coolant flow is negative (it is the flow itself, nominally 103.41)")
    }

    fn outputs(&self, state: &[f64]) -> Vec<f64> {
        vec![state[0]]
    }
}
