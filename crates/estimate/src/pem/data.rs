//! The records as the estimator sees them.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use blockid_core::data::{Record, Start};
use blockid_core::estimator::{Monitor, Training};
use blockid_core::model::Block;
use blockid_core::numeric::stats::{deviation, independent_samples, observed};
use blockid_core::numeric::{Columns, Matrix, math, side_by_side, stacked};

/// A record, or a stretch of one.
#[derive(Clone)]
pub struct Run {
    pub inputs: Matrix,
    /// NaN where a sample is missing, or is not to count.
    pub outputs: Matrix,
    /// The inputs before its first sample, as far as they are known. They fill a model's delays.
    pub past: Matrix,
    pub at_rest: bool,
}

#[derive(Clone)]
pub struct Data {
    pub runs: Arc<[Run]>,
    /// The weights of each output's errors, where no noise model weighs them.
    pub weights: Vec<f64>,
    pub monitor: Monitor,
    /// The samples of the longest record, of which these may be a part. Infinite if a plant may be
    /// as slow as it likes.
    pub span: f64,
    /// What has been spent on these data and on those made from them, in units of about a
    /// nanosecond.
    work: Arc<AtomicU64>,
    /// The work after which a fit stops, unless it has taken only a few steps.
    pub longest_fit: f64,
}

impl Run {
    /// These samples alone.
    pub fn stretch(&self, rows: Range<usize>) -> Self {
        /// Longer than any delay that is searched for.
        const LONGEST_PAST: usize = 1500;
        let part = |all: &Matrix| Matrix::from(all.rows(rows.start, rows.len()));
        let past = stacked(&[self.past.clone(), self.inputs.rows(0, rows.start).into()]);
        let forgotten = past.nrows().saturating_sub(LONGEST_PAST.max(self.past.nrows()));
        Self {
            inputs: part(&self.inputs),
            outputs: part(&self.outputs),
            past: past.remove_rows(0, forgotten),
            at_rest: self.at_rest && rows.start == 0,
        }
    }

    pub fn samples(&self) -> usize {
        self.inputs.nrows()
    }

    /// The samples before every output has been known once. The initial state is free to do
    /// anything there.
    pub fn unknown_beginning(&self) -> usize {
        let first = |i: usize| self.outputs.col(i).iter().position(|y| !y.is_nan());
        (0..self.outputs.ncols()).filter_map(first).max().unwrap_or(0)
    }

    /// Input j, from `samples` before the run on. Before its past, it is taken to have stood still.
    pub fn input_since(&self, j: usize, samples: usize) -> Vec<f64> {
        let known = [self.past.col(j), self.inputs.col(j)].concat();
        let at = |k: usize| known[(k + self.past.nrows()).saturating_sub(samples)];
        (0..samples + self.samples()).take_while(|_| !known.is_empty()).map(at).collect()
    }

    /// What drives this block: the past, and the run. A predictor takes the measured output too,
    /// with the last value standing for a missing one.
    pub fn drive(&self, block: &Block) -> [Cow<'_, Matrix>; 2] {
        if block.inputs() == self.inputs.ncols() {
            return [&self.past, &self.inputs].map(Cow::Borrowed);
        }
        let first = self.outputs.iter().copied().find(|y| !y.is_nan()).unwrap_or(0.0);
        let mut last = first;
        let before = Matrix::from_element(self.past.nrows(), 1, first);
        let held = self.outputs.map(|y| {
            last = if y.is_nan() { last } else { y };
            last
        });
        [[self.past.clone(), before], [self.inputs.clone(), held]]
            .map(|parts| Cow::Owned(side_by_side(&parts)))
    }

    /// The stretch of this length in which the signals move the most. An earlier one wins unless it
    /// is clearly quieter.
    fn most_excited(&self, length: usize) -> Self {
        /// The least gain that counts, in the sum of the logarithms of the signals' deviations.
        const CLEARLY: f64 = 0.2;
        /// A signal that moves less than this share of its usual deviation counts as still.
        const STILL: f64 = 0.01;
        let excitation = |first: usize| -> f64 {
            let signals = [&self.inputs, &self.outputs].into_iter();
            let signals = signals
                .flat_map(|all| (0..all.ncols()).map(|j| &all.col(j)[first..first + length]));
            signals.map(|signal| math::ln(deviation(&observed(signal)).max(STILL))).sum()
        };
        let firsts = (0..=self.samples() - length).step_by(length.div_ceil(8).max(1));
        let best = firsts
            .map(|first| (first, excitation(first)))
            .reduce(|best, next| if next.1 > best.1 + CLEARLY { next } else { best });
        let first = best.map_or(0, |(first, _)| first);
        self.stretch(first..first + length)
    }
}

