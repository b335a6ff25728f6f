//! From blocks to instructions.

use std::ops::Range;

use super::{Instruction, Program};
use crate::model::blocks::dynamics::Dynamics;
use crate::model::{
    Affine, Block, Continuous, Curve, Dynamic, Feedback, Play, StateSpace, Static, Transfer,
};
use crate::numeric::{Columns, Matrix, side_by_side};

struct Lowering {
    program: Program,
    /// Whether it is to set the steady state of the input, and not to take a step.
    settles: bool,
    /// Whether each backlash is taken as closed, so that it passes its input on.
    is_engaged: bool,
    /// The entries of the state that have been met so far.
    entries: usize,
}

impl Block {
    /// One step.
    pub fn program(&self) -> Program {
        self.lowered(false, false)
    }

    /// One step of a move that has taken up any play.
    pub fn engaged_program(&self) -> Program {
        self.lowered(false, true)
    }

    /// What [`Self::settle`] does.
    pub fn settling_program(&self) -> Program {
        self.lowered(true, true)
    }

    fn lowered(&self, settles: bool, is_engaged: bool) -> Program {
        let (states, inputs) = (self.states(), self.inputs());
        let (instructions, outputs, continuous) = Default::default();
        let program =
            Program { instructions, states, inputs, outputs, size: states + inputs, continuous };
        let mut lowering = Lowering { program, settles, is_engaged, entries: 0 };
        let outputs = lowering.block(self, &(states..states + inputs).collect::<Vec<_>>());
        Program { outputs, ..lowering.program }
    }
}

impl Lowering {
    fn places(&mut self, count: usize) -> Range<usize> {
        self.program.size += count;
        self.program.size - count..self.program.size
    }

    fn state(&mut self, count: usize) -> Range<usize> {
        self.entries += count;
        self.entries - count..self.entries
    }

    /// Adds the instruction that fills a new place.
    fn push(&mut self, instruction: impl FnOnce(usize) -> Instruction) -> usize {
        let to = self.places(1).start;
        self.program.instructions.push(instruction(to));
        to
    }

    fn sum(&mut self, constant: f64, terms: impl Iterator<Item = (f64, usize)>) -> usize {
        let terms = terms.filter(|(weight, _)| *weight != 0.0).collect();
        self.push(|to| Instruction::Sum { to, constant, terms })
    }

    fn total(&mut self, parts: Vec<usize>) -> usize {
        if let [only] = parts[..] {
            only
        } else {
            self.sum(0.0, parts.into_iter().map(|from| (1.0, from)))
        }
    }

    /// Its outputs stand side by side.
    fn affine(&mut self, Affine { weights, offset }: &Affine, inputs: &[usize]) -> Vec<usize> {
        let row =
            |i| self.sum(offset[i], weights.row_vec(i).into_iter().zip(inputs.iter().copied()));
        (0..offset.len()).map(row).collect()
    }

    fn block(&mut self, block: &Block, inputs: &[usize]) -> Vec<usize> {
        match block {
            Block::Series(parts) => {
                parts.iter().fold(inputs.to_vec(), |signals, part| self.block(part, &signals))
            }
            Block::Stack(parts) => parts.iter().flat_map(|part| self.block(part, inputs)).collect(),
            Block::Parallel(parts) => {
                let branches: Vec<_> = parts.iter().map(|part| self.block(part, inputs)).collect();
                (0..block.outputs())
                    .map(|i| self.total(branches.iter().map(|branch| branch[i]).collect()))
                    .collect()
            }
            Block::Static(map) => self.map(map, inputs),
            Block::Dynamic(Dynamic::Delay(delay)) => delay
                .0
                .iter()
                .zip(inputs)
                .map(|(samples, from)| self.queue(*from, *samples))
                .collect(),
            Block::Dynamic(Dynamic::Transfer(transfer)) => self.transfer(transfer, inputs),
            Block::Dynamic(Dynamic::StateSpace(system)) => self.state_space(system, inputs),
            Block::Dynamic(Dynamic::Continuous(system)) => self.continuous(system, inputs[0]),
            Block::Dynamic(Dynamic::Laguerre(bank)) => {
                inputs.iter().flat_map(|from| self.state_space(&bank.filters, &[*from])).collect()
            }
            Block::Dynamic(Dynamic::Hysteresis(block)) => {
                block.0.iter().zip(inputs).map(|(plays, from)| self.plays(plays, *from)).collect()
            }
            Block::Dynamic(Dynamic::Feedback(feedback)) => self.feedback(feedback, inputs),
        }
    }

