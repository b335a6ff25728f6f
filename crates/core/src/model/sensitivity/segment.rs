//! The operations that lie between two filters, with any states that they carry from sample to sample.
//!
//! Only the values on the way from one state to the next must go sample by sample. The slopes of each result by
//! what enters the segment are then found backwards, for a whole stretch at once. So the derivatives never pass
//! through the inner signals, and those of the states follow a small linear recursion.

use super::forward::{Cells, STRETCH};
use super::operation::Operation;
use crate::numeric::simd::{Batch, Lanes, WIDTH, widest};

pub struct State {
    pub signal: usize,
    /// In the whole state.
    pub entry: usize,
    pub lane: usize,
    /// The signal that it takes at the next sample.
    pub next: usize,
}

#[derive(Default)]
pub struct Segment<'a> {
    /// Each with its result.
    pub operations: Vec<(usize, Operation<'a>)>,
    pub states: Vec<State>,
}

/// When an operation's values are computed.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Before,
    InTheLoop,
    After,
}

impl Segment<'_> {
    fn turns(&self, signals: usize) -> Vec<Turn> {
        let (mut follows, mut leads) = (vec![false; signals], vec![false; signals]);
        for state in &self.states {
            (follows[state.signal], leads[state.next]) = (true, true);
        }
        for (result, operation) in &self.operations {
            follows[*result] = operation.operands().iter().any(|operand| follows[*operand]);
        }
        for (result, operation) in self.operations.iter().rev() {
            operation.operands().iter().for_each(|operand| leads[*operand] |= leads[*result]);
        }
        let turn = |(result, _): &(usize, _)| match (follows[*result], leads[*result]) {
            (false, _) => Turn::Before,
            (true, true) => Turn::InTheLoop,
            (true, false) => Turn::After,
        };
        self.operations.iter().map(turn).collect()
    }

    /// Of one sample, in units of about a nanosecond: of the values, and of the derivatives in so many batches.
    pub fn work(&self, batches: f64) -> [f64; 2] {
        let (states, operations) = (self.states.len() as f64, self.operations.iter());
        let values: f64 = operations.clone().map(|(_, operation)| operation.work()).sum();
        let own: usize = operations.map(|(_, operation)| operation.lanes().len().min(12)).sum();
        if self.states.is_empty() {
            return [values, 1.5 * values + own as f64 + 2.0 * batches];
        }
        // A long state is mostly a row of delays.
        let links = states * states.min(3.0);
        [
            2.0 * values + 2.0 * self.operations.len() as f64,
            2.0 * (values + own as f64) + batches * (3.0 + 2.0 * states + links),
        ]
    }
}

/// How the derivatives of a state or of an entering signal pass to a target.
struct Link {
    source: usize,
    slopes: [f64; STRETCH],
    /// The place of each of the source's batches, and that of the target's.
    pairs: Vec<[usize; 2]>,
}

/// A result of the segment, or the next value of a state.
struct Target {
    signal: usize,
    /// The signal whose rows take its derivatives, and how many samples later.
    home: (usize, usize),
    /// The operations that it depends on, the last first.
    operations: Vec<usize>,
    lanes: Vec<usize>,
    /// For each batch, the place of its row.
    places: Vec<usize>,
    from_states: Vec<Link>,
    from_outside: Vec<Link>,
}

pub(super) struct SegmentRun<'a> {
    segment: &'a Segment<'a>,
    /// The operations before the loop, in it and after it.
    turns: [Vec<&'a (usize, Operation<'a>)>; 3],
    /// Those of the states come first.
    targets: Vec<Target>,
    /// For each operation, its operands that have derivatives: which one, its signal, and the slopes by it.
    slopes: Vec<Vec<(usize, usize, [f64; STRETCH])>>,
    /// For each signal, the slopes of the present target by it. They are zero between targets.
    adjoints: Vec<[f64; STRETCH]>,
}

impl<'a> SegmentRun<'a> {
    pub fn new(segment: &'a Segment, state: &[f64], cells: &mut Cells) -> Self {
        for own in &segment.states {
            cells.values[own.signal][STRETCH] = state[own.entry];
        }
        let turns = segment.turns(cells.values.len());
        let of_turn = |turn: Turn| {
            let all = segment.operations.iter().zip(&turns);
            all.filter(|(_, own)| **own == turn).map(|(operation, _)| operation).collect()
        };
        let turns = [Turn::Before, Turn::InTheLoop, Turn::After].map(of_turn);
        Self { segment, turns, targets: Vec::new(), slopes: Vec::new(), adjoints: Vec::new() }
    }

