//! Exact sensitivities of any block, by forward differentiation.
//!
//! Each block records one sample of itself as sums, products, curves and filters. A pass through that graph
//! gives every signal its value and a row of *lanes*: its derivative by each parameter and each initial
//! state.

mod filter;
mod forward;
mod operation;
mod segment;

use std::ops::Range;

use filter::{By, Path, Shift};
pub use forward::{ForwardPass, STRETCH};
use operation::Operation;
use segment::{Segment, State};

use super::{Curve, Filter};
use crate::numeric::simd::WIDTH;
use crate::numeric::{Columns, Matrix};

/// What every block can do, apart from responding.
pub trait Element {
    fn inputs(&self) -> usize;
    fn outputs(&self) -> usize;

    /// The block as lines of text, between signals with these names.
    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String>;

    /// In the order in which [`Self::record`] meets them.
    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        Vec::new()
    }

    /// Brings what is derived from the parameters up to date.
    fn refresh(&mut self) {}

    /// Adds one sample's work to the graph, with its states in their usual order. Returns the outputs.
    fn record<'a>(&'a self, graph: &mut Graph<'a>, inputs: &[Signal]) -> Vec<Signal>;

    /// Whether its parameters make a usable block: a stable filter, or knots in order.
    fn is_sound(&self) -> bool {
        true
    }
}

/// What every static block can do.
pub trait Map: Element {
    fn apply(&self, input: &[f64], output: &mut [f64]);

    fn apply_to_rows(&self, inputs: &Matrix) -> Matrix {
        let samples = inputs.transpose();
        let mut outputs = Matrix::zeros(self.outputs(), inputs.nrows());
        let results = outputs.as_mut_slice().chunks_mut(self.outputs());
        for (input, output) in samples.as_slice().chunks(self.inputs()).zip(results) {
            self.apply(input, output);
        }
        outputs.transpose()
    }
}

/// A coefficient that is exactly 0 or ±1 is structure; any other is a parameter.
pub fn is_free(coefficient: f64) -> bool {
    coefficient != 0.0 && coefficient.abs() != 1.0
}

pub fn free<'a>(coefficients: impl IntoIterator<Item = &'a mut f64>) -> Vec<&'a mut f64> {
    coefficients.into_iter().filter(|coefficient| is_free(**coefficient)).collect()
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Signal(usize);

/// What a lane is the derivative by.
#[derive(Debug, Clone, PartialEq)]
pub enum Lane {
    /// Kept free, for whoever wants a value beside its derivatives.
    Value,
    Parameter(usize),
    /// These entries of the initial state, all moved together.
    States(Range<usize>),
}

/// coefficient × signal, with the coefficient's derivative in each lane where it has one.
pub struct Term {
    pub signal: Signal,
    pub coefficient: f64,
    pub derivatives: Vec<(usize, f64)>,
}

impl Term {
    pub fn fixed(coefficient: f64, signal: Signal) -> Self {
        Self { signal, coefficient, derivatives: Vec::new() }
    }
}

/// A delay between two signals.
struct Queue {
    input: usize,
    output: usize,
    /// Its part of the whole state.
    entries: Range<usize>,
    lane: Option<usize>,
}

enum Stage<'a> {
    Segment(Segment<'a>),
    Filter(Path<'a>),
    Queue(Queue),
}

impl Stage<'_> {
    fn operands(&self) -> Vec<usize> {
        match self {
            Self::Segment(Segment { operations, states }) => {
                let read = operations.iter().flat_map(|(_, operation)| operation.operands());
                read.chain(states.iter().map(|state| state.next)).collect()
            }
            Self::Filter(Path { input, .. }) | Self::Queue(Queue { input, .. }) => vec![*input],
        }
    }
}

#[derive(Default)]
pub struct Graph<'a> {
    lanes: Vec<Lane>,
    parameters: usize,
    signals: usize,
    /// The entries of the state that have been met so far.
    entries: usize,
    /// Whether what waits in a delay gets a lane.
    free_queues: bool,
    stages: Vec<Stage<'a>>,
}

impl<'a> Graph<'a> {
    pub const ONE: Signal = Signal(0);

    /// Returns the graph and its input signals.
    pub fn new(inputs: usize, free_queues: bool) -> (Self, Vec<Signal>) {
        let graph =
            Self { lanes: vec![Lane::Value], signals: 1 + inputs, free_queues, ..Self::default() };
        (graph, (1..=inputs).map(Signal).collect())
    }

    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// The lane of the next parameter.
    pub fn parameter(&mut self) -> usize {
        self.lanes.push(Lane::Parameter(self.parameters));
        self.parameters += 1;
        self.lanes.len() - 1
    }

