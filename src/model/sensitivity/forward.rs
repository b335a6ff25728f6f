//! Runs a graph forward, a stretch of samples at a time.
//!
//! A signal keeps only the batches of lanes that can be other than zero, each as one run of samples. So
//! blocks in series work through a stretch that stays in the cache; a loop goes sample by sample.

use std::ops::Range;

use super::filter::FilterRun;
use super::{Graph, Operation, Signal};
use crate::model::Curve;
use crate::numeric::simd::{Batch, Lanes, WIDTH};
use crate::numeric::{Columns, Matrix};

/// The samples computed at once, where no loop forbids it.
pub const STRETCH: usize = 64;

/// How one batch of an operation's result is made. Places are indices into the pass's batches.
pub(super) struct Row {
    pub batch: usize,
    pub place: usize,
    /// The same batch of each operand, and its weight in a sum.
    pub sources: Vec<(usize, f64)>,
    /// The place of a value, and what it adds to this batch.
    own: Vec<(usize, Batch)>,
}

/// What an operation keeps from one stretch to the next.
enum Memory {
    None,
    Filter(FilterRun),
    /// The waiting values, the waiting batches of each row, and the place of the oldest.
    Queue(Vec<f64>, Vec<Batch>, usize),
}

/// A graph in mid-run.
pub struct ForwardPass<'a> {
    graph: &'a Graph<'a>,
    derivatives: bool,
    stretch: usize,
    values: Vec<f64>,
    /// The first stretch of these stays zero, for every batch that a signal lacks.
    batches: Vec<Batch>,
    /// For each signal, the place of each batch.
    places: Vec<Vec<usize>>,
    steps: Vec<(Vec<Row>, Memory)>,
    /// Each batch of each state, with the place of its next value.
    carries: Vec<(usize, usize)>,
    carried: (Vec<f64>, Vec<Batch>),
    computed: usize,
}

pub(super) fn one_hot(lane: usize, batch: usize, value: f64) -> Batch {
    Batch(std::array::from_fn(|i| if batch * WIDTH + i == lane { value } else { 0.0 }))
}

impl<'a> ForwardPass<'a> {
    /// Begins a run from `state`; with `derivatives` false, of the values alone.
    pub fn new(graph: &'a Graph<'a>, state: &[f64], derivatives: bool) -> Self {
        let stretch = if graph.carries.is_empty() { STRETCH } else { 1 };
        let mut size = stretch;
        let live = if derivatives { graph.live_batches() } else { vec![Vec::new(); graph.signals] };
        let mut place = |live: &bool| if *live { (size, size += stretch).0 } else { 0 };
        let places: Vec<Vec<usize>> =
            live.iter().map(|live| live.iter().map(&mut place).collect()).collect();
        let kept = |signal: usize| {
            places[signal].iter().copied().enumerate().filter(|(_, place)| *place > 0)
        };

        let (mut values, mut batches) =
            (vec![0.0; stretch * graph.signals], vec![Batch::default(); size]);
        values[..stretch].fill(1.0);
        for &(signal, entry, lane) in &graph.states {
            values[signal] = state[entry];
            kept(signal).for_each(|(batch, place)| batches[place] = one_hot(lane, batch, 1.0));
        }
        let step = |(target, operation): &(usize, Operation)| {
            let row = |(batch, place): (usize, usize)| {
                let mut sources: Vec<(usize, f64)> = operation
                    .operands()
                    .iter()
                    .map(|(signal, weight)| (places[*signal][batch], *weight))
                    .collect();
                let mut own = Vec::new();
                if let Operation::Sum { derivatives, .. } = operation {
                    sources.retain(|(place, _)| *place > 0);
                    let here = derivatives.iter().filter(|(_, lane, _)| lane / WIDTH == batch);
                    own.extend(here.map(|(signal, lane, size)| {
                        (signal * stretch, one_hot(*lane, batch, *size))
                    }));
                }
                Row { batch, place, sources, own }
            };
            let rows: Vec<Row> = kept(*target).map(row).collect();
            let memory = match operation {
                Operation::Filter { filter, entries, .. } => {
                    Memory::Filter(FilterRun::new(filter, &state[entries.clone()], rows.len()))
                }
                Operation::Queue { entries, lane, .. } => {
                    let waiting = |row: &Row| {
                        vec![
                            lane.map_or(Batch::default(), |lane| one_hot(lane, row.batch, 1.0));
                            entries.len()
                        ]
                    };
                    Memory::Queue(
                        state[entries.clone()].to_vec(),
                        rows.iter().flat_map(waiting).collect(),
                        0,
                    )
                }
                _ => Memory::None,
            };
            (rows, memory)
        };
        let steps = graph.operations.iter().map(step).collect();
        let carries: Vec<(usize, usize)> = graph
            .carries
            .iter()
            .flat_map(|&(state, next)| kept(state).map(move |(batch, place)| (place, next, batch)))
            .map(|(place, next, batch)| (place, places[next][batch]))
            .collect();
        let carried = (vec![0.0; graph.carries.len()], vec![Batch::default(); carries.len()]);
        Self {
            graph,
            derivatives,
            stretch,
            values,
            batches,
            places,
            steps,
            carries,
            carried,
            computed: 0,
        }
    }

