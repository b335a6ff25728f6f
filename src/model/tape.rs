//! Exact sensitivities of any block, by forward differentiation.
//!
//! Each block records one sample of itself as sums, products and curves. Replaying that tape carries
//! every signal as a row of *lanes*: its value, then its derivative by each parameter and each initial
//! state. Lanes are numbered in the order of recording, so a signal needs only those before it.

use super::Curve;
use super::static_map::Map;
use crate::numeric::Matrix;

/// Lanes are handled this many at a time.
const BATCH: usize = 8;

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

    /// Adds one sample's work to the tape, with its states in their usual order. Returns the outputs.
    fn record<'a>(&'a self, tape: &mut Tape<'a>, inputs: &[Signal]) -> Vec<Signal>;

    /// Whether its parameters make a usable block: a stable filter, or knots in order.
    fn is_sound(&self) -> bool {
        true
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
    Value,
    Parameter(usize),
    /// These entries of the initial state, all moved together.
    States(std::ops::Range<usize>),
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

enum Operation<'a> {
    Sum {
        terms: Vec<(usize, f64)>,
        derivatives: Vec<(usize, usize, f64)>,
    },
    Product(usize, usize),
    Curve {
        curve: &'a Curve,
        input: usize,
        first_lane: usize,
    },
    /// One output of a map that has no formula to record; its slopes are taken by differences.
    Opaque {
        map: &'a dyn Map,
        inputs: Vec<usize>,
        output: usize,
    },
}

pub struct Tape<'a> {
    lanes: Vec<Lane>,
    parameters: usize,
    /// Whether what waits in a delay gets a lane.
    free_queues: bool,
    /// For each signal, the lanes that may be other than zero.
    widths: Vec<usize>,
    operations: Vec<(usize, Operation<'a>)>,
    /// Each state's signal and lane.
    states: Vec<(usize, Option<usize>)>,
    carries: Vec<(usize, usize)>,
}

impl<'a> Tape<'a> {
    pub const ONE: Signal = Signal(0);

    /// Returns the tape and its input signals.
    pub fn new(inputs: usize, free_queues: bool) -> (Self, Vec<Signal>) {
        let (operations, states, carries) = (Vec::new(), Vec::new(), Vec::new());
        let widths = vec![1; 1 + inputs];
        let tape = Self {
            lanes: vec![Lane::Value],
            parameters: 0,
            free_queues,
            widths,
            operations,
            states,
            carries,
        };
        (tape, (1..=inputs).map(Signal).collect())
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

    fn signal(&mut self, width: usize) -> Signal {
        self.widths.push(width);
        Signal(self.widths.len() - 1)
    }

    fn push(&mut self, width: usize, operation: Operation<'a>) -> Signal {
        let signal = self.signal(width);
        self.operations.push((signal.0, operation));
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
        let width = derivatives.iter().map(|(_, lane, _)| lane + 1).max().unwrap_or(1);
        self.push(width, Operation::Sum { terms: weights, derivatives })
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

    pub fn product(&mut self, a: Signal, b: Signal) -> Signal {
        if a == Self::ONE { b } else { self.push(1, Operation::Product(a.0, b.0)) }
    }

    pub fn curve(&mut self, curve: &'a Curve, input: Signal) -> Signal {
        let (first_lane, count) = (self.lanes.len(), curve.clone().parameters_mut().len());
        let last = (0..count).map(|_| self.parameter()).last();
        self.push(
            last.map_or(1, |lane| lane + 1),
            Operation::Curve { curve, input: input.0, first_lane },
        )
    }

    pub fn opaque(&mut self, map: &'a dyn Map, inputs: &[Signal]) -> Vec<Signal> {
        let inputs: Vec<usize> = inputs.iter().map(|signal| signal.0).collect();
        (0..map.outputs())
            .map(|output| self.push(1, Operation::Opaque { map, inputs: inputs.clone(), output }))
            .collect()
    }

    /// States whose initial values get one lane between them, or none.
    fn tied_states(&mut self, count: usize, free: bool) -> Vec<Signal> {
        let lane = (free && count > 0).then_some(self.lanes.len());
        self.lanes.extend(lane.map(|_| Lane::States(self.states.len()..self.states.len() + count)));
        let signals: Vec<Signal> =
            (0..count).map(|_| self.signal(lane.map_or(1, |lane| lane + 1))).collect();
        self.states.extend(signals.iter().map(|signal| (signal.0, lane)));
        signals
    }

    /// States whose initial values are unknowns.
    pub fn states(&mut self, count: usize) -> Vec<Signal> {
        (0..count).flat_map(|_| self.tied_states(1, true)).collect()
    }

    /// States that only remember past inputs, and so are soon forgotten: they get no lanes.
    pub fn memories(&mut self, count: usize) -> Vec<Signal> {
        self.tied_states(count, false)
    }

    /// The signal, `samples` later.
    pub fn queue(&mut self, input: Signal, samples: usize) -> Signal {
        let line = [self.tied_states(samples, self.free_queues), vec![input]].concat();
        self.carry(&line[..samples], &line[1..]);
        line[0]
    }

    /// Gives each state its value at the next sample.
    pub fn carry(&mut self, states: &[Signal], next: &[Signal]) {
        self.carries.extend(states.iter().zip(next).map(|(state, next)| (state.0, next.0)));
    }

    /// Begins a run from `state`; with `derivatives` false, of the values alone.
    pub fn player(&self, state: &[f64], derivatives: bool) -> Player<'_> {
        let mut widths = if derivatives { self.widths.clone() } else { vec![1; self.widths.len()] };
        loop {
            let before = widths.clone();
            for (target, operation) in &self.operations {
                let widest = match operation {
                    Operation::Sum { terms, .. } => {
                        terms.iter().map(|(source, _)| widths[*source]).max()
                    }
                    Operation::Product(a, b) => Some(widths[*a].max(widths[*b])),
                    Operation::Curve { input, .. } => Some(widths[*input]),
                    Operation::Opaque { inputs, .. } => {
                        inputs.iter().map(|input| widths[*input]).max()
                    }
                };
                widths[*target] = widths[*target].max(widest.unwrap_or(1));
            }
            self.carries
                .iter()
                .rev()
                .for_each(|(state, next)| widths[*state] = widths[*state].max(widths[*next]));
            if widths == before {
                break;
            }
        }
        let stride = self.lanes.len().div_ceil(BATCH);
        let mut rows = vec![[0.0; BATCH]; stride * widths.len()];
        rows[0][0] = 1.0;
        for ((signal, lane), value) in self.states.iter().zip(state) {
            let row = rows[signal * stride..].as_flattened_mut();
            row[0] = *value;
            lane.inspect(|lane| row[*lane] = 1.0);
        }
        let batches = widths.iter().map(|width| width.div_ceil(BATCH)).collect();
        Player { tape: self, stride, batches, rows, carried: Vec::new(), samples: 0 }
    }

    /// Each curve, with the signal that it acts on.
    pub fn curves(&self) -> impl Iterator<Item = (&'a Curve, Signal)> {
        self.operations.iter().filter_map(|(_, operation)| match operation {
            Operation::Curve { curve, input, .. } => Some((*curve, Signal(*input))),
            _ => None,
        })
    }
}

type Batch = [f64; BATCH];

/// A tape in mid-run.
pub struct Player<'a> {
    tape: &'a Tape<'a>,
    stride: usize,
    batches: Vec<usize>,
    rows: Vec<Batch>,
    carried: Vec<Batch>,
    samples: usize,
}

