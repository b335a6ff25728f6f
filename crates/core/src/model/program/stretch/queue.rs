//! A delay in mid-run. What waits of the values, and of each batch of derivatives, is a ring.

use super::cells::{Cells, Row, ZEROS};
use crate::model::program::instruction::Queue;
use crate::numeric::simd::{Batch, WIDTH};

pub struct QueueRun<'a> {
    queue: &'a Queue,
    values: Vec<f64>,
    /// The row that enters each ring, and the row that leaves it.
    batches: Vec<([usize; 2], Vec<Batch>)>,
    /// The place in each ring of what has waited longest.
    oldest: usize,
}

impl<'a> QueueRun<'a> {
    pub fn new(queue: &'a Queue, state: &[f64], cells: &mut Cells, has_derivatives: bool) -> Self {
        let lane = queue.lane.filter(|_| has_derivatives);
        cells.keep(queue.output, lane.as_slice(), &[queue.input]);
        let ring = |&(batch, to): &(usize, usize)| {
            let from = cells.find(queue.input, batch).unwrap_or(ZEROS);
            let first = Batch(std::array::from_fn(|i| f64::from(lane == Some(batch * WIDTH + i))));
            ([from, to], vec![first; queue.entries.len()])
        };
        let batches = cells.kept[queue.output].iter().map(ring).collect();
        Self { queue, values: state[queue.entries.clone()].to_vec(), batches, oldest: 0 }
    }

    pub fn compute(&mut self, cells: &mut Cells, count: usize) {
        let signals = [self.queue.input, self.queue.output];
        delay(&mut cells.values, signals, &mut self.values, self.oldest, count);
        for (places, ring) in &mut self.batches {
            delay(&mut cells.batches, *places, ring, self.oldest, count);
        }
        self.oldest = (self.oldest + count) % self.values.len();
    }

    pub fn store(&self, state: &mut [f64]) {
        let entries = &mut state[self.queue.entries.clone()];
        entries.copy_from_slice(&self.values);
        entries.rotate_left(self.oldest);
    }
}

fn delay<T: Copy>(
    rows: &mut [Row<T>],
    places: [usize; 2],
    ring: &mut [T],
    mut oldest: usize,
    count: usize,
) {
    let Ok([from, to]) = rows.get_disjoint_mut(places) else { return };
    for (leaving, entering) in to.iter_mut().zip(&from[..count]) {
        *leaving = std::mem::replace(&mut ring[oldest], *entering);
        oldest = if oldest + 1 == ring.len() { 0 } else { oldest + 1 };
    }
}