    /// The first `samples` samples, in pieces that [`Self::compute`] takes.
    pub fn stretches(&self, samples: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let stretch = self.stretch;
        (0..samples).step_by(stretch).map(move |first| first..samples.min(first + stretch))
    }

    /// The batches in which a signal has derivatives.
    pub fn live(&self, signal: Signal) -> impl Iterator<Item = usize> {
        self.places[signal.0]
            .iter()
            .enumerate()
            .filter(|(_, place)| **place > 0)
            .map(|(batch, _)| batch)
    }

    /// Over the stretch just computed.
    #[inline(always)]
    pub fn values(&self, signal: Signal) -> &[f64] {
        &self.values[signal.0 * self.stretch..][..self.stretch]
    }

    /// Over the stretch just computed.
    #[inline(always)]
    pub fn derivatives(&self, signal: Signal, batch: usize) -> &[Batch] {
        &self.batches[self.places[signal.0][batch]..][..self.stretch]
    }

    #[inline(always)]
    pub fn compute(&mut self, inputs: &Matrix, samples: Range<usize>) {
        // With the length known, a loop's single sample is compiled without loops over samples.
        if self.stretch == 1 {
            if self.computed > 0 {
                self.carry();
            }
            self.step(inputs, samples.start, 1, 1);
        } else {
            self.step(inputs, samples.start, samples.len(), STRETCH);
        }
        self.computed += 1;
    }

