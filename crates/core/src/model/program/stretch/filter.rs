//! A filter's derivatives, from their shift structure.
//!
//! With y = (B x + S δ) / A, where S holds the initial state, the derivatives by bᵢ, aᵢ and sᵢ are
//! x/A, −y/A and δ/A, each i samples late. So one recursion on three lanes gives them all.

use super::cells::{Cells, STRETCH};
use crate::model::program::instruction::{By, Filtering, Shift};
use crate::numeric::recursion;
use crate::numeric::simd::{Batch, WIDTH, widest};

pub struct FilterRun<'a> {
    filtering: &'a Filtering,
    state: Vec<f64>,
    /// Each batch of the input's derivatives: its place, that of its result, and its state.
    rows: Vec<([usize; 2], Vec<Batch>)>,
    /// The place of each shift's batch. Empty in a run of the values alone.
    places: Vec<usize>,
    /// The three signals through 1/A, from so many samples before the stretch as the filter has
    /// states.
    filtered: Vec<[f64; 4]>,
    /// δ at the next sample.
    impulse: f64,
}

impl<'a> FilterRun<'a> {
    pub fn new(
        filtering: &'a Filtering,
        state: &[f64],
        cells: &mut Cells,
        has_derivatives: bool,
    ) -> Self {
        let n = filtering.entries.len();
        let shifts = if has_derivatives { &filtering.shifts[..] } else { &[] };
        let lanes: Vec<usize> = shifts.iter().map(|shift| shift.lane).collect();
        cells.keep(filtering.output, &lanes, &[filtering.input]);
        let pairs = cells.pairs(filtering.input, filtering.output).into_iter();
        Self {
            filtering,
            state: state[filtering.entries.clone()].to_vec(),
            rows: pairs.map(|places| (places, vec![Batch::default(); n])).collect(),
            places: lanes.iter().map(|lane| cells.place(filtering.output, lane / WIDTH)).collect(),
            filtered: vec![[0.0; 4]; if lanes.is_empty() { 0 } else { n + STRETCH }],
            impulse: 1.0,
        }
    }

    pub fn store(&self, state: &mut [f64]) {
        state[self.filtering.entries.clone()].copy_from_slice(&self.state);
    }

    pub fn compute(&mut self, cells: &mut Cells, count: usize) {
        let &Filtering { ref filter, input, output, .. } = self.filtering;
        let n = self.state.len();
        let (b, a) = filter.coefficients();
        cells.values[output] = cells.values[input];
        recursion::filter(b, a, &mut self.state, &mut cells.values[output][..count]);
        if self.rows.is_empty() && self.places.is_empty() {
            return;
        }
        widest(
            #[inline(always)]
            || {
                for ([from, to], state) in &mut self.rows {
                    cells.batches.copy_within(*from..*from + 1, *to);
                    recursion::filter(b, a, state, &mut cells.batches[*to][..STRETCH]);
                }
                if self.places.is_empty() {
                    return;
                }
                let (x, y) = (&cells.values[input], &cells.values[output]);
                let present = &mut self.filtered[n..][..STRETCH];
                for k in 0..STRETCH {
                    present[k] = [x[k], -y[k], 0.0, 0.0];
                }
                present[0][By::State as usize] = std::mem::take(&mut self.impulse);
                let poles = filter.denominator();
                recursion::all_pole(poles, &mut self.filtered[n + 1 - poles.len()..]);
                for (Shift { lane, by, lag }, place) in
                    self.filtering.shifts.iter().zip(&self.places)
                {
                    let row = &mut cells.batches[*place];
                    let late = &self.filtered[n - lag..];
                    for (cell, filtered) in row.iter_mut().zip(&late[..STRETCH]) {
                        cell.0[lane % WIDTH] = filtered[*by as usize];
                    }
                }
                self.filtered.copy_within(STRETCH.., 0);
            },
        );
    }
}
