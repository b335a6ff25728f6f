//! One run's normal equations, gathered a stretch at a time, so that memory does not grow with the record.

use crate::model::{ForwardPass, Graph, NOISE_ORDER, STRETCH, Signal, Update, Whitener};
use crate::numeric::simd::{Batch, Lanes, WIDTH, add_outer_products, widest};
use crate::numeric::{Columns, Matrix, recursion};

/// What is done to one output's errors and their derivatives before they are multiplied.
#[derive(Default)]
pub struct Weighting {
    pub whitener: Option<Whitener>,
    pub scale: f64,
    /// The derivatives by the noise model's own parameters, at each sample that counts.
    pub noise_slopes: Vec<Vec<f64>>,
    /// The denominator of one more filter, for the samples that count; or nothing.
    pub colour: Vec<f64>,
}

/// One output in mid-run.
struct Rows {
    weighting: Weighting,
    first_noise_lane: usize,
    /// The batches that are kept, each with the states of the two filters. The first holds the error in its first lane.
    live: Vec<(usize, [Batch; NOISE_ORDER], Vec<Batch>)>,
    /// A stretch for each of those.
    cells: Vec<Batch>,
    counted: usize,
}

/// Σ r rᵀ, where r holds a weighted error, its derivative in each lane of the graph, and those by the parameters of each
/// output's noise model.
pub fn gram(
    (graph, signals): &(Graph, Vec<Signal>),
    state: &[f64],
    [inputs, outputs]: [&Matrix; 2],
    weightings: Vec<Weighting>,
) -> Matrix {
    let (mut pass, mut lanes) = (ForwardPass::new(graph, state, true), graph.lanes().len());
    let begin = |(signal, weighting): (&Signal, Weighting)| {
        let own = lanes..lanes + weighting.noise_slopes.len();
        let mut live: Vec<usize> =
            pass.live(*signal).chain(own.clone().map(|lane| lane / WIDTH)).collect();
        live.insert(0, 0);
        live.dedup();
        lanes = own.end;
        let states = |batch| {
            (
                batch,
                Default::default(),
                vec![Batch::default(); weighting.colour.len().saturating_sub(1)],
            )
        };
        let (cells, live) =
            (vec![Batch::default(); live.len() * STRETCH], live.into_iter().map(states).collect());
        Rows { weighting, first_noise_lane: own.start, live, cells, counted: 0 }
    };
    let mut rows: Vec<Rows> = signals.iter().zip(weightings).map(begin).collect();
    let (size, recorded) = (lanes.div_ceil(WIDTH), graph.lanes().len().div_ceil(WIDTH));
    let mut blocks = vec![[Batch::default(); WIDTH]; size * size];
    widest(
        #[inline(always)]
        || {
            for stretch in pass.stretches(inputs.nrows()) {
                pass.compute(inputs, stretch.clone());
                let (at, count) = (stretch.start % STRETCH, stretch.len());
                for (i, (signal, rows)) in signals.iter().zip(&mut rows).enumerate() {
                    for ((batch, ..), cells) in rows.live.iter().zip(rows.cells.chunks_mut(STRETCH))
                    {
                        match *batch < recorded {
                            true => cells[at..at + count]
                                .copy_from_slice(&pass.derivatives(*signal, *batch)[..count]),
                            false => cells[at..at + count].fill(Batch::default()),
                        }
                    }
                    let pairs = pass.values(*signal).iter().zip(&outputs.col(i)[stretch.clone()]);
                    for (cell, (simulated, measured)) in rows.cells[at..].iter_mut().zip(pairs) {
                        cell.0[0] = simulated - measured;
                    }
                    if at + count == STRETCH || stretch.end == inputs.nrows() {
                        let kept = rows.weigh(at + count);
                        let batch = |index: usize| &rows.cells[index * STRETCH..][..kept];
                        for (left, (row, ..)) in rows.live.iter().enumerate() {
                            for (right, (column, ..)) in rows.live[..=left].iter().enumerate() {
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
    Matrix::from_fn(lanes, lanes, |i, j| cell(i.max(j), i.min(j)))
}

impl Rows {
    /// Weighs the first `count` rows, and moves those that count to the front. Returns how many they are.
    #[inline(always)]
    fn weigh(&mut self, count: usize) -> usize {
        let Weighting { whitener, scale, noise_slopes, colour } = &mut self.weighting;
        let (mut usable, mut updates, mut kept) = ([0; STRETCH], [Update::default(); STRETCH], 0);
        for (k, cell) in self.cells[..count].iter_mut().enumerate() {
            let is_known = !cell.0[0].is_nan();
            cell.0[0] = if is_known { cell.0[0] } else { 0.0 };
            (usable[kept], kept) = (k, kept + usize::from(is_known));
            if let Some(whitener) = whitener {
                updates[k] = whitener.next(is_known);
            }
        }
        for ((batch, whitening, colouring), cells) in
            self.live.iter_mut().zip(self.cells.chunks_mut(STRETCH))
        {
            if whitener.is_some() {
                let mut state = *whitening;
                for (cell, update) in cells[..count].iter_mut().zip(&updates) {
                    *cell = update.apply(&mut state, *cell);
                }
                for (kept, entry) in whitening.iter_mut().zip(state) {
                    *kept = entry.flushed();
                }
            }
            for (to, from) in usable[..kept].iter().enumerate() {
                cells[to] = Batch::default().plus(*scale, cells[*from]);
            }
            for (slopes, lane) in noise_slopes.iter().zip(self.first_noise_lane..) {
                for (cell, slope) in cells[..kept]
                    .iter_mut()
                    .zip(&slopes[self.counted..])
                    .filter(|_| lane / WIDTH == *batch)
                {
                    cell.0[lane % WIDTH] = *slope;
                }
            }
            if !colour.is_empty() {
                let unit: Vec<f64> = (0..colour.len()).map(|lag| f64::from(lag == 0)).collect();
                recursion::filter(&unit, colour, colouring, &mut cells[..kept]);
            }
        }
        self.counted += kept;
        kept
    }
}
