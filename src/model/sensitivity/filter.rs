//! A filter's derivatives, from their shift structure.
//!
//! With y = (B x + S δ) / A, where S holds the initial state, the derivatives by bᵢ, aᵢ and sᵢ are x/A, −y/A
//! and δ/A, each i samples late. So one recursion on three lanes gives them all.

use super::forward::{Row, STRETCH};
use crate::model::Filter;
use crate::numeric::recursion;
use crate::numeric::simd::{Batch, WIDTH};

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

pub struct FilterRun {
    state: Vec<f64>,
    /// One state for each batch of the input's derivatives.
    row_states: Vec<Batch>,
    /// The numerator 1, the state of 1/A, and its past and present outputs.
    unit: Vec<f64>,
    pole_state: Vec<Batch>,
    filtered: Vec<Batch>,
    /// δ at the next sample.
    impulse: f64,
}

impl FilterRun {
    pub fn new(filter: &Filter, state: &[f64], rows: usize) -> Self {
        let zeros = |count| vec![Batch::default(); if rows > 0 { count } else { 0 }];
        let (n, poles) = (state.len(), filter.denominator().len() - 1);
        let unit = (0..=poles).map(|i| f64::from(i == 0)).collect();
        Self {
            state: state.to_vec(),
            row_states: zeros(n * rows),
            unit,
            pole_state: zeros(poles),
            filtered: zeros(n + STRETCH),
            impulse: 1.0,
        }
    }

    /// The output, and what the input's derivatives become.
    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        filter: &Filter,
        input: &[f64],
        output: &mut [f64],
        batches: &mut [Batch],
        rows: &[Row],
    ) {
        let ((b, a), n, count) = (filter.coefficients(), self.state.len(), input.len());
        output.copy_from_slice(input);
        recursion::filter(b, a, &mut self.state, output);
        for (i, row) in rows.iter().enumerate().filter(|(_, row)| row.sources[0].0 > 0) {
            batches.copy_within(row.sources[0].0..row.sources[0].0 + count, row.place);
            recursion::filter(
                b,
                a,
                &mut self.row_states[i * n..][..n],
                &mut batches[row.place..][..count],
            );
        }
    }

    #[inline(always)]
    pub fn own_derivatives(
        &mut self,
        filter: &Filter,
        shifts: &[Shift],
        [input, output]: [&[f64]; 2],
        batches: &mut [Batch],
        places: &[usize],
    ) {
        if shifts.is_empty() {
            return;
        }
        let (n, count) = (self.state.len(), input.len());
        let present = &mut self.filtered[n..][..count];
        for (cell, (x, y)) in present.iter_mut().zip(input.iter().zip(output)) {
            *cell = Batch([*x, -y, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        }
        if let Some(first) = present.first_mut() {
            first.0[By::State as usize] = std::mem::take(&mut self.impulse);
        }
        recursion::filter(&self.unit, filter.denominator(), &mut self.pole_state, present);
        for Shift { lane, by, lag } in shifts {
            let target = &mut batches[places[lane / WIDTH]..][..count];
            for (cell, filtered) in target.iter_mut().zip(&self.filtered[n - lag..]) {
                cell.0[lane % WIDTH] = filtered.0[*by as usize];
            }
        }
        self.filtered.copy_within(count..count + n, 0);
    }
}
