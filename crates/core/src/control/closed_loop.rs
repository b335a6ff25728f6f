use super::{ControlError, Controller};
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

impl Controller {
    /// Runs a plant from rest, at the model's sample time. The controller sees each set-point only
    /// when its sample comes.
    pub fn track(
        mut self,
        plant: &dyn Plant,
        set_points: &Signals,
    ) -> Result<ClosedLoop, ControlError> {
        DataError::check_size("plant inputs", self.applied().len(), plant.inputs())?;
        let squared_distance =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let mut run = plant.start(self.dt)?;
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        let mut squared_error = 0.0;
        let mut effort = 0.0;
        for k in 0..set_points.samples() {
            let last = self.applied().to_vec();
            let measured = run.outputs();
            let set_point = set_points.sample(k);
            let input = self.step(&measured, &set_point)?;
            run.advance(&input)?;
            squared_error += squared_distance(&set_point, &run.outputs());
            effort += squared_distance(&input, &last);
            inputs.extend(input);
            outputs.extend(measured);
        }
        let signals = |channels, cells: &[f64]| {
            Signals(Matrix::from_row_slice(set_points.samples(), channels, cells))
        };
        let inputs = signals(plant.inputs(), &inputs);
        let outputs = signals(set_points.channels(), &outputs);
        Ok(ClosedLoop { inputs, outputs, squared_error, effort })
    }
}
