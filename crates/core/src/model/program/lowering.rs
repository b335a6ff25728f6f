//! The builder with which blocks write their instructions.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::instruction::{
    By, Filtering, Instruction, Lane, Program, Queue, Recursion, Shift, Signal, State, Steady,
};
use super::operation::{Operation, Procedure};
use crate::model::formula::curve::Curve;
use crate::model::formula::filter::Filter;
use crate::numeric::{Columns, Matrix};

/// A coefficient that is exactly 0 or ±1 is structure; any other is a parameter.
pub fn is_free(coefficient: f64) -> bool {
    coefficient != 0.0 && coefficient.abs() != 1.0
}

pub fn free<'a>(coefficients: impl IntoIterator<Item = &'a mut f64>) -> Vec<&'a mut f64> {
    coefficients.into_iter().filter(|coefficient| is_free(**coefficient)).collect()
}

/// The unknowns that a program can be differentiated by.
#[derive(Clone, Copy, PartialEq)]
pub enum Sensitivities {
    None,
    /// The parameters and the initial states, apart from what waits in delays.
    Usual,
    /// Those, and the common level of what waits in each delay.
    WithQueues,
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

pub struct Lowering {
    program: Program,
    sensitivities: Sensitivities,
    parameters: usize,
    /// The recursion that is being written, between [`Self::states`] and [`Self::carry`].
    open: Option<Recursion>,
    /// The products since the last filter or queue, by their factors.
    products: HashMap<[Signal; 2], Signal>,
}

impl Lowering {
    /// The program that `lower` writes, from the input signals to the outputs that it returns.
    pub fn program(
        inputs: usize,
        sensitivities: Sensitivities,
        lower: impl FnOnce(&mut Self, &[Signal]) -> Vec<Signal>,
    ) -> Program {
        let program = Program {
            instructions: Vec::new(),
            inputs,
            outputs: Vec::new(),
            signals: 1 + inputs,
            states: 0,
            lanes: vec![Lane::Value],
            continuous: Vec::new(),
        };
        let mut lowering =
            Self { program, sensitivities, parameters: 0, open: None, products: HashMap::new() };
        let outputs = lower(&mut lowering, &(1..=inputs).map(Signal).collect::<Vec<_>>());
        Program { outputs, ..lowering.program }
    }

    pub fn is_differentiated(&self) -> bool {
        self.sensitivities != Sensitivities::None
    }

    /// The new lane's number; 0 in a program without sensitivities.
    fn lane(&mut self, lane: Lane) -> usize {
        if self.is_differentiated() {
            self.program.lanes.push(lane);
        }
        self.program.lanes.len() - 1
    }

    /// The lane of the next parameter.
    pub fn parameter(&mut self) -> usize {
        self.parameters += 1;
        self.lane(Lane::Parameter(self.parameters - 1))
    }

    /// `factor` × coefficient × signal, where the coefficient is the next parameter if it
    /// [`is_free`].
    pub fn term(&mut self, factor: f64, coefficient: f64, signal: Signal) -> Term {
        let has_lane = self.is_differentiated() && is_free(coefficient);
        let derivatives = if has_lane { vec![(self.parameter(), factor)] } else { Vec::new() };
        Term { signal, coefficient: factor * coefficient, derivatives }
    }

    fn signal(&mut self) -> Signal {
        self.program.signals += 1;
        Signal(self.program.signals - 1)
    }

    fn entries(&mut self, count: usize) -> Range<usize> {
        self.program.states += count;
        self.program.states - count..self.program.states
    }

