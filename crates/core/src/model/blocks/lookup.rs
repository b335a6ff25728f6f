use crate::model::blocks::element::Element;
use crate::model::program::{Lowering, Procedure, RuntimeCall, Signal};
use crate::numeric::{Columns, Matrix};

/// Multilinear interpolation on a full grid. Beyond the grid the value at its edge is held.
#[derive(Debug, Clone)]
pub struct Lookup {
    /// For each input, its two or more levels in increasing order.
    pub levels: Vec<Vec<f64>>,
    /// One row for each output, and one column for each grid point with the last input varying
    /// fastest.
    pub values: Matrix,
}

impl Procedure for Lookup {
    fn output_count(&self) -> usize {
        self.outputs()
    }

    fn runtime_call(&self) -> Result<RuntimeCall, &'static str> {
        let counts = self.levels.iter().map(|levels| levels.len() as f64);
        let constants =
            counts.chain(self.levels.concat()).chain(self.values.iter().copied()).collect();
        Ok(RuntimeCall { function: "table", constants, count: self.outputs() })
    }

    fn apply(&self, input: &[f64], output: &mut [f64]) {
        output.fill(0.0);
        for corner in 0..1usize << input.len() {
            let mut point = 0;
            let mut weight = 1.0;
            for (j, (x, levels)) in input.iter().zip(&self.levels).enumerate() {
                let i = levels.partition_point(|level| level <= x).clamp(1, levels.len() - 1) - 1;
                let share = ((x - levels[i]) / (levels[i + 1] - levels[i])).clamp(0.0, 1.0);
                let above = (corner >> (input.len() - 1 - j)) & 1;
                point = point * levels.len() + i + above;
                weight *= [1.0 - share, share][above];
            }
            output
                .iter_mut()
                .zip(self.values.col(point))
                .for_each(|(y, value)| *y += weight * value);
        }
    }
}

impl Element for Lookup {
    fn inputs(&self) -> usize {
        self.levels.len()
    }

    fn outputs(&self) -> usize {
        self.values.nrows()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let sizes: Vec<String> =
            self.levels.iter().map(|levels| levels.len().to_string()).collect();
        vec![crate::model::formula::notation::call(
            outputs,
            &format!("table of {} points", sizes.join(" × ")),
            inputs,
        )]
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        lowering.call(self.clone(), inputs)
    }
}