    #[inline(always)]
    fn step(&mut self, inputs: &Matrix, first: usize, count: usize, stretch: usize) {
        let (values, batches) = (&mut self.values[..], &mut self.batches[..]);
        for j in 0..inputs.ncols() {
            values[(1 + j) * stretch..][..count].copy_from_slice(&inputs.col(j)[first..][..count]);
        }
        for ((target, operation), (rows, memory)) in
            self.graph.operations.iter().zip(&mut self.steps)
        {
            let (earlier, result) = values.split_at_mut(target * stretch);
            let (earlier, result) = (&*earlier, &mut result[..count]);
            let of = |signal: usize| &earlier[signal * stretch..][..count];
            match (operation, memory) {
                (Operation::Sum { terms, .. }, _) => {
                    sum(result, earlier, terms, stretch);
                    for row in rows.iter() {
                        for k in 0..count {
                            let mut sum = Batch::default();
                            for (place, adds) in &row.own {
                                sum = sum.plus(earlier[place + k], *adds);
                            }
                            for (place, weight) in &row.sources {
                                sum = sum.plus(*weight, batches[place + k]);
                            }
                            batches[row.place + k] = sum;
                        }
                    }
                }
                (Operation::Product(a, b), _) => {
                    for (k, (a, b)) in of(*a).iter().zip(of(*b)).enumerate() {
                        result[k] = a * b;
                        chain(batches, rows, k, &[*b, *a]);
                    }
                }
                (Operation::Curve { curve, input, .. }, _) if !self.derivatives => {
                    curve.apply(of(*input), result)
                }
                (Operation::Curve { curve, input, lanes }, _) => {
                    let places = &self.places[*target];
                    let mut own = [(0, 0.0); Curve::MOST_ACTIVE];
                    for (k, x) in of(*input).iter().enumerate() {
                        let mut count = 0;
                        let slope;
                        (result[k], slope) = curve.evaluate(*x, |i, derivative| {
                            own[count] = (lanes.start + i, derivative);
                            count += 1;
                        });
                        chain(batches, rows, k, &[slope]);
                        for (lane, derivative) in &own[..count] {
                            batches[places[lane / WIDTH] + k].0[lane % WIDTH] += derivative;
                        }
                    }
                }
                (Operation::Opaque { map, inputs, output }, _) => {
                    for (k, result) in result.iter_mut().enumerate() {
                        let point: Vec<f64> = inputs.iter().map(|input| of(*input)[k]).collect();
                        let at = |moved: usize, step: f64| {
                            let (mut point, mut outputs) =
                                (point.clone(), vec![0.0; map.outputs()]);
                            point[moved] += step;
                            map.apply(&point, &mut outputs);
                            outputs[*output]
                        };
                        let slope = |i: usize| {
                            let step = 1e-5 * (1.0 + point[i].abs());
                            (at(i, step) - at(i, -step)) / (2.0 * step)
                        };
                        *result = at(0, 0.0);
                        let slopes: Vec<f64> =
                            (0..point.len()).filter(|_| !rows.is_empty()).map(slope).collect();
                        chain(batches, rows, k, &slopes);
                    }
                }
                (Operation::Filter { filter, input, shifts, .. }, Memory::Filter(run)) => {
                    run.compute(filter, of(*input), result, batches, rows);
                    if self.derivatives {
                        run.own_derivatives(
                            filter,
                            shifts,
                            [of(*input), result],
                            batches,
                            &self.places[*target],
                        );
                    }
                }
                (
                    Operation::Queue { input, .. },
                    Memory::Queue(waiting, waiting_batches, oldest),
                ) => {
                    for (k, x) in of(*input).iter().enumerate() {
                        result[k] = std::mem::replace(&mut waiting[*oldest], *x);
                        for (i, row) in rows.iter().enumerate() {
                            let slot = &mut waiting_batches[i * waiting.len() + *oldest];
                            batches[row.place + k] =
                                std::mem::replace(slot, batches[row.sources[0].0 + k]);
                        }
                        *oldest = if *oldest + 1 == waiting.len() { 0 } else { *oldest + 1 };
                    }
                }
                _ => unreachable!("each operation has its own kind of memory"),
            }
        }
    }

    /// A state may take another's value, so all are read before any is written.
    #[inline(always)]
    fn carry(&mut self) {
        #[inline(always)]
        fn carry<T: Lanes>(cells: &mut [T], pairs: &[(usize, usize)], held: &mut [T], flush: bool) {
            for (held, (_, next)) in held.iter_mut().zip(pairs) {
                *held = if flush { cells[*next].flushed() } else { cells[*next] };
            }
            for (held, (state, _)) in held.iter().zip(pairs) {
                cells[*state] = *held;
            }
        }
        let flush = self.computed.is_multiple_of(32);
        carry(&mut self.values, &self.graph.carries, &mut self.carried.0, flush);
        carry(&mut self.batches, &self.carries, &mut self.carried.1, flush);
    }
}

#[inline(always)]
fn sum(result: &mut [f64], values: &[f64], terms: &[(usize, f64)], stretch: usize) {
    if let [only] = result {
        *only =
            terms.iter().fold(0.0, |sum, (signal, weight)| sum + weight * values[signal * stretch]);
        return;
    }
    result.fill(0.0);
    for (signal, weight) in terms {
        for (sum, x) in result.iter_mut().zip(&values[signal * stretch..]) {
            *sum += weight * x;
        }
    }
}

/// The chain rule at one sample, with the result's slope by each operand.
#[inline(always)]
fn chain(batches: &mut [Batch], rows: &[Row], k: usize, slopes: &[f64]) {
    for row in rows {
        let mut sum = Batch::default();
        for (slope, (place, _)) in slopes.iter().zip(&row.sources) {
            sum = sum.plus(*slope, batches[place + k]);
        }
        batches[row.place + k] = sum;
    }
}
