//! A program's linear model about one sample.

use super::instruction::{Filtering, Instruction, Program, Queue, Signal, State};
use super::operation::{Assignment, Operation};
use super::sample::Workspace;
use crate::model::formula::state_space::StateSpace;
use crate::numeric::least_squares::Svd;
use crate::numeric::roots::Complex;
use crate::numeric::{Columns, Matrix, math};

/// A program of sums, filters and queues alone, in deviations. Its constant signal is therefore
/// zero.
pub struct Tangent(pub Program);

fn sum(terms: Vec<(usize, f64)>) -> Operation {
    Operation::Sum { terms, derivatives: Vec::new() }
}

impl Program {
    /// Linearises the step from `state` under `input`. `slope` may change each slope of a nonlinear
    /// operation.
    pub fn tangent(mut self, state: &[f64], input: &[f64], slope: fn(f64) -> f64) -> Tangent {
        let mut workspace = self.workspace();
        self.step(&mut state.to_vec(), input, &mut workspace);
        let linearise = |(_, operation): &mut Assignment| {
            if !matches!(operation, Operation::Sum { .. }) {
                let term = |(i, signal)| (signal, slope(operation.partial(i, &workspace.0, 0)));
                *operation = sum(operation.operands().into_iter().enumerate().map(term).collect());
            }
        };
        for instruction in &mut self.instructions {
            match instruction {
                Instruction::Assign(assignment) => linearise(assignment),
                Instruction::Recursion(recursion) => recursion.body.iter_mut().for_each(linearise),
                Instruction::Filter(_) | Instruction::Queue(_) => {}
            }
        }
        Tangent(self)
    }
}

impl Tangent {
    fn workspace(&self) -> Workspace {
        let mut workspace = self.0.workspace();
        workspace.0[Signal::ONE.0] = [0.0];
        workspace
    }

    /// The states of its recursions, which are all but those of filters and queues.
    fn carried(&self) -> Vec<&State> {
        let instructions = self.0.instructions.iter();
        instructions
            .flat_map(|instruction| match instruction {
                Instruction::Recursion(recursion) => &recursion.states[..],
                _ => &[],
            })
            .collect()
    }

    /// The matrices for only these entries of the state.
    fn system_of(&self, entries: &[usize]) -> StateSpace {
        let program = &self.0;
        let (n, m, p) = (entries.len(), program.inputs, program.outputs.len());
        let mut workspace = self.workspace();
        let mut all = Matrix::zeros(n + p, n + m);
        for j in 0..n + m {
            let mut state = vec![0.0; program.states];
            entries.get(j).into_iter().for_each(|entry| state[*entry] = 1.0);
            let input: Vec<f64> = (0..m).map(|i| f64::from(n + i == j)).collect();
            program.step(&mut state, &input, &mut workspace);
            let column =
                entries.iter().map(|entry| state[*entry]).chain(program.outputs_in(&workspace));
            // Adding zero turns −0 into 0.
            all.col_mut(j).iter_mut().zip(column).for_each(|(entry, value)| *entry = value + 0.0);
        }
        let part = |at, shape| Matrix::from(all.view(at, shape));
        StateSpace {
            a: part((0, 0), (n, n)),
            b: part((0, n), (n, m)),
            c: part((n, 0), (p, n)),
            d: part((n, n), (p, m)),
        }
    }

    pub fn system(&self) -> StateSpace {
        self.system_of(&(0..self.0.states).collect::<Vec<_>>())
    }

    /// The response of every output to a unit pulse of one input.
    pub fn impulse_response(&self, input: usize, samples: usize) -> Matrix {
        let program = &self.0;
        let mut state = vec![0.0; program.states];
        let mut workspace = self.workspace();
        let mut pulse = vec![0.0; program.inputs];
        let mut response = Vec::new();
        for k in 0..samples {
            pulse[input] = f64::from(k == 0);
            program.step(&mut state, &pulse, &mut workspace);
            response.extend(program.outputs_in(&workspace));
        }
        Matrix::from_row_slice(samples, program.outputs.len(), &response)
    }

