//! One run's normal equations, gathered a stretch at a time, so that memory does not grow with the
//! record.

use blockid_core::model::{ForwardPass, NOISE_ORDER, Program, STRETCH, Signal, Update, Whitener};
use blockid_core::numeric::simd::{Batch, Lanes, WIDTH, add_outer_products, widest};
use blockid_core::numeric::{Columns, Matrix, recursion};

/// What is done to one output's errors and their derivatives before they are multiplied.
#[derive(Default)]
pub struct Weighting {
    pub whitener: Option<Whitener>,
    pub scale: f64,
    /// The derivatives by the noise model's own parameters, at each sample that counts.
    pub noise_jacobian: Vec<Vec<f64>>,
    /// The denominator of one more filter, for the samples that count; or nothing.
    pub colour: Vec<f64>,
}

/// One batch of one output in mid-run.
struct Row {
    batch: usize,
    cells: [Batch; STRETCH],
    whitening: [Batch; NOISE_ORDER],
    colouring: Vec<Batch>,
}

/// One output in mid-run.
struct Rows {
    weighting: Weighting,
    first_noise_lane: usize,
    /// The first holds the error in its first lane.
    live: Vec<Row>,
    counted: usize,
}

/// Σ r rᵀ, where r holds a weighted error, its derivative in each lane of the program, and those by
/// the parameters of each output's noise model.
pub fn gram(
    program: &Program,
    state: &[f64],
    [inputs, outputs]: [&Matrix; 2],
    weightings: Vec<Weighting>,
) -> Matrix {
    let signals = &program.outputs;
    let mut pass = ForwardPass::new(program, state, signals);
    let mut lanes = program.lanes.len();
    let begin = |(signal, weighting): (&Signal, Weighting)| {
        let noise_lanes = lanes..lanes + weighting.noise_jacobian.len();
        let mut live = vec![0];
        live.extend(pass.derivatives(*signal).map(|(batch, _)| batch));
        live.extend(noise_lanes.clone().map(|lane| lane / WIDTH));
        live.dedup();
        lanes = noise_lanes.end;
        let row = |batch| Row {
            batch,
            cells: [Batch::default(); STRETCH],
            whitening: Default::default(),
            colouring: vec![Batch::default(); weighting.colour.len().saturating_sub(1)],
        };
        let live = live.into_iter().map(row).collect();
        Rows { weighting, first_noise_lane: noise_lanes.start, live, counted: 0 }
    };
    let mut rows: Vec<Rows> = signals.iter().zip(weightings).map(begin).collect();
    let size = lanes.div_ceil(WIDTH);
    let mut blocks = vec![[Batch::default(); WIDTH]; size * size];
    for first in (0..inputs.nrows()).step_by(STRETCH) {
        pass.compute(inputs, first);
        for (i, (signal, rows)) in signals.iter().zip(&mut rows).enumerate() {
            let measured = &outputs.col(i)[first..inputs.nrows().min(first + STRETCH)];
            rows.fill(&pass, *signal, measured);
            let kept = rows.weigh(measured.len());
            rows.multiply(kept, &mut blocks, size);
        }
    }
    let cell = |i: usize, j: usize| blocks[i / WIDTH * size + j / WIDTH][i % WIDTH].0[j % WIDTH];
    Matrix::from_fn(lanes, lanes, |i, j| cell(i.max(j), i.min(j)))
}

impl Rows {
    /// With the errors and their derivatives over the stretch just computed, each times the scale.
    fn fill(&mut self, pass: &ForwardPass, signal: Signal, measured: &[f64]) {
        let mut derivatives = pass.derivatives(signal).peekable();
        let scale = self.weighting.scale;
        for Row { batch, cells, .. } in &mut self.live {
            match derivatives.next_if(|(held_batch, _)| held_batch == batch) {
                Some((_, source)) => widest(
                    #[inline(always)]
                    || {
                        for (cell, source) in cells.iter_mut().zip(source) {
                            *cell = Batch::default().plus(scale, *source);
                        }
                    },
                ),
                None => cells.fill(Batch::default()),
            }
        }
        let pairs = pass.values(signal).iter().zip(measured);
        for (cell, (simulated, measured)) in self.live[0].cells.iter_mut().zip(pairs) {
            cell.0[0] = scale * (simulated - measured);
        }
    }

    /// Filters the first `count` samples, and moves those that count to the front. Returns how many
    /// they are.
    fn weigh(&mut self, count: usize) -> usize {
        let Weighting { whitener, noise_jacobian, colour, .. } = &mut self.weighting;
        let mut usable = [0; STRETCH];
        let mut kept = 0;
        let mut updates = whitener.as_ref().map(|_| [Update::default(); STRETCH]);
        for (k, cell) in self.live[0].cells[..count].iter_mut().enumerate() {
            let is_known = !cell.0[0].is_nan();
            cell.0[0] = if is_known { cell.0[0] } else { 0.0 };
            (usable[kept], kept) = (k, kept + usize::from(is_known));
            if let (Some(whitener), Some(updates)) = (whitener.as_mut(), &mut updates) {
                updates[k] = whitener.next(is_known);
            }
        }
        for Row { batch, cells, whitening, colouring } in &mut self.live {
            if let Some(updates) = &updates {
                whiten(updates, whitening, &mut cells[..count]);
            }
            if kept < count {
                usable[..kept].iter().enumerate().for_each(|(to, from)| cells[to] = cells[*from]);
            }
            let noise = noise_jacobian.iter().zip(self.first_noise_lane..);
            for (derivatives_of_noise, lane) in noise.filter(|(_, lane)| lane / WIDTH == *batch) {
                for (cell, slope) in
                    cells[..kept].iter_mut().zip(&derivatives_of_noise[self.counted..])
                {
                    cell.0[lane % WIDTH] = *slope;
                }
            }
            if let order @ 1.. = colour.len().saturating_sub(1) {
                colouring.extend_from_slice(&cells[..kept]);
                widest(
                    #[inline(always)]
                    || recursion::all_pole(colour, colouring),
                );
                cells[..kept].copy_from_slice(&colouring[order..]);
                colouring.drain(..kept);
            }
        }
        self.counted += kept;
        kept
    }

    /// Adds the products of the first `count` samples to the blocks on and below the diagonal.
    fn multiply(&self, count: usize, blocks: &mut [[Batch; WIDTH]], size: usize) {
        widest(
            #[inline(always)]
            || {
                for (place, left) in self.live.iter().enumerate() {
                    for right in &self.live[..=place] {
                        let block = &mut blocks[left.batch * size + right.batch];
                        add_outer_products(block, &left.cells[..count], &right.cells[..count]);
                    }
                }
            },
        );
    }
}

fn whiten(updates: &[Update], state: &mut [Batch; NOISE_ORDER], cells: &mut [Batch]) {
    widest(
        #[inline(always)]
        || {
            let mut local = *state;
            for (cell, update) in cells.iter_mut().zip(updates) {
                *cell = update.apply(&mut local, *cell);
            }
            for (kept, entry) in state.iter_mut().zip(local) {
                *kept = entry.flushed();
            }
        },
    );
}