impl Data {
    /// The records' inputs and outputs, each through a scaling.
    pub(crate) fn new(
        training: Training,
        inputs: impl Fn(&Matrix) -> Matrix,
        outputs: impl Fn(&Matrix) -> Matrix,
    ) -> Self {
        let run = |record: &Record| Run {
            inputs: inputs(&record.inputs().0),
            outputs: outputs(&record.outputs().0),
            past: Matrix::zeros(0, training.inputs),
            at_rest: record.start() == Start::Rest,
        };
        let runs: Arc<[Run]> = training.records.iter().map(run).collect();
        let weights = vec![1.0; runs[0].outputs.ncols()];
        Self {
            runs,
            weights,
            monitor: Monitor::default(),
            span: f64::INFINITY,
            work: Arc::default(),
            longest_fit: f64::INFINITY,
        }
    }

    pub fn with_runs(&self, change: impl FnMut(&Run) -> Run) -> Self {
        Self { runs: self.runs.iter().map(change).collect(), ..self.clone() }
    }

    pub fn of_run(&self, run: &Run) -> Self {
        Self { runs: [run.clone()].into(), ..self.clone() }
    }

    /// The same data, with a count of work of their own.
    pub fn metered(&self, longest_fit: f64) -> Self {
        Self { longest_fit, work: Arc::default(), ..self.clone() }
    }

    pub fn charge(&self, work: f64) {
        self.work.fetch_add(work as u64, Ordering::Relaxed);
    }

    pub fn work(&self) -> f64 {
        self.work.load(Ordering::Relaxed) as f64
    }

    pub fn of_output(&self, i: usize) -> Self {
        let single = |run: &Run| Run { outputs: run.outputs.columns(i, 1).into(), ..run.clone() };
        Self { weights: vec![self.weights[i]], ..self.with_runs(single) }
    }

    /// The data with the inputs, those of the past too, passed through a block without memory.
    pub fn through(&self, map: impl Fn(&Matrix) -> Matrix) -> Self {
        self.with_runs(|run| Run { inputs: map(&run.inputs), past: map(&run.past), ..run.clone() })
    }

    pub fn inputs(&self) -> usize {
        self.runs[0].inputs.ncols()
    }

    pub fn outputs(&self) -> usize {
        self.runs[0].outputs.ncols()
    }

    pub fn samples(&self) -> usize {
        self.runs.iter().map(Run::samples).sum()
    }

    pub fn longest(&self) -> usize {
        self.runs.iter().map(Run::samples).max().unwrap_or(0)
    }

    /// The output values that count.
    pub fn observations(&self) -> usize {
        self.runs.iter().flat_map(|run| run.outputs.as_slice()).filter(|y| !y.is_nan()).count()
    }

    pub fn stack(&self, rows: impl FnMut(&Run) -> Matrix) -> Matrix {
        stacked(&self.runs.iter().map(rows).collect::<Vec<_>>())
    }

    /// How many samples in a row are worth one, of the inputs or of the outputs, whichever are
    /// quicker.
    fn memory(&self) -> f64 {
        let Some(run) = self.runs.iter().max_by_key(|run| run.samples()) else { return 1.0 };
        let stride = run.samples().div_ceil(5000);
        let slowest = |signals: &Matrix| {
            let thinned = |j: usize| {
                observed(signals.col(j)).into_iter().step_by(stride).collect::<Vec<f64>>()
            };
            (0..signals.ncols())
                .map(|j| run.samples() as f64 / independent_samples(&thinned(j)))
                .fold(1.0, f64::max)
        };
        slowest(&run.inputs).min(slowest(&run.outputs))
    }

    /// About `samples` in all: the most excited segment of each run. Rather than cut many runs very
    /// short, it leaves some of them out.
    pub fn informative(&self, samples: usize) -> Self {
        const SHORTEST: usize = 300;
        /// A segment is made longer until it holds so many independent values.
        const INDEPENDENT_VALUES: f64 = 10.0;
        const LARGEST_EXTENSION: usize = 4;
        let samples = ((INDEPENDENT_VALUES * self.memory()) as usize)
            .clamp(samples, LARGEST_EXTENSION * samples);
        let share = samples as f64 / self.samples() as f64;
        let mut credit = SHORTEST as f64;
        let part = |run: &Run| {
            let due = share * run.samples() as f64;
            let length = (due.ceil() as usize).max(SHORTEST).min(run.samples());
            credit += due;
            (credit + 1.0 >= length as f64).then(|| {
                credit -= length as f64;
                run.most_excited(length)
            })
        };
        Self { runs: self.runs.iter().filter_map(part).collect(), ..self.clone() }
    }

    /// The whole, unless it is much longer than this.
    pub fn part(&self, samples: usize) -> Self {
        if 2 * self.samples() > 3 * samples { self.informative(samples) } else { self.clone() }
    }

    /// The first `samples` of each run.
    pub fn starts(&self, samples: usize) -> Self {
        self.with_runs(|run| run.stretch(0..samples.min(run.samples())))
    }
}
