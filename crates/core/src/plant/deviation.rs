use super::interface::{Plant, PlantError};
use crate::data::{Record, Signals, Start};

/// Simulates a plant in deviation variables: inputs from `nominal`, and outputs from their rest
/// values.
pub fn simulate(
    plant: &dyn Plant,
    nominal: &[f64],
    inputs: &Signals,
    dt: f64,
) -> Result<Record, PlantError> {
    let absolute =
        plant.simulate(&Signals(inputs.0.map_with_location(|_, j, u| u + nominal[j])), dt)?;
    let outputs = &absolute.outputs().0;
    let outputs = Signals(outputs.map_with_location(|_, i, y| y - outputs[(0, i)]));
    Ok(Record::new(inputs.clone(), outputs, dt)?.starting(Start::Rest))
}
