//! A segment in mid-run.
//!
//! Only the values on the way from one state to the next must go sample by sample. The partial
//! derivatives of each result by what enters the segment are then found backwards, for a whole
//! stretch at once. So the lanes never pass through the inner signals, and those of the states
//! follow a small linear recursion.

use super::cells::{Cells, STRETCH};
use super::stage::Segment;
use crate::model::program::instruction::State;
use crate::model::program::operation::{Assignment, Operation};
use crate::numeric::simd::{Batch, Lanes, WIDTH, widest};

/// How the derivatives of a state or of an entering signal pass to a target.
struct Link {
    source: usize,
    partials: [f64; STRETCH],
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

pub struct SegmentRun<'a> {
    segment: Segment<'a>,
    /// The operations before the loop, in it and after it.
    schedule: [Vec<&'a Assignment>; 3],
    /// Those of the states come first.
    targets: Vec<Target>,
    /// For each operation, its operands that have derivatives: which one, its signal, and the
    /// partials by it.
    partials: Vec<Vec<(usize, usize, [f64; STRETCH])>>,
    /// For each signal, the partials of the present target by it. They are zero between targets.
    adjoints: Vec<[f64; STRETCH]>,
}

impl<'a> SegmentRun<'a> {
    pub fn new(segment: Segment<'a>, state: &[f64], cells: &mut Cells) -> Self {
        for carried in &segment.states {
            cells.values[carried.signal][STRETCH] = state[carried.entry];
        }
        let schedule = segment.schedule(cells.values.len());
        Self { segment, schedule, targets: Vec::new(), partials: Vec::new(), adjoints: Vec::new() }
    }

    /// From now on it also gives the derivatives of its states, and of those of these signals that
    /// are its own.
    pub fn differentiate(&mut self, wanted: &[usize], cells: &mut Cells) {
        let Segment { operations, states } = &self.segment;
        let mut varies: Vec<bool> = cells.kept.iter().map(|kept| !kept.is_empty()).collect();
        states.iter().for_each(|state| varies[state.signal] = true);
        for (result, operation) in operations {
            let operands = operation.operands().into_iter().enumerate();
            let operands = operands.filter(|(_, signal)| varies[*signal]);
            let partials: Vec<_> =
                operands.map(|(i, signal)| (i, signal, [0.0; STRETCH])).collect();
            varies[*result] = !partials.is_empty() || !operation.lanes().is_empty();
            self.partials.push(partials);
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
        let mut reached = vec![false; varies.len()];
        let mut operations = vec![];
        let mut lanes = vec![];
        reached[signal] = varies[signal];
        for (place, (result, operation)) in self.segment.operations.iter().enumerate().rev() {
            if std::mem::take(&mut reached[*result]) {
                self.partials[place].iter().for_each(|(_, operand, _)| reached[*operand] = true);
                operations.push(place);
                lanes.extend(operation.lanes());
            }
        }
        let link = |source| Link { source, partials: [0.0; STRETCH], pairs: Vec::new() };
        let (from_states, from_outside) = (0..reached.len())
            .filter(|source| reached[*source])
            .map(link)
            .partition(|link| self.segment.states.iter().any(|state| state.signal == link.source));
        Target { signal, home, operations, lanes, places: Vec::new(), from_states, from_outside }
    }

    pub fn store(&self, cells: &Cells, state: &mut [f64]) {
        for carried in &self.segment.states {
            state[carried.entry] = cells.values[carried.signal][STRETCH];
        }
    }

    pub fn compute(&mut self, cells: &mut Cells, count: usize) {
        let [before, in_the_loop, after] = &self.schedule;
        at_once(before, cells, count);
        if !self.segment.states.is_empty() {
            sample_by_sample(in_the_loop, &self.segment.states, cells, count);
            at_once(after, cells, count);
        }
        if self.targets.is_empty() {
            return;
        }
        for ((_, operation), partials) in self.segment.operations.iter().zip(&mut self.partials) {
            for (operand, _, partials) in partials {
                set_partials(operation, *operand, cells, partials);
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

    /// Sets one target's rows to its derivatives by the segment's own parameters, and finds the
    /// partials of its links.
    fn sweep_back(&mut self, target: usize, cells: &mut Cells) {
        let Self { segment, targets, partials, adjoints, .. } = self;
        let Cells { values, batches, kept } = cells;
        let target = &mut targets[target];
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
                    let (result, operation) = segment.operations[*place];
                    let partials = &mut partials[*place];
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
                            for (term, signal, _) in partials.iter() {
                                let sum = &mut adjoints[*signal];
                                let weight = terms[*term].1;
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
                                partials.iter_mut().for_each(|(.., partials)| partials[k] = slope);
                            }
                        }
                        _ => {}
                    }
                    for (_, signal, partials) in partials.iter() {
                        let sum = &mut adjoints[*signal];
                        (0..STRETCH).for_each(|k| sum[k] += partials[k] * adjoint[k]);
                    }
                }
                for link in target.from_states.iter_mut().chain(&mut target.from_outside) {
                    link.partials = std::mem::replace(&mut adjoints[link.source], [0.0; STRETCH]);
                }
                adjoints[target.signal] = [0.0; STRETCH];
            },
        );
    }
}