    fn map(&mut self, map: &Static, inputs: &[usize]) -> Vec<usize> {
        match map {
            Static::Affine(affine) => self.affine(affine, inputs),
            Static::Elementwise(curves) => {
                let pairs = curves.0.iter().cloned().zip(inputs);
                pairs
                    .map(|(curve, &from)| self.push(|to| Instruction::Curve { to, from, curve }))
                    .collect()
            }
            Static::Polynomial(polynomial) => {
                let term = |powers: &Vec<u32>| {
                    let repeated = |(from, power): (&usize, &u32)| vec![*from; *power as usize];
                    let factors = inputs.iter().zip(powers).flat_map(repeated).collect();
                    self.push(|to| Instruction::Product { to, factors })
                };
                let terms: Vec<usize> = polynomial.exponents.iter().map(term).collect();
                self.affine(&Affine::linear(polynomial.coefficients.clone()), &terms)
            }
            _ => {
                let first = self.affine(&Affine::shift(vec![0.0; inputs.len()]), inputs)[0];
                let (from, to) = (first..first + inputs.len(), self.places(map.map().outputs()));
                self.program.instructions.push(Instruction::Map {
                    to: to.clone(),
                    from,
                    map: map.clone(),
                });
                to.collect()
            }
        }
    }

    fn queue(&mut self, from: usize, samples: usize) -> usize {
        let state = self.state(samples);
        if samples > 0 && !self.settles {
            return self.push(|to| Instruction::Queue { to, from, state });
        }
        // A filter whose only tap is its last has the same state as a queue, once that is steady.
        if samples > 0 {
            let taps: Vec<f64> = (0..=samples).map(|lag| f64::from(lag == samples)).collect();
            let filter = crate::model::Filter::new(&taps, &[1.0]);
            self.push(|to| Instruction::SettleFilter { to, from, state, filter });
        }
        from
    }

    fn transfer(&mut self, transfer: &Transfer, inputs: &[usize]) -> Vec<usize> {
        let row = |row: &Vec<_>| {
            let path = |(filter, &from): (crate::model::Filter, &usize)| {
                let (state, settles) = (self.state(filter.numerator().len() - 1), self.settles);
                self.push(|to| match settles {
                    true => Instruction::SettleFilter { to, from, state, filter },
                    false => Instruction::Filter { to, from, state, filter },
                })
            };
            let paths = row.iter().cloned().zip(inputs).map(path).collect();
            self.total(paths)
        };
        transfer.rows.iter().map(row).collect()
    }

    fn carry(&mut self, state: Range<usize>, next: &Affine, signals: &[usize]) {
        let from = self.affine(next, signals)[0];
        self.program.instructions.push(Instruction::Carry { state, from });
    }

    fn state_space(&mut self, system: &StateSpace, inputs: &[usize]) -> Vec<usize> {
        let state = self.state(system.states());
        if self.settles {
            let mut steady = Matrix::zeros(state.len(), inputs.len());
            let units = Matrix::identity(inputs.len(), inputs.len());
            (0..inputs.len()).for_each(|j| system.settle(steady.col_mut(j), units.col(j)));
            self.carry(state.clone(), &Affine::linear(steady), inputs);
        }
        let signals: Vec<usize> = state.clone().chain(inputs.iter().copied()).collect();
        let joined = |left: &Matrix, right: &Matrix| {
            Affine::linear(side_by_side(&[left.clone(), right.clone()]))
        };
        let outputs = self.affine(&joined(&system.c, &system.d), &signals);
        if !self.settles {
            self.carry(state, &joined(&system.a, &system.b), &signals);
        }
        outputs
    }

    fn continuous(&mut self, system: &Continuous, from: usize) -> Vec<usize> {
        let delayed = self.queue(from, system.waiting);
        self.program.continuous.push((self.entries, system.delay / system.dt));
        self.state_space(&system.sampled, &[delayed])
    }

    /// Each play's output is its input, less as much of the way from its state as the gap allows.
    fn plays(&mut self, plays: &[Play], input: usize) -> usize {
        let play = |play: &Play| {
            let (state, half) =
                (self.state(1), if self.is_engaged { 0.0 } else { play.width / 2.0 });
            let mut output = input;
            if half > 0.0 {
                let from = self.sum(0.0, [(1.0, input), (-1.0, state.start)].into_iter());
                let slack = self.push(|to| Instruction::Curve {
                    to,
                    from,
                    curve: Curve::Clamp { low: -half, high: half },
                });
                output = self.sum(0.0, [(1.0, input), (-1.0, slack)].into_iter());
            }
            self.carry(state, &Affine::shift(vec![0.0]), &[output]);
            (play.weight, output)
        };
        let terms: Vec<(f64, usize)> = plays.iter().map(play).collect();
        self.sum(0.0, terms.into_iter())
    }

    fn feedback(&mut self, feedback: &Feedback, inputs: &[usize]) -> Vec<usize> {
        let state = self.state(feedback.states());
        let signals = |lowering: &mut Self| {
            let known: Vec<usize> = state.clone().chain(inputs.iter().copied()).collect();
            let driven = lowering.affine(&feedback.drive, &known);
            [known, feedback.maps.iter().fold(driven, |signals, map| lowering.map(map, &signals))]
                .concat()
        };
        if self.settles {
            let first = self.program.instructions.len();
            let signals = signals(self);
            let from = self.affine(&feedback.update, &signals)[0];
            let body = self.program.instructions.split_off(first);
            self.program.instructions.push(Instruction::SettleLoop {
                state: state.clone(),
                from,
                body,
            });
        }
        let signals = signals(self);
        let outputs = self.affine(&feedback.readout, &signals);
        if !self.settles {
            self.carry(state, &feedback.update, &signals);
        }
        outputs
    }
}