    /// From now on it also gives the derivatives of its states, and of those of these signals that are its own.
    pub fn differentiate(&mut self, wanted: &[usize], cells: &mut Cells) {
        let Segment { operations, states } = self.segment;
        let mut varies: Vec<bool> = cells.kept.iter().map(|kept| !kept.is_empty()).collect();
        states.iter().for_each(|state| varies[state.signal] = true);
        for (result, operation) in operations {
            let operands = operation.operands().into_iter().enumerate();
            let operands = operands.filter(|(_, signal)| varies[*signal]);
            let slopes: Vec<_> = operands.map(|(i, signal)| (i, signal, [0.0; STRETCH])).collect();
            varies[*result] = !slopes.is_empty() || !operation.lanes().is_empty();
            self.slopes.push(slopes);
        }
        self.adjoints = vec![[0.0; STRETCH]; varies.len()];

        let results = operations.iter().map(|(result, _)| *result);
        let results = results.filter(|result| varies[*result] && wanted.contains(result));
        let homes = states.iter().map(|state| (state.next, (state.signal, 1)));
        let homes = homes.chain(results.map(|result| (result, (result, 0))));
        self.targets = homes.map(|(signal, home)| self.target(signal, home, &varies)).collect();

        // Whatever reaches one state is taken to reach them all.
        let sources = |links: &[Link]| links.iter().map(|link| link.source).collect::<Vec<_>>();
        let (carried, results) = self.targets.split_at(states.len());
        let mut lanes: Vec<usize> = states.iter().map(|state| state.lane).collect();
        lanes.extend(carried.iter().flat_map(|target| &target.lanes));
        let entering: Vec<usize> = carried.iter().flat_map(|t| sources(&t.from_outside)).collect();
        for state in states {
            cells.keep(state.signal, &lanes, &entering);
            let place = cells.place(state.signal, state.lane / WIDTH);
            cells.batches[place][STRETCH].0[state.lane % WIDTH] = 1.0;
        }
        for target in results {
            let all = [sources(&target.from_states), sources(&target.from_outside)].concat();
            cells.keep(target.signal, &target.lanes, &all);
        }
        for target in &mut self.targets {
            for (batch, place) in &cells.kept[target.home.0] {
                target.places.resize(batch + 1, *place);
            }
            for link in target.from_states.iter_mut().chain(&mut target.from_outside) {
                link.pairs = cells.pairs(link.source, target.home.0);
            }
        }
    }

    fn target(&self, signal: usize, home: (usize, usize), varies: &[bool]) -> Target {
        let (mut reached, mut operations, mut lanes) = (vec![false; varies.len()], vec![], vec![]);
        reached[signal] = varies[signal];
        for (place, (result, operation)) in self.segment.operations.iter().enumerate().rev() {
            if std::mem::take(&mut reached[*result]) {
                self.slopes[place].iter().for_each(|(_, operand, _)| reached[*operand] = true);
                operations.push(place);
                lanes.extend(operation.lanes());
            }
        }
        let link = |source| Link { source, slopes: [0.0; STRETCH], pairs: Vec::new() };
        let (from_states, from_outside) = (0..reached.len())
            .filter(|source| reached[*source])
            .map(link)
            .partition(|link| self.segment.states.iter().any(|state| state.signal == link.source));
        Target { signal, home, operations, lanes, places: Vec::new(), from_states, from_outside }
    }

    pub fn compute(&mut self, cells: &mut Cells) {
        let [before, in_the_loop, after] = &self.turns;
        at_once(before, cells);
        if !self.segment.states.is_empty() {
            sample_by_sample(in_the_loop, &self.segment.states, cells);
            at_once(after, cells);
        }
        if self.targets.is_empty() {
            return;
        }
        for ((_, operation), slopes) in self.segment.operations.iter().zip(&mut self.slopes) {
            for (operand, _, slopes) in slopes {
                operation.set_slopes(*operand, &cells.values, slopes);
            }
        }
        for place in 0..self.targets.len() {
            self.sweep_back(place, cells);
        }
        let (carried, results) = self.targets.split_at(self.segment.states.len());
        carried.iter().for_each(|target| pass_on(&target.from_outside, 1, cells));
        recur(carried, cells);
        for target in results {
            pass_on(&target.from_outside, 0, cells);
            pass_on(&target.from_states, 0, cells);
        }
    }

