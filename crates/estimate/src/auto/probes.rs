//! Inputs that no candidate was fitted to, on which the criterion tries each.

use blockid_core::data::Seed;
use blockid_core::data::excitation::staircase;
use blockid_core::numeric::stats::extent;
use blockid_core::numeric::{Columns, Matrix, stacked};

use crate::pem::data::Data;

/// The samples of a run with which the new inputs begin.
const LEAD_IN: usize = 40;
/// The new inputs are no longer than this.
const LONGEST_PROBE: usize = 8000;

/// Inputs of the records' kind that no model has seen: pieces of a run in a new order, and steps
/// between its levels. Each input is drawn by itself. Both begin as the run does, so that its
/// initial state suits them.
pub fn new_inputs(data: &Data, run: usize) -> [Matrix; 2] {
    const PIECES: usize = 10;
    /// Pieces are read this far between their samples, so that a curve cannot rest on a few levels
    /// met in passing.
    const BETWEEN: f64 = 0.1;
    let (own, all) = (&data.runs[run].inputs, data.stack(|run| run.inputs.clone()));
    let (count, mut stream) = (own.nrows(), Seed::default().stream("new inputs", 0));
    let lead = (data.runs[run].unknown_beginning() + LEAD_IN).min(count);
    let length = (count.min(LONGEST_PROBE) / 2).max(count.min(500));
    let [mut pieces, mut steps] =
        [(); 2].map(|()| own.rows(0, lead).into_owned().resize_vertically(lead + length, 0.0));
    for j in 0..own.ncols() {
        let mut levels = all.col(j).to_vec();
        levels.dedup();
        let mut draw = |count: usize| stream.uniform(0.0, count as f64) as usize;
        let (firsts, levels) =
            ([(); PIECES].map(|()| draw(count)), [(); PIECES].map(|()| levels[draw(levels.len())]));
        for k in 0..length {
            let at = |k: usize| own[(k % count, j)];
            let from = firsts[PIECES * k / length] + k;
            pieces[(lead + k, j)] = at(from) + BETWEEN * (at(from + 1) - at(from));
            steps[(lead + k, j)] = levels[PIECES * k / length];
        }
    }
    [pieces, steps]
}

/// Steps all over the inputs' ranges, both quick and slow.
pub fn rough_inputs(data: &Data) -> Matrix {
    let all = data.stack(|run| run.inputs.clone());
    let ranges: Vec<(f64, f64)> = (0..all.ncols()).map(|j| extent(all.col(j))).collect();
    let mut stream = Seed::default().stream("rough inputs", 0);
    let steps = [(1, 200), (3, 300), (10, 1000), (30, 2000), (100, 3000)];
    stacked(&steps.map(|(hold, samples)| staircase(samples, hold, &ranges, &mut stream).0))
}