/// A sum needs none, since they are its weights. A curve with parameters gets them with the
/// derivatives by those.
fn set_partials(
    operation: &Operation,
    operand: usize,
    cells: &Cells,
    partials: &mut [f64; STRETCH],
) {
    match operation {
        Operation::Sum { .. } => {}
        Operation::Curve { lanes, .. } if !lanes.is_empty() => {}
        Operation::Product(a, b) => {
            partials.copy_from_slice(&cells.values[[*b, *a][operand]][..STRETCH])
        }
        _ => *partials = std::array::from_fn(|k| operation.partial(operand, &cells.values, k)),
    }
}

/// Runs each operation over the whole stretch before the next, in vector instructions.
fn at_once(operations: &[&Assignment], cells: &mut Cells, count: usize) {
    widest(
        #[inline(always)]
        || {
            for (signal, operation) in operations {
                let (earlier, [result, ..]) = cells.values.split_at_mut(*signal) else { continue };
                match operation {
                    Operation::Sum { terms, .. } => {
                        result.fill(0.0);
                        for (signal, weight) in terms {
                            let x = &earlier[*signal];
                            (0..STRETCH).for_each(|k| result[k] += weight * x[k]);
                        }
                    }
                    Operation::Product(a, b) => {
                        let (a, b) = (&earlier[*a], &earlier[*b]);
                        (0..STRETCH).for_each(|k| result[k] = a[k] * b[k]);
                    }
                    Operation::Curve { curve, input, .. } => {
                        curve.apply(&earlier[*input][..STRETCH], result)
                    }
                    Operation::Call { .. } => {
                        (0..count).for_each(|k| operation.compute(*signal, &mut cells.values, k))
                    }
                }
            }
        },
    );
}

fn sample_by_sample(
    operations: &[&Assignment],
    states: &[&State],
    cells: &mut Cells,
    count: usize,
) {
    let values = &mut cells.values[..];
    states
        .iter()
        .for_each(|state| values[state.signal][0] = values[state.signal][STRETCH].flushed());
    for k in 0..count.min(STRETCH) {
        operations.iter().for_each(|(result, operation)| operation.compute(*result, values, k));
        states.iter().for_each(|state| values[state.signal][k + 1] = values[state.next][k]);
    }
    states.iter().for_each(|state| values[state.signal][STRETCH] = values[state.signal][count]);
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
                        to[k] = to[k].plus(link.partials[k], from[k]);
                    }
                }
            }
        },
    );
}

/// The chain rule from the states to their next values. Every state has the same batches, in rows
/// that follow each other.
fn recur(carried: &[Target], cells: &mut Cells) {
    let Some(first) = carried.first() else { return };
    let batches = &mut cells.batches[..];
    let count = cells.kept[first.home.0].len();
    widest(
        #[inline(always)]
        || {
            for k in 0..STRETCH {
                for link in carried.iter().flat_map(|target| &target.from_states) {
                    let [from, to] = link.pairs[0];
                    let slope = link.partials[k];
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
