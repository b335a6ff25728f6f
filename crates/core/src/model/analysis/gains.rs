//! What an engineer asks of a model: its gains, its step responses and its curves.

use crate::data::{Record, Start};
use crate::model::{Block, Curve, Dynamic, Model, Static};
use crate::numeric::stats::{deviation, extent, mean, observed, rms};
use crate::numeric::{Columns, Matrix, stacked};

/// Gains and responses are taken between the mean input less and plus this many standard
/// deviations. A tiny step would see nothing at all of a plant whose mean input lies in a dead
/// zone.
const GAIN_STEP: f64 = 1.0;

impl Block {
    /// The change of each output (row) for each input (column), from the steady state of `input`
    /// less `steps` to that of `input` plus them.
    pub fn steady_gains(&self, input: &[f64], steps: &[f64]) -> Matrix {
        let steady = |j: usize, side: f64| {
            let moved = Matrix::from_fn(1, input.len(), |_, i| {
                input[i] + if i == j { side * steps[j] } else { 0.0 }
            });
            self.respond(&moved, Start::Steady)
        };
        stacked(
            &(0..input.len())
                .map(|j| (steady(j, 1.0) - steady(j, -1.0)) / (2.0 * steps[j]))
                .collect::<Vec<_>>(),
        )
        .transpose()
    }
}

impl Model {
    /// Remembers the range of the inputs, and how well the model fits.
    #[doc(hidden)]
    pub fn trained_on(mut self, records: &[Record]) -> Self {
        let all = |rows: &dyn Fn(&Record) -> Matrix| {
            stacked(&records.iter().map(rows).collect::<Vec<_>>())
        };
        let inputs = all(&|record| record.inputs().0.clone());
        let columns = || (0..inputs.ncols()).map(|j| inputs.col(j));
        self.origin.input_ranges = columns().map(extent).collect();
        self.origin.input_means = columns().map(mean).collect();
        self.origin.input_deviations = columns().map(deviation).collect();
        self.origin.from_rest = records.iter().all(|record| record.start() == Start::Rest);
        // A method that fitted the initial states has measured this better.
        if self.origin.rmse.is_empty() {
            let errors = all(&|record| self.settled_errors(record));
            self.origin.rmse = (0..errors.ncols()).map(|i| rms(&observed(errors.col(i)))).collect();
        }
        self.origin.rmse.retain(|rmse| rmse.is_finite());
        self
    }

    /// The errors of a free run. A record in mid-run begins with the error of the guessed initial
    /// state, which is left out.
    pub(crate) fn settled_errors(&self, record: &Record) -> Matrix {
        let errors = self.free_run(&record.inputs().0, record.start()) - &record.outputs().0;
        errors.remove_rows(0, if record.start() == Start::Rest { 0 } else { record.samples() / 5 })
    }

    /// The mean training input and the step of each input; 0 and 1 for a model that has forgotten
    /// them.
    pub(crate) fn operating_point(&self) -> (Vec<f64>, Vec<f64>) {
        let each = |values: &[f64], absent| {
            (0..self.inputs())
                .map(|j| values.get(j).copied().unwrap_or(absent))
                .collect::<Vec<f64>>()
        };
        (
            each(&self.origin.input_means, 0.0),
            each(&self.origin.input_deviations, 1.0).iter().map(|x| GAIN_STEP * x).collect(),
        )
    }

    #[doc(hidden)]
    pub fn steady_gains(&self) -> Matrix {
        let (input, steps) = self.operating_point();
        self.block.steady_gains(&input, &steps)
    }

    /// See [`Self::step_response`].
    pub(crate) fn step_of(&self, j: usize, samples: usize) -> Matrix {
        let (input, steps) = self.operating_point();
        let program = self.block.program();
        let steady = program.steady_state(&input);
        let respond = |side: f64| {
            let stepped = Matrix::from_fn(samples, input.len(), |_, i| {
                input[i] + if i == j { side * steps[j] } else { 0.0 }
            });
            program.run(&steady, &stepped)
        };
        (respond(1.0) - respond(-1.0)) / (2.0 * steps[j])
    }

    /// Each nonlinear static map during a run, in the order and the units of the equations. A map
    /// of several signals is shown against one of them.
    #[doc(hidden)]
    pub fn static_maps(&self, record: &Record) -> Vec<Sampled> {
        let block = self.block.folded();
        let mut signals = record.inputs().0.clone();
        // Folding changes the states, so a rest state is of use only without it.
        let (block, start) = if record.start() == Start::Rest {
            (&self.block, Start::Rest)
        } else {
            (&block, Start::Steady)
        };
        let state = self.first_state(&block.program(), &signals, start);
        let is_shown = |curve: &Curve| !matches!(curve, Curve::Clamp { .. });
        let (curves, arguments) = block.curves_during(&state, &signals, is_shown);
        let mut parts =
            block.parts().iter().filter(|part| !matches!(part, Block::Dynamic(Dynamic::Delay(_))));
        let [first, last] = [parts.clone().next(), parts.next_back()].map(|part| match part {
            Some(Block::Static(Static::Elementwise(elementwise)))
                if elementwise.0.iter().all(is_shown) =>
            {
                elementwise.0.len()
            }
            _ => 0,
        });
        let sampled = |(i, curve): (usize, &Curve)| Sampled {
            arguments: arguments.col(i).to_vec(),
            values: arguments.col(i).iter().map(|x| curve.value(*x)).collect(),
            curve: Some(curve.clone()),
            input: (i < first).then_some(i),
            output: (i + last).checked_sub(curves.len()),
        };
        let mut maps: Vec<Sampled> = curves.iter().enumerate().map(sampled).collect();
        for part in block.parts() {
            let next = part.respond(&signals, start);
            if matches!(
                part,
                Block::Static(Static::Polynomial(_) | Static::Lookup(_) | Static::Inverse(_))
            ) {
                maps.extend((0..next.ncols()).map(|i| Sampled {
                    arguments: signals.col(i % signals.ncols()).to_vec(),
                    values: next.col(i).to_vec(),
                    curve: None,
                    input: None,
                    output: None,
                }));
            }
            signals = next;
        }
        maps
    }
}

/// One output of a static map, at every sample of a run.
pub struct Sampled {
    pub arguments: Vec<f64>,
    pub values: Vec<f64>,
    /// Its curve, if it depends on this argument alone.
    pub curve: Option<Curve>,
    /// The model's input that its argument is, and the output that its value is.
    pub input: Option<usize>,
    pub output: Option<usize>,
}
