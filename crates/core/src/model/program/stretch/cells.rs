//! The values and the derivatives of every signal over one stretch.
//!
//! A signal keeps only the batches of lanes that can be other than zero, each as one row of
//! samples.

use crate::model::program::instruction::Signal;
use crate::numeric::simd::{Batch, WIDTH};

/// The samples computed at once.
pub const STRETCH: usize = 64;

/// One stretch of a signal. In its last cell a state waits for the next stretch.
pub type Row<T> = [T; STRETCH + 1];

/// The place of a row of batches that stays zero.
pub const ZEROS: usize = 0;

pub struct Cells {
    pub values: Vec<Row<f64>>,
    pub batches: Vec<Row<Batch>>,
    /// For each signal, the batches that it keeps, in order, each with its place among the rows.
    pub kept: Vec<Vec<(usize, usize)>>,
}

impl Cells {
    pub fn new(signals: usize) -> Self {
        let mut values = vec![[0.0; STRETCH + 1]; signals];
        values[Signal::ONE.0].fill(1.0);
        Self {
            values,
            batches: vec![[Batch::default(); STRETCH + 1]],
            kept: vec![Vec::new(); signals],
        }
    }

    /// Gives a signal the batches of these lanes, and all that these other signals have.
    pub fn keep(&mut self, signal: usize, lanes: &[usize], sources: &[usize]) {
        let inherited = sources.iter().flat_map(|source| &self.kept[*source]).map(|kept| kept.0);
        let mut batches: Vec<usize> =
            inherited.chain(lanes.iter().map(|lane| lane / WIDTH)).collect();
        batches.sort_unstable();
        batches.dedup();
        let first = self.batches.len();
        self.batches.resize(first + batches.len(), [Batch::default(); STRETCH + 1]);
        self.kept[signal] = batches.into_iter().zip(first..).collect();
    }

    /// The row of one of a signal's batches, if it keeps that.
    pub fn find(&self, signal: usize, batch: usize) -> Option<usize> {
        self.kept[signal].iter().find(|(kept, _)| *kept == batch).map(|(_, place)| *place)
    }

    /// The row of a batch that the signal is known to keep.
    pub fn place(&self, signal: usize, batch: usize) -> usize {
        self.find(signal, batch).expect("a signal keeps every batch that reaches it")
    }

    /// The place of each batch of `source`, and that of the same batch of `target`.
    pub fn pairs(&self, source: usize, target: usize) -> Vec<[usize; 2]> {
        self.kept[source].iter().map(|(batch, from)| [*from, self.place(target, *batch)]).collect()
    }
}
