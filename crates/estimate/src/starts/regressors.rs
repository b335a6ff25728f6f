//! Past inputs and outputs as the columns of a regression, and the choice among columns.

use blockid_core::numeric::least_squares::{cross_products, normalise_columns};
use blockid_core::numeric::simd::widest;
use blockid_core::numeric::{Columns, Matrix, dot, from_columns};

use crate::pem::data::{Data, Run};

impl Data {
    pub fn delayed(&self, delays: &[usize]) -> Self {
        self.with_runs(|run| {
            let input =
                |(j, delay): (usize, &usize)| run.input_since(j, *delay)[..run.samples()].to_vec();
            let inputs = from_columns(&delays.iter().enumerate().map(input).collect::<Vec<_>>());
            Run { inputs, past: Matrix::zeros(0, delays.len()), ..run.clone() }
        })
    }

    /// The data for a regression on past outputs: the inputs are delayed, and short gaps are
    /// bridged by straight lines. Where an output is known only now and then, its usual gap is
    /// short too.
    pub fn for_regression(&self, delays: &[usize]) -> Self {
        const LONGEST_GAP: usize = 8;
        self.delayed(delays).with_runs(|run| {
            let mut outputs = run.outputs.clone();
            for i in 0..outputs.ncols() {
                let y = outputs.col_mut(i);
                let known: Vec<usize> = (0..y.len()).filter(|k| !y[*k].is_nan()).collect();
                let gaps: Vec<f64> =
                    known.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
                let longest =
                    (LONGEST_GAP + 1).max(2 * blockid_core::numeric::stats::median(&gaps) as usize);
                for (from, to) in known
                    .windows(2)
                    .map(|pair| (pair[0], pair[1]))
                    .filter(|(from, to)| to - from <= longest)
                {
                    (from + 1..to).for_each(|k| {
                        y[k] = y[from] + (y[to] - y[from]) * (k - from) as f64 / (to - from) as f64
                    });
                }
            }
            Run { outputs, ..run.clone() }
        })
    }

    /// One row for each sample that has all these: each output at each of `output_lags`, then each
    /// input at each of `input_lags`. A negative lag looks ahead. No lag crosses from one run to
    /// the next.
    pub fn lagged(&self, output_lags: &[isize], input_lags: &[isize]) -> Matrix {
        let all = || output_lags.iter().chain(input_lags);
        let back = all().max().map_or(0, |lag| (*lag).max(0));
        let ahead = all().min().map_or(0, |lag| (-lag).max(0));
        // Each run's stretches of samples that have all their outputs.
        let mut stretches: Vec<(&Run, isize, isize)> = Vec::new();
        for run in self.runs.iter() {
            let is_whole = |k: isize| {
                output_lags
                    .iter()
                    .all(|lag| run.outputs.row((k - lag) as usize).iter().all(|y| !y.is_nan()))
            };
            let spotless = !run.outputs.iter().any(|y| y.is_nan());
            let mut open = false;
            for k in back..run.inputs.nrows() as isize - ahead {
                let was_open = std::mem::replace(&mut open, spotless || is_whole(k));
                match stretches.last_mut() {
                    Some(last) if open && was_open => last.2 = k + 1,
                    _ if open => stretches.push((run, k, k + 1)),
                    _ => {}
                }
            }
        }
        let rows = stretches.iter().map(|(_, from, to)| (to - from) as usize).sum();
        let width = output_lags.len() * self.outputs() + input_lags.len() * self.inputs();
        // This stands for the regression that follows, too.
        self.charge((rows * width) as f64 * (3.0 + width as f64 / 6.0));
        let mut cells = Vec::with_capacity(rows * width);
        let mut add = |signals: fn(&Run) -> &Matrix, lags: &[isize]| {
            for (lag, j) in lags
                .iter()
                .flat_map(|lag| (0..signals(&self.runs[0]).ncols()).map(move |j| (lag, j)))
            {
                for (run, from, to) in &stretches {
                    cells.extend_from_slice(
                        &signals(run).col(j)[(from - lag) as usize..(to - lag) as usize],
                    );
                }
            }
        };
        add(|run| &run.outputs, output_lags);
        add(|run| &run.inputs, input_lags);
        Matrix::from_vec(rows, width, cells)
    }
}

/// 0 to `last`.
pub fn lags(last: usize) -> Vec<isize> {
    (0..=last as isize).collect()
}

/// The columns in the order in which they explain the most of what is left. The first always leads.
pub fn select(mut terms: Matrix, targets: &Matrix, count: usize) -> Vec<usize> {
    normalise_columns(&mut terms);
    let columns = 0..terms.ncols();
    // Of what is left of each column: its squared size, and its product with each target.
    let mut sizes = vec![1.0; terms.ncols()];
    let mut moments = cross_products(targets, &terms);
    let mut chosen = vec![0];
    let mut basis = Vec::<Matrix>::new();
    while chosen.len() < count {
        let mut last: Matrix = terms.columns(chosen[chosen.len() - 1], 1).into();
        for earlier in &basis {
            last -= earlier * dot(earlier.as_slice(), last.as_slice());
        }
        last.normalize_mut();
        let along = cross_products(targets, &last);
        widest(
            #[inline(always)]
            || {
                for j in columns.clone() {
                    let share = dot(terms.col(j), last.as_slice());
                    sizes[j] -= share * share;
                    moments
                        .col_mut(j)
                        .iter_mut()
                        .zip(&along)
                        .for_each(|(moment, along)| *moment -= share * along);
                }
            },
        );
        let explained = |j: &usize| dot(moments.col(*j), moments.col(*j)) / sizes[*j];
        let Some(next) = columns
            .clone()
            .filter(|j| sizes[*j] > 1e-11)
            .max_by(|a, b| explained(a).total_cmp(&explained(b)))
        else {
            break;
        };
        chosen.push(next);
        basis.push(last);
    }
    chosen
}
