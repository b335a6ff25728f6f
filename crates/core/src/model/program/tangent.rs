//! A program's linear model about one step.

use super::{Instruction, Program};
use crate::numeric::least_squares::Svd;
use crate::numeric::roots::Complex;
use crate::numeric::{Columns, Matrix};

/// x\[k+1\] = A x\[k\] + B u\[k\] and y\[k\] = C x\[k\] + D u\[k\].
pub type System = crate::model::StateSpace;

/// A program of sums, filters and queues alone, in deviations.
pub struct Tangent(pub Program);

impl Program {
    /// About the step from `state` under `input`. `slope` may change each slope that is found.
    pub fn tangent(&self, state: &[f64], input: &[f64], slope: fn(f64) -> f64) -> Tangent {
        let mut cells = self.cells(state);
        self.step(&mut cells, input);
        let sum =
            |to: usize, terms: Vec<(f64, usize)>| Instruction::Sum { to, constant: 0.0, terms };
        let linear = |instruction: &Instruction| match instruction {
            Instruction::Sum { to, terms, .. } => vec![sum(*to, terms.clone())],
            Instruction::Curve { to, from, curve } => {
                vec![sum(*to, vec![(slope(curve.evaluate(cells[*from], |_, _| {}).1), *from)])]
            }
            Instruction::Product { to, factors } => {
                let others = |i: usize| {
                    (0..factors.len()).filter(move |j| *j != i).map(|j| cells[factors[j]])
                };
                vec![sum(
                    *to,
                    (0..factors.len()).map(|i| (slope(others(i).product()), factors[i])).collect(),
                )]
            }
            Instruction::Map { to, from, map } => {
                let difference = |place: usize| {
                    let step = 1e-5 * (1.0 + cells[place].abs());
                    let moved = |k: usize, j| {
                        cells[from.start + j]
                            + [step, -step][k] * f64::from(from.start + j == place)
                    };
                    let values = map.map().apply_to_rows(&Matrix::from_fn(2, from.len(), moved));
                    (values.row(0) - values.row(1)) / (2.0 * step)
                };
                let slopes: Vec<_> = from.clone().map(difference).collect();
                let terms =
                    |i: usize| slopes.iter().map(|row| slope(row[i])).zip(from.clone()).collect();
                to.clone().enumerate().map(|(i, to)| sum(to, terms(i))).collect()
            }
            other => vec![other.clone()],
        };
        Tangent(Self {
            instructions: self.instructions.iter().flat_map(linear).collect(),
            ..self.clone()
        })
    }
}

impl Tangent {
    /// With only these entries of the state.
    fn system_of(&self, entries: &[usize]) -> System {
        let (program, n) = (&self.0, entries.len());
        let mut all = Matrix::zeros(n + program.outputs.len(), n + program.inputs);
        for j in 0..all.ncols() {
            let mut cells = program.cells(&[]);
            entries.get(j).into_iter().for_each(|entry| cells[*entry] = 1.0);
            program.step(
                &mut cells,
                &(0..program.inputs).map(|i| f64::from(n + i == j)).collect::<Vec<_>>(),
            );
            let places = entries.iter().chain(&program.outputs);
            // Adding zero turns −0 into 0.
            all.col_mut(j)
                .iter_mut()
                .zip(places)
                .for_each(|(entry, place)| *entry = cells[*place] + 0.0);
        }
        let (p, m) = (program.outputs.len(), program.inputs);
        let part = |at, shape| Matrix::from(all.view(at, shape));
        System {
            a: part((0, 0), (n, n)),
            b: part((0, n), (n, m)),
            c: part((n, 0), (p, n)),
            d: part((n, n), (p, m)),
        }
    }

    pub fn system(&self) -> System {
        self.system_of(&(0..self.0.states).collect::<Vec<_>>())
    }