    /// Sets one target's rows to its derivatives by the segment's own parameters, and finds the slopes of its links.
    fn sweep_back(&mut self, target: usize, cells: &mut Cells) {
        let Self { segment, targets, slopes, adjoints, .. } = self;
        let (Cells { values, batches, kept }, target) = (cells, &mut targets[target]);
        let (home, later) = target.home;
        widest(
            #[inline(always)]
            || {
                for (_, place) in &kept[home] {
                    let row = &mut batches[*place];
                    row[0] = row[STRETCH].flushed();
                    row[later..].fill(Batch::default());
                }
                adjoints[target.signal] = [1.0; STRETCH];
                for place in &target.operations {
                    let ((result, operation), slopes) =
                        (&segment.operations[*place], &mut slopes[*place]);
                    let adjoint = std::mem::replace(&mut adjoints[*result], [0.0; STRETCH]);
                    match operation {
                        Operation::Sum { terms, derivatives } => {
                            for (signal, lane, size) in derivatives {
                                let row = &mut batches[target.places[lane / WIDTH]][later..];
                                let (row, x) = (&mut row[..STRETCH], &values[*signal]);
                                for k in 0..STRETCH {
                                    row[k].0[lane % WIDTH] += size * x[k] * adjoint[k];
                                }
                            }
                            for (term, signal, _) in slopes.iter() {
                                let (sum, weight) = (&mut adjoints[*signal], terms[*term].1);
                                (0..STRETCH).for_each(|k| sum[k] += weight * adjoint[k]);
                            }
                            continue;
                        }
                        Operation::Curve { curve, input, lanes } if !lanes.is_empty() => {
                            for k in 0..STRETCH {
                                let note = |i: usize, derivative: f64| {
                                    let lane = lanes.start + i;
                                    let cell = &mut batches[target.places[lane / WIDTH]][later + k];
                                    cell.0[lane % WIDTH] += derivative * adjoint[k];
                                };
                                let (_, slope) = curve.evaluate(values[*input][k], note);
                                slopes.iter_mut().for_each(|own| own.2[k] = slope);
                            }
                        }
                        _ => {}
                    }
                    for (_, signal, slopes) in slopes.iter() {
                        let sum = &mut adjoints[*signal];
                        (0..STRETCH).for_each(|k| sum[k] += slopes[k] * adjoint[k]);
                    }
                }
                for link in target.from_states.iter_mut().chain(&mut target.from_outside) {
                    link.slopes = std::mem::replace(&mut adjoints[link.source], [0.0; STRETCH]);
                }
                adjoints[target.signal] = [0.0; STRETCH];
            },
        );
    }
}

fn at_once(operations: &[&(usize, Operation)], cells: &mut Cells) {
    widest(
        #[inline(always)]
        || {
            for (result, operation) in operations {
                let (earlier, rest) = cells.values.split_at_mut(*result);
                operation.values(earlier, &mut rest[0]);
            }
        },
    );
}

fn sample_by_sample(operations: &[&(usize, Operation)], states: &[State], cells: &mut Cells) {
    let values = &mut cells.values[..];
    states.iter().for_each(|own| values[own.signal][0] = values[own.signal][STRETCH].flushed());
    for k in 0..STRETCH {
        for (result, operation) in operations {
            values[*result][k] = operation.value(values, k);
        }
        states.iter().for_each(|own| values[own.signal][k + 1] = values[own.next][k]);
    }
}

/// The chain rule, with the result so many samples later.
fn pass_on(links: &[Link], later: usize, cells: &mut Cells) {
    widest(
        #[inline(always)]
        || {
            for link in links {
                for places in &link.pairs {
                    let Ok([from, to]) = cells.batches.get_disjoint_mut(*places) else { continue };
                    let to = &mut to[later..][..STRETCH];
                    for k in 0..STRETCH {
                        to[k] = to[k].plus(link.slopes[k], from[k]);
                    }
                }
            }
        },
    );
}

/// The chain rule from the states to their next values. Every state has the same batches, in rows that follow each other.
fn recur(carried: &[Target], cells: &mut Cells) {
    let Some(first) = carried.first() else { return };
    let (batches, count) = (&mut cells.batches[..], cells.kept[first.home.0].len());
    widest(
        #[inline(always)]
        || {
            for k in 0..STRETCH {
                for link in carried.iter().flat_map(|target| &target.from_states) {
                    let ([from, to], slope) = (link.pairs[0], link.slopes[k]);
                    for i in 0..count {
                        let source = batches[from + i][k];
                        let sum = &mut batches[to + i][k + 1];
                        *sum = sum.plus(slope, source);
                    }
                }
            }
        },
    );
}
