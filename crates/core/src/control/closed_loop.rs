use super::ControlError;
use crate::data::{DataError, Signals};
use crate::numeric::Matrix;
use crate::plant::Plant;

/// What happened in a closed loop. Sample k holds the input chosen for set-point k, and the output
/// read just before that input acts.
#[derive(Debug, Clone, PartialEq)]
pub struct ClosedLoop {
    /// The inputs applied.
    pub inputs: Signals,
    /// The plant's outputs.
    pub outputs: Signals,
    /// Σ ‖r\[k\] − y\[k + 1\]‖²: each set-point against the first output that can answer it.
    pub squared_error: f64,
    /// Σ ‖u\[k\] − u\[k − 1\]‖².
    pub effort: f64,
}

impl ClosedLoop {
    /// Runs a plant from rest, whose input so far is `last`. `step` takes the outputs and the
    /// set-point, and gives the next input.
    pub(super) fn run(
        plant: &dyn Plant,
        dt: f64,
        mut last: Vec<f64>,
        set_points: &Signals,
        mut step: impl FnMut(&[f64], &[f64]) -> Result<Vec<f64>, ControlError>,
    ) -> Result<Self, ControlError> {
        DataError::check_size("plant inputs", last.len(), plant.inputs())?;
        let squared_distance =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let mut run = plant.start(dt)?;
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        let mut squared_error = 0.0;
        let mut effort = 0.0;
        for k in 0..set_points.samples() {
            let measured = run.outputs();
            let set_point = set_points.sample(k);
            let input = step(&measured, &set_point)?;
            run.advance(&input)?;
            squared_error += squared_distance(&set_point, &run.outputs());
            effort += squared_distance(&input, &last);
            inputs.extend(&input);
            last = input;
            outputs.extend(measured);
        }
        let signals = |channels, cells: &[f64]| {
            Signals(Matrix::from_row_slice(set_points.samples(), channels, cells))
        };
        let inputs = signals(plant.inputs(), &inputs);
        let outputs = signals(set_points.channels(), &outputs);
        Ok(Self { inputs, outputs, squared_error, effort })
    }
}