    /// The response of every output to a unit pulse of one input.
    pub fn impulse_response(&self, input: usize, samples: usize) -> Matrix {
        let (program, mut cells) = (&self.0, self.0.cells(&[]));
        let mut response = Matrix::zeros(program.outputs.len(), samples);
        for k in 0..samples {
            program.step(
                &mut cells,
                &(0..program.inputs).map(|j| f64::from(k == 0 && j == input)).collect::<Vec<_>>(),
            );
            response
                .col_mut(k)
                .iter_mut()
                .zip(&program.outputs)
                .for_each(|(y, place)| *y = cells[*place]);
        }
        response.transpose()
    }

    /// Outputs by inputs. That of a path which integrates means nothing, but does not spoil the others.
    pub fn gains(&self) -> Matrix {
        // In a steady state a queue does nothing and a filter is a factor, which leaves few states to solve for.
        let mut entries = Vec::new();
        let factor = |to: &usize, from: &usize, gain: f64| Instruction::Sum {
            to: *to,
            constant: 0.0,
            terms: vec![(if gain.is_finite() { gain } else { 0.0 }, *from)],
        };
        let steady = |instruction: &Instruction| match instruction {
            Instruction::Queue { to, from, .. } => factor(to, from, 1.0),
            Instruction::Filter { to, from, filter, .. } => {
                let (b, a) = filter.coefficients();
                factor(to, from, b.iter().sum::<f64>() / a.iter().sum::<f64>())
            }
            Instruction::Carry { state, .. } => {
                entries.extend(state.clone());
                instruction.clone()
            }
            other => other.clone(),
        };
        let instructions = self.0.instructions.iter().map(steady).collect();
        let System { a, b, c, d } =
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

    /// Of every output to one input, at so many radians a sample. NaN at a pole.
    pub fn frequency_response(&self, input: usize, angle: f64) -> Vec<Complex> {
        let (program, delay) =
            (&self.0, |lag: usize| Complex::from_polar(1.0, -angle * lag as f64));
        let carried = |instruction: &Instruction| match instruction {
            Instruction::Carry { state, from } => state.clone().zip(*from..).collect(),
            _ => Vec::new(),
        };
        let carries: Vec<(usize, usize)> = program.instructions.iter().flat_map(carried).collect();
        // Queues and filters are factors here too, so only the states that are carried have to be solved for.
        let response_to = |place: usize| {
            let mut cells = vec![Complex::default(); program.size];
            cells[place] = 1.0.into();
            for instruction in &program.instructions {
                match instruction {
                    Instruction::Sum { to, terms, .. } => {
                        cells[*to] = terms.iter().map(|(weight, from)| cells[*from] * weight).sum()
                    }
                    Instruction::Queue { to, from, state } => {
                        cells[*to] = cells[*from] * delay(state.len())
                    }
                    Instruction::Filter { to, from, filter, .. }
                        if cells[*from] != Complex::default() =>
                    {
                        let at = |terms: &[f64]| {
                            terms.iter().enumerate().map(|(lag, c)| delay(lag) * c).sum::<Complex>()
                        };
                        cells[*to] =
                            cells[*from] * at(filter.numerator()) / at(filter.denominator());
                    }
                    _ => {}
                }
            }
            cells
        };
        let (direct, n) = (response_to(program.states + input), carries.len());
        let of_states: Vec<Vec<Complex>> =
            carries.iter().map(|(state, _)| response_to(*state)).collect();
        let loops = nalgebra::DMatrix::from_fn(n, n, |i, j| {
            delay(1).conj() * f64::from(i == j) - of_states[j][carries[i].1]
        });
        let drive = nalgebra::DVector::from_fn(n, |i, _| direct[carries[i].1]);
        let states = if n == 0 {
            drive
        } else {
            loops.lu().solve(&drive).unwrap_or(drive * Complex::from(f64::NAN))
        };
        let output = |place: &usize| {
            direct[*place] + (0..n).map(|j| of_states[j][*place] * states[j]).sum::<Complex>()
        };
        program.outputs.iter().map(output).collect()
    }
}
