//! A filter's derivatives, from their shift structure.
//!
//! With y = (B x + S δ) / A, where S holds the initial state, the derivatives by bᵢ, aᵢ and sᵢ are x/A, −y/A
//! and δ/A, each i samples late. So one recursion on three lanes gives them all.

use std::ops::Range;

use super::forward::{Cells, STRETCH};
use crate::model::Filter;
use crate::numeric::recursion;
use crate::numeric::simd::{Batch, WIDTH, widest};

/// Which signal, filtered by 1/A, a derivative is.
#[derive(Clone, Copy)]
pub enum By {
    Numerator,
    Denominator,
    State,
}

pub struct Shift {
    pub lane: usize,
    pub by: By,
    pub lag: usize,
}

/// A filter between two signals of a graph.
pub struct Path<'a> {
    pub filter: &'a Filter,
    pub input: usize,
    pub output: usize,
    /// Its part of the whole state.
    pub entries: Range<usize>,
    pub shifts: Vec<Shift>,
}

pub(super) struct FilterRun<'a> {
    path: &'a Path<'a>,
    state: Vec<f64>,
    /// Each batch of the input's derivatives: its place, that of its result, and its state.
    rows: Vec<([usize; 2], Vec<Batch>)>,
    /// The place of each shift's batch. Empty in a run of the values alone.
    places: Vec<usize>,
    /// The three signals through 1/A, from so many samples before the stretch as the filter has states.
    filtered: Vec<[f64; 4]>,
    /// δ at the next sample.
    impulse: f64,
}

impl<'a> FilterRun<'a> {
    pub fn new(path: &'a Path, state: &[f64], cells: &mut Cells, derivatives: bool) -> Self {
        let (n, shifts) = (path.entries.len(), if derivatives { &path.shifts[..] } else { &[] });
        let lanes: Vec<usize> = shifts.iter().map(|shift| shift.lane).collect();
        cells.keep(path.output, &lanes, &[path.input]);
        let pairs = cells.pairs(path.input, path.output).into_iter();
        Self {
            path,
            state: state[path.entries.clone()].to_vec(),
            rows: pairs.map(|places| (places, vec![Batch::default(); n])).collect(),
            places: lanes.iter().map(|lane| cells.place(path.output, lane / WIDTH)).collect(),
            filtered: vec![[0.0; 4]; if lanes.is_empty() { 0 } else { n + STRETCH }],
            impulse: 1.0,
        }
    }

    pub fn compute(&mut self, cells: &mut Cells) {
        let (&Path { filter, input, output, .. }, n) = (self.path, self.state.len());
        let (b, a) = filter.coefficients();
        cells.values[output] = cells.values[input];
        recursion::filter(b, a, &mut self.state, &mut cells.values[output][..STRETCH]);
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
                for (Shift { lane, by, lag }, place) in self.path.shifts.iter().zip(&self.places) {
                    let (row, late) = (&mut cells.batches[*place], &self.filtered[n - lag..]);
                    for (cell, filtered) in row.iter_mut().zip(&late[..STRETCH]) {
                        cell.0[lane % WIDTH] = filtered[*by as usize];
                    }
                }
                self.filtered.copy_within(STRETCH.., 0);
            },
        );
    }
}