    /// `sign` × coefficient × signal, where the coefficient is the next parameter if it [`is_free`].
    pub fn term(&mut self, sign: f64, coefficient: f64, signal: Signal) -> Term {
        let derivatives =
            if is_free(coefficient) { vec![(self.parameter(), sign)] } else { Vec::new() };
        Term { signal, coefficient: sign * coefficient, derivatives }
    }

    fn signal(&mut self) -> Signal {
        self.signals += 1;
        Signal(self.signals - 1)
    }

    /// The one that is being recorded.
    fn segment(&mut self) -> &mut Segment<'a> {
        if !matches!(self.stages.last(), Some(Stage::Segment(_))) {
            self.stages.push(Stage::Segment(Segment::default()));
        }
        let Some(Stage::Segment(segment)) = self.stages.last_mut() else { unreachable!() };
        segment
    }

    fn push(&mut self, operation: Operation<'a>) -> Signal {
        let signal = self.signal();
        self.segment().operations.push((signal.0, operation));
        signal
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> Signal {
        let (mut weights, mut derivatives) = (Vec::new(), Vec::new());
        for Term { signal, coefficient, derivatives: own } in terms {
            weights.extend((coefficient != 0.0).then_some((signal.0, coefficient)));
            derivatives
                .extend(own.into_iter().map(|(lane, derivative)| (signal.0, lane, derivative)));
        }
        if let ([(signal, 1.0)], []) = (&weights[..], &derivatives[..]) {
            return Signal(*signal);
        }
        self.push(Operation::Sum { terms: weights, derivatives })
    }

    /// Σ matrix × signals. The matrices' free entries are parameters, column by column.
    pub fn products(&mut self, parts: &[(&Matrix, &[Signal])]) -> Vec<Signal> {
        let mut rows: Vec<Vec<Term>> = (0..parts[0].0.nrows()).map(|_| Vec::new()).collect();
        for (matrix, signals) in parts {
            for (column, signal) in matrix.column_iter().zip(*signals) {
                rows.iter_mut()
                    .zip(column)
                    .for_each(|(row, entry)| row.push(self.term(1.0, *entry, *signal)));
            }
        }
        rows.into_iter().map(|terms| self.sum(terms)).collect()
    }

    /// A polynomial's terms share their first factors, so each product is made once.
    pub fn product(&mut self, a: Signal, b: Signal) -> Signal {
        if a == Self::ONE {
            return b;
        }
        let is_same = |operation: &Operation| matches!(operation, Operation::Product(x, y) if (*x, *y) == (a.0, b.0));
        match self.segment().operations.iter().find(|(_, operation)| is_same(operation)) {
            Some((known, _)) => Signal(*known),
            None => self.push(Operation::Product(a.0, b.0)),
        }
    }

    pub fn curve(&mut self, curve: &'a Curve, input: Signal) -> Signal {
        let first = self.lanes.len();
        for _ in curve.clone().parameters_mut() {
            self.parameter();
        }
        self.push(Operation::Curve { curve, input: input.0, lanes: first..self.lanes.len() })
    }

    pub fn opaque(&mut self, map: &'a dyn Map, inputs: &[Signal]) -> Vec<Signal> {
        let inputs: Vec<usize> = inputs.iter().map(|signal| signal.0).collect();
        (0..map.outputs())
            .map(|output| self.push(Operation::Opaque { map, inputs: inputs.clone(), output }))
            .collect()
    }

    fn next_entries(&mut self, count: usize) -> Range<usize> {
        self.entries += count;
        self.entries - count..self.entries
    }

    /// One lane for the initial values of all these entries.
    fn state_lane(&mut self, entries: Range<usize>) -> usize {
        self.lanes.push(Lane::States(entries));
        self.lanes.len() - 1
    }

    /// States whose initial values are unknowns. No filter or queue may come between this and [`Self::carry`].
    pub fn states(&mut self, count: usize) -> Vec<Signal> {
        let first = self.entries;
        let state = |entry: usize| {
            let (signal, lane) = (self.signal(), self.state_lane(entry..entry + 1));
            self.segment().states.push(State { signal: signal.0, entry, lane, next: signal.0 });
            self.entries += 1;
            signal
        };
        (first..first + count).map(state).collect()
    }

    /// A long filter without poles would have a lane for each of its first outputs, so its initial state gets none.
    pub fn filter(&mut self, filter: &'a Filter, input: Signal) -> Signal {
        let (b, a) = filter.coefficients();
        let (entries, mut shifts) = (self.next_entries(b.len() - 1), Vec::new());
        const SHORT: usize = 4;
        let has_lanes = filter.denominator().len() > 1 || entries.len() <= SHORT;
        for (lag, entry) in entries.clone().enumerate().filter(|_| has_lanes) {
            shifts.push(Shift { lane: self.state_lane(entry..entry + 1), by: By::State, lag });
        }
        for lag in 0..b.len() {
            for (coefficient, by) in [(b[lag], By::Numerator), (a[lag], By::Denominator)] {
                shifts.extend(is_free(coefficient).then(|| Shift {
                    lane: self.parameter(),
                    by,
                    lag,
                }));
            }
        }
        let output = self.signal();
        let path = Path { filter, input: input.0, output: output.0, entries, shifts };
        self.stages.push(Stage::Filter(path));
        output
    }

    /// The signal, `samples` later.
    pub fn queue(&mut self, input: Signal, samples: usize) -> Signal {
        if samples == 0 {
            return input;
        }
        let entries = self.next_entries(samples);
        let lane = self.free_queues.then(|| self.state_lane(entries.clone()));
        let output = self.signal();
        self.stages.push(Stage::Queue(Queue { input: input.0, output: output.0, entries, lane }));
        output
    }

    /// Gives each of the latest states its value at the next sample.
    pub fn carry(&mut self, next: &[Signal]) {
        for (state, next) in self.segment().states.iter_mut().rev().zip(next.iter().rev()) {
            state.next = next.0;
        }
    }

    /// Of one sample, in units of about a nanosecond.
    pub fn work(&self, derivatives: bool) -> f64 {
        let batches = self.lanes.len().div_ceil(WIDTH) as f64;
        let of_stage = |stage: &Stage| match stage {
            Stage::Segment(segment) => segment.work(batches),
            Stage::Filter(Path { entries, shifts, .. }) => {
                let order = entries.len() as f64;
                [3.0 + 0.4 * order, 4.0 + order + 0.7 * shifts.len() as f64]
            }
            Stage::Queue(_) => [1.0, 0.0],
        };
        let works = self.stages.iter().map(of_stage);
        works.map(|[values, more]| values + if derivatives { more } else { 0.0 }).sum()
    }

    /// The values of `signals` during a run from `state`: one column for each.
    pub fn run(&self, state: &[f64], inputs: &Matrix, signals: &[Signal]) -> Matrix {
        let mut pass = ForwardPass::new(self, state, &[]);
        let mut values = Matrix::zeros(inputs.nrows(), signals.len());
        for first in (0..inputs.nrows()).step_by(STRETCH) {
            pass.compute(inputs, first);
            let count = STRETCH.min(inputs.nrows() - first);
            for (j, signal) in signals.iter().enumerate() {
                values.col_mut(j)[first..][..count].copy_from_slice(&pass.values(*signal)[..count]);
            }
        }
        values
    }

    /// Runs its carried states on under a constant input until they stand still, or for so many samples.
    pub fn settle(&self, state: &mut [f64], input: &[f64], most: usize) {
        let carried: Vec<&State> = self.segments().flat_map(|segment| &segment.states).collect();
        let inputs = Matrix::from_fn(STRETCH, input.len(), |_, j| input[j]);
        let mut pass = ForwardPass::new(self, state, &[]);
        for k in 0..most {
            if k % STRETCH == 0 {
                pass.compute(&inputs, 0);
            }
            let mut is_moving = false;
            for own in &carried {
                let new = pass.values(Signal(own.next))[k % STRETCH];
                let old = std::mem::replace(&mut state[own.entry], new);
                is_moving |= (old - new).abs() > 1e-13 * (1.0 + old.abs());
            }
            if !is_moving {
                return;
            }
        }
    }

    fn segments(&self) -> impl Iterator<Item = &Segment<'a>> {
        self.stages.iter().filter_map(|stage| match stage {
            Stage::Segment(segment) => Some(segment),
            _ => None,
        })
    }

    /// Each curve, with the signal that it acts on.
    pub fn curves(&self) -> impl Iterator<Item = (&'a Curve, Signal)> {
        let operations = self.segments().flat_map(|segment| &segment.operations);
        operations.filter_map(|(_, operation)| match operation {
            Operation::Curve { curve, input, .. } => Some((*curve, Signal(*input))),
            _ => None,
        })
    }
}