impl Player<'_> {
    /// The lanes of a signal at the sample just played.
    pub fn lanes(&self, signal: Signal) -> &[f64] {
        &self.rows[signal.0 * self.stride..].as_flattened()[..self.tape.lanes.len()]
    }

    pub fn play(&mut self, inputs: impl Iterator<Item = f64>) {
        if self.samples > 0 {
            self.carry();
        }
        self.samples += 1;
        let stride = self.stride;
        inputs.zip(1..).for_each(|(value, signal)| self.rows[signal * stride][0] = value);
        for (target, operation) in &self.tape.operations {
            let (earlier, row) = self.rows.split_at_mut(target * stride);
            let (row, value) = (&mut row[..stride], |signal: usize| earlier[signal * stride][0]);
            let batches = self.batches[*target];
            let mut combine = |terms: &[(usize, f64)]| {
                for (i, batch) in row[..batches].iter_mut().enumerate() {
                    let mut sum = [0.0; BATCH];
                    for (source, weight) in terms {
                        let source = &earlier[source * stride + i];
                        sum = std::array::from_fn(|lane| sum[lane] + weight * source[lane]);
                    }
                    *batch = sum;
                }
            };
            match operation {
                Operation::Sum { terms, derivatives } => {
                    combine(terms);
                    let row = row.as_flattened_mut();
                    derivatives.iter().for_each(|(source, lane, derivative)| {
                        row[*lane] += derivative * value(*source)
                    });
                }
                Operation::Product(a, b) => {
                    combine(&[(*a, value(*b)), (*b, value(*a))]);
                    row[0][0] = value(*a) * value(*b);
                }
                Operation::Curve { curve, input, first_lane } => {
                    let (mut own, mut count) = ([(0, 0.0); Curve::MOST_ACTIVE], 0);
                    let (result, slope) = curve.evaluate(value(*input), |i, derivative| {
                        own[count] = (first_lane + i, derivative);
                        count += 1;
                    });
                    combine(&[(*input, slope)]);
                    let row = row.as_flattened_mut();
                    row[0] = result;
                    own[..count].iter().for_each(|(lane, derivative)| row[*lane] += derivative);
                }
                Operation::Opaque { map, inputs, output } => {
                    let at = |moved: usize, step: f64| {
                        let point: Vec<f64> = inputs
                            .iter()
                            .map(|i| value(*i) + if *i == moved { step } else { 0.0 })
                            .collect();
                        let mut outputs = vec![0.0; map.outputs()];
                        map.apply(&point, &mut outputs);
                        outputs[*output]
                    };
                    let slope = |i: &usize| {
                        let step = 1e-5 * (1.0 + value(*i).abs());
                        (*i, (at(*i, step) - at(*i, -step)) / (2.0 * step))
                    };
                    combine(&inputs.iter().map(slope).collect::<Vec<_>>());
                    row[0][0] = at(0, 0.0);
                }
            }
        }
    }

    fn carry(&mut self) {
        // A state may take another's value, so all are read before any is written.
        self.carried.clear();
        for (state, next) in &self.tape.carries {
            self.carried
                .extend(self.rows[next * self.stride..][..self.batches[*state]].iter().copied());
        }
        if self.samples.is_multiple_of(16) {
            // The effect of an initial state decays to denormal numbers, which are very slow.
            self.carried
                .as_flattened_mut()
                .iter_mut()
                .for_each(|x| *x = if x.abs() < 1e-40 { 0.0 } else { *x });
        }
        let mut carried = self.carried.iter();
        for (state, _) in &self.tape.carries {
            let row = &mut self.rows[state * self.stride..][..self.batches[*state]];
            row.iter_mut().zip(&mut carried).for_each(|(batch, next)| *batch = *next);
        }
    }
}
