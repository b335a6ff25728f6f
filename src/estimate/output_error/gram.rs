//! One run's normal equations, gathered a stretch at a time, so that memory does not grow with the record.

use super::data::Run;
use crate::model::{Block, ForwardPass, Lane, STRETCH};
use crate::numeric::simd::{Batch, Lanes, WIDTH, add_outer_products, widest};
use crate::numeric::{Columns, Matrix};

/// One output's errors and their derivatives, after the few earlier ones that its weighting needs.
struct Rows {
    /// The batches that are kept. The first holds the error in its first lane.
    live: Vec<usize>,
    cells: Vec<Batch>,
    past: usize,
}

/// The lanes, and the lower triangle of Σ r rᵀ, where r holds a weighted error and then its derivatives.
pub fn gram(block: &Block, state: &[f64], run: &Run) -> (Vec<Lane>, Matrix) {
    let (graph, outputs) = block.graph(run.at_rest);
    let mut pass = ForwardPass::new(&graph, state, true);
    let (lanes, samples) = (graph.lanes().len(), run.counted_samples());
    let size = lanes.div_ceil(WIDTH);
    let mut blocks = vec![[Batch::default(); WIDTH]; size * size];
    let begin = |(signal, filter): (_, &Vec<f64>)| {
        let live: Vec<usize> =
            [0].into_iter().chain(pass.live(signal).filter(|batch| *batch > 0)).collect();
        let past = filter.len() - 1;
        Rows { cells: vec![Batch([f64::NAN; WIDTH]); live.len() * (past + STRETCH)], live, past }
    };
    let mut rows: Vec<Rows> = outputs.iter().copied().zip(&run.weighting).map(begin).collect();
    let mut weighted = vec![Batch::default(); size * STRETCH];
    widest(
        #[inline(always)]
        || {
            for stretch in pass.stretches(samples) {
                pass.compute(&run.inputs, stretch.clone());
                let (at, count) = (stretch.start % STRETCH, stretch.len());
                for (i, (signal, rows)) in outputs.iter().zip(&mut rows).enumerate() {
                    for (batch, cells) in
                        rows.live.iter().zip(rows.cells.chunks_mut(rows.past + STRETCH))
                    {
                        for (cell, new) in cells[rows.past + at..][..count]
                            .iter_mut()
                            .zip(pass.derivatives(*signal, *batch))
                        {
                            *cell = *new;
                        }
                    }
                    let pairs =
                        pass.values(*signal).iter().zip(&run.outputs.col(i)[stretch.clone()]);
                    for (cell, (simulated, measured)) in
                        rows.cells[rows.past + at..].iter_mut().zip(pairs)
                    {
                        cell.0[0] = simulated - measured;
                    }
                    if at + count == STRETCH || stretch.end == samples {
                        let kept = rows.weigh(&run.weighting[i], at + count, &mut weighted);
                        let batch = |index: usize| &weighted[index * STRETCH..][..kept];
                        for (left, row) in rows.live.iter().enumerate() {
                            for (right, column) in rows.live[..=left].iter().enumerate() {
                                add_outer_products(
                                    &mut blocks[row * size + column],
                                    batch(left),
                                    batch(right),
                                );
                            }
                        }
                    }
                }
            }
        },
    );
    let cell = |i: usize, j: usize| blocks[i / WIDTH * size + j / WIDTH][i % WIDTH].0[j % WIDTH];
    (graph.lanes().to_vec(), Matrix::from_fn(lanes, lanes, cell))
}

impl Rows {
    /// Filters `count` rows into `weighted`, without those that a missing output spoils. Returns how many
    /// are left.
    #[inline(always)]
    fn weigh(&mut self, filter: &[f64], count: usize, weighted: &mut [Batch]) -> usize {
        let (mut usable, mut kept) = ([0; STRETCH], 0);
        for (k, window) in self.cells[..self.past + count].windows(filter.len()).enumerate() {
            usable[kept] = k;
            kept += usize::from(!window.iter().any(|cell| cell.0[0].is_nan()));
        }
        for (cells, weighted) in
            self.cells.chunks_mut(self.past + STRETCH).zip(weighted.chunks_mut(STRETCH))
        {
            for (k, weighted) in usable[..kept].iter().zip(weighted) {
                let mut sum = Batch::default();
                for (lag, weight) in filter.iter().enumerate() {
                    sum = sum.plus(*weight, cells[self.past + k - lag]);
                }
                *weighted = sum;
            }
            cells.copy_within(count..count + self.past, 0);
        }
        kept
    }
}