    fn assign(&mut self, operation: Operation) -> Signal {
        let signal = self.signal();
        match &mut self.open {
            Some(recursion) => recursion.body.push((signal.0, operation)),
            None => self.program.instructions.push(Instruction::Assign((signal.0, operation))),
        }
        signal
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> Signal {
        let mut weights = Vec::new();
        let mut derivatives = Vec::new();
        for term in terms {
            let signal = term.signal.0;
            weights.extend((term.coefficient != 0.0).then_some((signal, term.coefficient)));
            derivatives.extend(
                term.derivatives.iter().map(|&(lane, derivative)| (signal, lane, derivative)),
            );
        }
        if let ([(signal, 1.0)], []) = (&weights[..], &derivatives[..]) {
            return Signal(*signal);
        }
        self.assign(Operation::Sum { terms: weights, derivatives })
    }

    /// Σ matrix × signals. The matrices' free entries are parameters, column by column.
    pub fn products(&mut self, parts: &[(&Matrix, &[Signal])]) -> Vec<Signal> {
        let mut rows: Vec<Vec<Term>> = (0..parts[0].0.nrows()).map(|_| Vec::new()).collect();
        for (matrix, signals) in parts {
            for (j, signal) in signals.iter().enumerate() {
                for (row, entry) in
                    rows.iter_mut().zip(matrix.col(j)).filter(|(_, entry)| **entry != 0.0)
                {
                    row.push(self.term(1.0, *entry, *signal));
                }
            }
        }
        rows.into_iter().map(|terms| self.sum(terms)).collect()
    }

    /// A polynomial's terms share their first factors, so each product is made once.
    pub fn product(&mut self, a: Signal, b: Signal) -> Signal {
        if a == Signal::ONE {
            return b;
        }
        if let Some(known) = self.products.get(&[a, b]) {
            return *known;
        }
        let product = self.assign(Operation::Product(a.0, b.0));
        self.products.insert([a, b], product);
        product
    }

    pub fn curve(&mut self, curve: &Curve, input: Signal) -> Signal {
        let mut curve = curve.clone();
        let first = self.program.lanes.len();
        if self.is_differentiated() {
            curve.parameters_mut().iter().for_each(|_| _ = self.parameter());
        }
        self.assign(Operation::Curve {
            curve,
            input: input.0,
            lanes: first..self.program.lanes.len(),
        })
    }

    pub fn call(&mut self, procedure: impl Procedure + 'static, inputs: &[Signal]) -> Vec<Signal> {
        let procedure: Arc<dyn Procedure> = Arc::new(procedure);
        let inputs: Vec<usize> = inputs.iter().map(|signal| signal.0).collect();
        let call = |output| Operation::Call {
            procedure: procedure.clone(),
            inputs: inputs.clone(),
            output,
        };
        (0..procedure.output_count()).map(|output| self.assign(call(output))).collect()
    }

    /// Begins a recursion, and returns its states. No filter or queue may come before its
    /// [`Self::carry`].
    pub fn states(&mut self, count: usize) -> Vec<Signal> {
        let entries = self.entries(count);
        let state = |entry: usize| {
            let signal = self.signal().0;
            State { signal, entry, lane: self.lane(Lane::States(entry..entry + 1)), next: signal }
        };
        let states: Vec<State> = entries.map(state).collect();
        let signals = states.iter().map(|state| Signal(state.signal)).collect();
        self.open =
            (count > 0).then(|| Recursion { states, body: Vec::new(), steady: Steady::Linear });
        signals
    }

    /// Ends the recursion, with each state's value at the next sample.
    pub fn carry(&mut self, next: &[Signal], steady: Steady) {
        let Some(mut recursion) = self.open.take() else { return };
        recursion.states.iter_mut().zip(next).for_each(|(state, next)| state.next = next.0);
        self.program.instructions.push(Instruction::Recursion(Recursion { steady, ..recursion }));
    }

    /// Notes that the next states are those of a continuous block with a delay of so many samples.
    pub fn mark_continuous(&mut self, delay: f64) {
        self.program.continuous.push((self.program.states, delay));
    }

    pub fn filter(&mut self, filter: &Filter, input: Signal) -> Signal {
        let entries = self.entries(filter.states());
        let shifts =
            if self.is_differentiated() { self.shifts(filter, &entries) } else { Vec::new() };
        let output = self.signal();
        let filtering =
            Filtering { filter: filter.clone(), input: input.0, output: output.0, entries, shifts };
        self.program.instructions.push(Instruction::Filter(filtering));
        self.products.clear();
        output
    }

    /// A long filter without poles would have a lane for each of its first outputs, so its initial
    /// state gets none.
    fn shifts(&mut self, filter: &Filter, entries: &Range<usize>) -> Vec<Shift> {
        const SHORT: usize = 4;
        let mut shifts = Vec::new();
        if filter.denominator().len() > 1 || entries.len() <= SHORT {
            for (lag, entry) in entries.clone().enumerate() {
                shifts.push(Shift {
                    lane: self.lane(Lane::States(entry..entry + 1)),
                    by: By::State,
                    lag,
                });
            }
        }
        let (b, a) = filter.coefficients();
        for lag in 0..b.len() {
            for (coefficient, by) in [(b[lag], By::Numerator), (a[lag], By::Denominator)] {
                shifts.extend(is_free(coefficient).then(|| Shift {
                    lane: self.parameter(),
                    by,
                    lag,
                }));
            }
        }
        shifts
    }

    /// The signal, `samples` later.
    pub fn queue(&mut self, input: Signal, samples: usize) -> Signal {
        if samples == 0 {
            return input;
        }
        let entries = self.entries(samples);
        let has_lane = self.sensitivities == Sensitivities::WithQueues;
        let lane = has_lane.then(|| self.lane(Lane::States(entries.clone())));
        let output = self.signal();
        self.program.instructions.push(Instruction::Queue(Queue {
            input: input.0,
            output: output.0,
            entries,
            lane,
        }));
        self.products.clear();
        output
    }
}
