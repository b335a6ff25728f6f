use crate::model::Polynomial;
use crate::model::blocks::element::Element;
use crate::model::program::{Lowering, Procedure, Program, RuntimeCall, Signal};
use crate::numeric::bounded;
use crate::numeric::bounded::Limits;

/// The map from v to the y within the limits whose `forward`(y) is nearest to it. Where the map
/// folds, this is the solution that is reached from the middle of the limits.
#[derive(Debug, Clone)]
pub struct Inverse {
    pub forward: Polynomial,
    pub limits: Vec<Limits>,
}

/// The search that an [`Inverse`] makes at each sample.
#[derive(Debug, Clone)]
pub(super) struct Inversion {
    block: Inverse,
    forward: Program,
}

impl Inverse {
    pub(super) fn inversion(&self) -> Inversion {
        Inversion { block: self.clone(), forward: self.forward.program() }
    }
}

impl Procedure for Inversion {
    fn output_count(&self) -> usize {
        self.block.outputs()
    }

    fn runtime_call(&self) -> Result<RuntimeCall, &'static str> {
        let Inverse { forward: Polynomial { coefficients, .. }, limits } = &self.block;
        let constants = limits
            .iter()
            .flat_map(|(low, high)| [*low, *high])
            .chain(coefficients.iter().copied())
            .collect();
        Ok(RuntimeCall {
            function: "inverse",
            constants,
            count: coefficients.ncols() / limits.len(),
        })
    }

    fn apply(&self, input: &[f64], output: &mut [f64]) {
        let limits = &self.block.limits;
        let miss = |y: &[f64]| {
            let mut miss = self.forward.apply(&mut [], y);
            miss.iter_mut().zip(input).for_each(|(miss, v)| *miss -= v);
            miss
        };
        let middle: Vec<f64> = limits.iter().map(|(low, high)| (low + high) / 2.0).collect();
        let starts = [middle].into_iter().chain(bounded::near_corners(limits));
        output.copy_from_slice(&bounded::minimise(miss, starts, limits));
        if input.iter().any(|v| !v.is_finite()) {
            output.fill(f64::NAN);
        }
    }
}

impl Element for Inverse {
    fn inputs(&self) -> usize {
        self.forward.outputs()
    }

    fn outputs(&self) -> usize {
        self.limits.len()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        self.forward.equations(outputs, inputs)
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        lowering.call(self.inversion(), inputs)
    }
}