    /// The steady gains, outputs by inputs. That of a path which integrates means nothing, but does
    /// not spoil the others.
    pub fn gains(&self) -> Matrix {
        // In a steady state a queue does nothing and a filter is a factor, which leaves few states
        // to solve for.
        let factor = |input: usize, output: usize, gain: f64| {
            Instruction::Assign((
                output,
                sum(vec![(input, if gain.is_finite() { gain } else { 0.0 })]),
            ))
        };
        let steady = |instruction: &Instruction| match instruction {
            Instruction::Queue(Queue { input, output, .. }) => factor(*input, *output, 1.0),
            Instruction::Filter(Filtering { filter, input, output, .. }) => {
                let (b, a) = filter.coefficients();
                factor(*input, *output, b.iter().sum::<f64>() / a.iter().sum::<f64>())
            }
            other => other.clone(),
        };
        let instructions = self.0.instructions.iter().map(steady).collect();
        let entries: Vec<usize> = self.carried().iter().map(|state| state.entry).collect();
        let StateSpace { a, b, c, d } =
            Self(Program { instructions, ..self.0.clone() }).system_of(&entries);
        if entries.is_empty() {
            return d;
        }
        let leak = Matrix::identity(a.nrows(), a.nrows()) - a;
        let states = leak
            .clone()
            .lu()
            .solve(&b)
            .or_else(|| Some(Svd::new(&leak).ok()?.solve(&b, 1e-14, 0.0)));
        c * states.unwrap_or(b * f64::NAN) + d
    }

    /// The phasor of every signal, where that of `source` is one and those of the other inputs and
    /// carried states are zero.
    fn phasors(&self, source: usize, angle: f64) -> Vec<Complex> {
        let delay = |lag: usize| math::phasor(-angle * lag as f64);
        let at = |terms: &[f64]| {
            terms.iter().enumerate().map(|(lag, c)| delay(lag) * c).sum::<Complex>()
        };
        let mut phasors = vec![Complex::default(); self.0.signals];
        phasors[source] = 1.0.into();
        for instruction in &self.0.instructions {
            match instruction {
                Instruction::Queue(Queue { input, output, entries, .. }) => {
                    phasors[*output] = phasors[*input] * delay(entries.len());
                }
                Instruction::Filter(Filtering { filter, input, output, .. })
                    if phasors[*input] != Complex::default() =>
                {
                    phasors[*output] =
                        phasors[*input] * at(filter.numerator()) / at(filter.denominator());
                }
                _ => {}
            }
            for (result, operation) in instruction.assignments() {
                let Operation::Sum { terms, .. } = operation else { continue };
                phasors[*result] =
                    terms.iter().map(|(signal, weight)| phasors[*signal] * weight).sum();
            }
        }
        phasors
    }

    /// The response of every output to one input, at so many radians a sample. It is NaN at a pole.
    pub fn frequency_response(&self, input: usize, angle: f64) -> Vec<Complex> {
        // Queues and filters are factors here too, so only the states that are carried have to be
        // solved for.
        let carried = self.carried();
        let n = carried.len();
        let direct = self.phasors(1 + input, angle);
        let of_states: Vec<Vec<Complex>> =
            carried.iter().map(|state| self.phasors(state.signal, angle)).collect();
        let loops = nalgebra::DMatrix::from_fn(n, n, |i, j| {
            math::phasor(angle) * f64::from(i == j) - of_states[j][carried[i].next]
        });
        let drive = nalgebra::DVector::from_fn(n, |i, _| direct[carried[i].next]);
        let states = if n == 0 {
            drive
        } else {
            loops.lu().solve(&drive).unwrap_or(drive * Complex::from(f64::NAN))
        };
        let output = |Signal(signal): &Signal| {
            direct[*signal] + (0..n).map(|j| of_states[j][*signal] * states[j]).sum::<Complex>()
        };
        self.0.outputs.iter().map(output).collect()
    }
}
