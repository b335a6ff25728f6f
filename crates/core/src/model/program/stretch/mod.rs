//! Runs a program over a record, a stretch of samples at a time, so that its signals stay in the
//! cache.
//!
//! If the program has sensitivities, a pass also gives each signal its exact derivative in every
//! lane, by forward differentiation.

mod cells;
mod filter;
mod queue;
mod segment;
mod stage;

use cells::Cells;
pub use cells::STRETCH;
use filter::FilterRun;
use queue::QueueRun;
use segment::SegmentRun;
use stage::Stage;

use super::instruction::{Program, Signal};
use crate::numeric::simd::{Batch, WIDTH};
use crate::numeric::{Columns, Matrix};

/// Fewer samples than this do not repay the setting up of a pass.
const SHORT_RUN: usize = 16;

enum Step<'a> {
    Segment(SegmentRun<'a>),
    Filter(FilterRun<'a>),
    Queue(QueueRun<'a>),
}

/// A program in mid-run.
pub struct ForwardPass<'a> {
    cells: Cells,
    steps: Vec<Step<'a>>,
}

impl<'a> ForwardPass<'a> {
    /// Begins a run from `state`. Every signal gets its values, and those in `differentiated` their
    /// derivatives too.
    pub fn new(program: &'a Program, state: &[f64], differentiated: &[Signal]) -> Self {
        let mut cells = Cells::new(program.signals);
        let has_derivatives = !differentiated.is_empty();
        let mut stages = Stage::all(program).into_iter();
        let mut steps = Vec::new();
        while let Some(stage) = stages.next() {
            steps.push(match stage {
                Stage::Filter(filtering) => {
                    Step::Filter(FilterRun::new(filtering, state, &mut cells, has_derivatives))
                }
                Stage::Queue(queue) => {
                    Step::Queue(QueueRun::new(queue, state, &mut cells, has_derivatives))
                }
                Stage::Segment(segment) => {
                    let mut run = SegmentRun::new(segment, state, &mut cells);
                    if has_derivatives {
                        let later = stages.as_slice().iter().flat_map(Stage::operands);
                        let wanted: Vec<usize> =
                            later.chain(differentiated.iter().map(|signal| signal.0)).collect();
                        run.differentiate(&wanted, &mut cells);
                    }
                    Step::Segment(run)
                }
            });
        }
        Self { cells, steps }
    }

    /// A signal's values over the stretch just computed.
    #[inline(always)]
    pub fn values(&self, signal: Signal) -> &[f64] {
        &self.cells.values[signal.0][..STRETCH]
    }

    /// Its derivatives over that stretch: each batch of lanes that can be other than zero, with its
    /// number.
    pub fn derivatives(&self, signal: Signal) -> impl Iterator<Item = (usize, &[Batch])> {
        let rows = self.cells.kept[signal.0].iter();
        rows.map(|(batch, place)| (*batch, &self.cells.batches[*place][..STRETCH]))
    }

    /// Computes the stretch that begins at this sample. Past the last input, its cells mean
    /// nothing.
    pub fn compute(&mut self, inputs: &Matrix, first: usize) {
        let count = STRETCH.min(inputs.nrows() - first);
        for j in 0..inputs.ncols() {
            self.cells.values[1 + j][..count].copy_from_slice(&inputs.col(j)[first..][..count]);
        }
        for step in &mut self.steps {
            match step {
                Step::Segment(run) => run.compute(&mut self.cells, count),
                Step::Filter(run) => run.compute(&mut self.cells, count),
                Step::Queue(run) => run.compute(&mut self.cells, count),
            }
        }
    }

    /// Writes the state after the last sample that was computed.
    fn store(&self, state: &mut [f64]) {
        for step in &self.steps {
            match step {
                Step::Segment(run) => run.store(&self.cells, state),
                Step::Filter(run) => run.store(state),
                Step::Queue(run) => run.store(state),
            }
        }
    }
}

impl Program {
    /// The outputs during a run from `state`, which is left ready for the sample after the last.
    pub fn advance(&self, state: &mut [f64], inputs: &Matrix) -> Matrix {
        self.trace(state, inputs, &self.outputs)
    }

    /// The same, where the final state is not wanted.
    pub fn run(&self, state: &[f64], inputs: &Matrix) -> Matrix {
        self.advance(&mut state.to_vec(), inputs)
    }

    /// Runs as [`Self::advance`] does, and gives one column for each of these signals.
    pub fn trace(&self, state: &mut [f64], inputs: &Matrix, signals: &[Signal]) -> Matrix {
        let samples = inputs.nrows();
        let mut values = Matrix::zeros(samples, signals.len());
        if samples < SHORT_RUN {
            let mut workspace = self.workspace();
            for k in 0..samples {
                self.step(state, &inputs.row_vec(k), &mut workspace);
                signals
                    .iter()
                    .enumerate()
                    .for_each(|(j, signal)| values[(k, j)] = workspace.value(*signal));
            }
            return values;
        }
        let mut pass = ForwardPass::new(self, state, &[]);
        for first in (0..samples).step_by(STRETCH) {
            pass.compute(inputs, first);
            let count = STRETCH.min(samples - first);
            for (j, signal) in signals.iter().enumerate() {
                values.col_mut(j)[first..][..count].copy_from_slice(&pass.values(*signal)[..count]);
            }
        }
        pass.store(state);
        values
    }

    /// The cost of one sample of a pass, in units of about a nanosecond.
    pub fn work(&self, with_derivatives: bool) -> f64 {
        let batches = self.lanes.len().div_ceil(WIDTH) as f64;
        let works = Stage::all(self).into_iter().map(|stage| stage.work(batches));
        works.map(|[values, more]| values + if with_derivatives { more } else { 0.0 }).sum()
    }
}
