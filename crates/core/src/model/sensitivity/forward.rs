//! Runs a graph forward, a stretch of samples at a time, so that its signals stay in the cache.
//!
//! A signal keeps only the batches of lanes that can be other than zero, each as one row of samples.

use super::filter::FilterRun;
use super::segment::SegmentRun;
use super::{Graph, Queue, Signal, Stage};
use crate::numeric::simd::{Batch, WIDTH};
use crate::numeric::{Columns, Matrix};

/// The samples computed at once.
pub const STRETCH: usize = 64;

/// One stretch of a signal. In its last cell a state waits for the next stretch.
pub(super) type Row<T> = [T; STRETCH + 1];

/// Every signal over the present stretch.
pub(super) struct Cells {
    pub values: Vec<Row<f64>>,
    pub batches: Vec<Row<Batch>>,
    /// For each signal, the batches that it keeps, in order, each with its place among the rows.
    pub kept: Vec<Vec<(usize, usize)>>,
}

impl Cells {
    /// Gives a signal the batches of these lanes, and all that these other signals have.
    pub fn keep(&mut self, signal: usize, lanes: &[usize], sources: &[usize]) {
        let inherited = sources.iter().flat_map(|source| &self.kept[*source]).map(|kept| kept.0);
        let mut batches: Vec<usize> = inherited.chain(lanes.iter().map(|l| l / WIDTH)).collect();
        batches.sort_unstable();
        batches.dedup();
        let first = self.batches.len();
        self.batches.resize(first + batches.len(), [Batch::default(); STRETCH + 1]);
        self.kept[signal] = batches.into_iter().zip(first..).collect();
    }

    /// Of a batch that the signal keeps.
    pub fn place(&self, signal: usize, batch: usize) -> usize {
        let found = self.kept[signal].iter().find(|(own, _)| *own == batch);
        found.expect("a signal keeps every batch that reaches it").1
    }

    /// The place of each batch of `source`, and that of the same batch of `target`.
    pub fn pairs(&self, source: usize, target: usize) -> Vec<[usize; 2]> {
        self.kept[source].iter().map(|(batch, from)| [*from, self.place(target, *batch)]).collect()
    }
}

/// A delay in mid-run. What waits of the values, and of each batch, is a ring.
struct QueueRun {
    values: Vec<f64>,
    batches: Vec<([usize; 2], Vec<Batch>)>,
    /// The place in each ring of what has waited longest.
    oldest: usize,
}

impl QueueRun {
    fn new(queue: &Queue, state: &[f64], cells: &mut Cells, derivatives: bool) -> Self {
        let lane = queue.lane.filter(|_| derivatives);
        cells.keep(queue.output, lane.as_slice(), &[queue.input]);
        let line = |&(batch, to): &(usize, usize)| {
            let from = cells.kept[queue.input].iter().find(|(own, _)| *own == batch);
            let first = Batch(std::array::from_fn(|i| f64::from(lane == Some(batch * WIDTH + i))));
            ([from.map_or(ZEROS, |from| from.1), to], vec![first; queue.entries.len()])
        };
        let batches = cells.kept[queue.output].iter().map(line).collect();
        Self { values: state[queue.entries.clone()].to_vec(), batches, oldest: 0 }
    }

    fn compute(&mut self, queue: &Queue, cells: &mut Cells) {
        fn delay<T: Copy>(rows: &mut [Row<T>], [from, to]: [usize; 2], line: &mut [T], at: usize) {
            let Ok([from, to]) = rows.get_disjoint_mut([from, to]) else { return };
            let (length, mut at) = (line.len(), at);
            for (old, new) in to.iter_mut().zip(&from[..STRETCH]) {
                *old = std::mem::replace(&mut line[at], *new);
                at = if at + 1 == length { 0 } else { at + 1 };
            }
        }
        delay(&mut cells.values, [queue.input, queue.output], &mut self.values, self.oldest);
        for (places, line) in &mut self.batches {
            delay(&mut cells.batches, *places, line, self.oldest);
        }
        self.oldest = (self.oldest + STRETCH) % self.values.len();
    }
}

/// The place of a row of batches that stays zero.
const ZEROS: usize = 0;

enum Step<'a> {
    Segment(SegmentRun<'a>),
    Filter(FilterRun<'a>),
    Queue(&'a Queue, QueueRun),
}

/// A graph in mid-run.
pub struct ForwardPass<'a> {
    cells: Cells,
    steps: Vec<Step<'a>>,
}

impl<'a> ForwardPass<'a> {
    /// Begins a run from `state`. Every signal gets its values, and those in `differentiated` their derivatives too.
    pub fn new(graph: &'a Graph<'a>, state: &[f64], differentiated: &[Signal]) -> Self {
        let mut cells = Cells {
            values: vec![[0.0; STRETCH + 1]; graph.signals],
            batches: vec![[Batch::default(); STRETCH + 1]],
            kept: vec![Vec::new(); graph.signals],
        };
        cells.values[Graph::ONE.0].fill(1.0);
        let derivatives = !differentiated.is_empty();
        let step = |(place, stage): (usize, &'a Stage)| match stage {
            Stage::Filter(path) => {
                Step::Filter(FilterRun::new(path, state, &mut cells, derivatives))
            }
            Stage::Queue(queue) => {
                Step::Queue(queue, QueueRun::new(queue, state, &mut cells, derivatives))
            }
            Stage::Segment(segment) => {
                let mut run = SegmentRun::new(segment, state, &mut cells);
                if derivatives {
                    let later = graph.stages[place + 1..].iter().flat_map(Stage::operands);
                    let wanted: Vec<usize> =
                        later.chain(differentiated.iter().map(|signal| signal.0)).collect();
                    run.differentiate(&wanted, &mut cells);
                }
                Step::Segment(run)
            }
        };
        let steps = graph.stages.iter().enumerate().map(step).collect();
        Self { cells, steps }
    }

    /// Over the stretch just computed.
    #[inline(always)]
    pub fn values(&self, signal: Signal) -> &[f64] {
        &self.cells.values[signal.0][..STRETCH]
    }

    /// Over the stretch just computed: each batch that can be other than zero, with its number.
    pub fn derivatives(&self, signal: Signal) -> impl Iterator<Item = (usize, &[Batch])> {
        let rows = self.cells.kept[signal.0].iter();
        rows.map(|(batch, place)| (*batch, &self.cells.batches[*place][..STRETCH]))
    }

    /// The stretch that begins at this sample. Past the last input, its cells mean nothing.
    pub fn compute(&mut self, inputs: &Matrix, first: usize) {
        let count = STRETCH.min(inputs.nrows() - first);
        for j in 0..inputs.ncols() {
            self.cells.values[1 + j][..count].copy_from_slice(&inputs.col(j)[first..][..count]);
        }
        for step in &mut self.steps {
            match step {
                Step::Segment(run) => run.compute(&mut self.cells),
                Step::Filter(run) => run.compute(&mut self.cells),
                Step::Queue(queue, run) => run.compute(queue, &mut self.cells),
            }
        }
    }
}
