//! The records as the engine sees them.

use crate::data::{Record, Start};
use crate::estimate::{Monitor, Training};
use crate::model::{Block, Delay};
use crate::numeric::{Columns, Matrix, stacked};

#[derive(Clone)]
pub struct Run {
    pub inputs: Matrix,
    /// NaN where a sample is missing, or is not to count.
    pub outputs: Matrix,
    pub at_rest: bool,
    /// For each output, the filter that its errors pass through before they are squared.
    pub weighting: Vec<Vec<f64>>,
}

#[derive(Clone)]
pub struct Data {
    pub runs: Vec<Run>,
    /// Told of each step of a search on them.
    pub monitor: Monitor,
}

/// Without the values that a NaN spoils.
pub fn filtered<'a>(errors: &'a [f64], filter: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let apply = move |past: &[f64]| past.iter().rev().zip(filter).map(|(e, f)| e * f).sum::<f64>();
    errors.windows(filter.len()).map(apply).filter(|error| !error.is_nan())
}

impl Run {
    /// Up to the last that counts.
    pub fn counted_samples(&self) -> usize {
        let last = |i| self.outputs.col(i).iter().rposition(|y| !y.is_nan());
        (0..self.outputs.ncols()).filter_map(last).max().map_or(0, |k| k + 1)
    }

    fn with(&self, inputs: Matrix, outputs: Matrix) -> Self {
        Self { inputs, outputs, at_rest: self.at_rest, weighting: self.weighting.clone() }
    }

    fn head(&self, samples: usize) -> Self {
        let rows = samples.min(self.inputs.nrows());
        self.with(self.inputs.rows(0, rows).into(), self.outputs.rows(0, rows).into())
    }
}

impl Data {
    /// The records' inputs and outputs, each through a scaling.
    pub fn new(
        training: Training,
        inputs: impl Fn(&Matrix) -> Matrix,
        outputs: impl Fn(&Matrix) -> Matrix,
    ) -> Self {
        let run = |record: &Record| {
            let (inputs, outputs) = (inputs(&record.inputs().0), outputs(&record.outputs().0));
            Run {
                weighting: vec![vec![1.0]; outputs.ncols()],
                inputs,
                outputs,
                at_rest: record.start() == Start::Rest,
            }
        };
        Self { runs: training.records.iter().map(run).collect(), monitor: Monitor::default() }
    }

    fn with_runs(&self, change: impl FnMut(&Run) -> Run) -> Self {
        Self { runs: self.runs.iter().map(change).collect(), monitor: self.monitor.clone() }
    }

    /// With a filter for each run and output.
    pub fn weighted(&self, filters: &[Vec<Vec<f64>>]) -> Self {
        let run =
            |(run, filters): (&Run, &Vec<_>)| Run { weighting: filters.clone(), ..run.clone() };
        Self {
            runs: self.runs.iter().zip(filters).map(run).collect(),
            monitor: self.monitor.clone(),
        }
    }

    pub fn of_output(&self, i: usize) -> Self {
        self.with_runs(|run| Run {
            weighting: vec![run.weighting[i].clone()],
            ..run.with(run.inputs.clone(), run.outputs.columns(i, 1).into())
        })
    }

    /// Simulated less measured, for each run; NaN where a sample does not count. A simulation may be the longer.
    pub fn errors(&self, simulated: &[Matrix]) -> Vec<Matrix> {
        let error = |(run, simulated): (&Run, &Matrix)| {
            let mut errors = run.outputs.clone();
            for i in 0..errors.ncols() {
                for (cell, y) in errors.col_mut(i).iter_mut().zip(simulated.col(i)) {
                    *cell = if y.is_nan() { f64::INFINITY } else { *y } - *cell;
                }
            }
            errors
        };
        self.runs.iter().zip(simulated).map(error).collect()
    }

    pub fn inputs(&self) -> usize {
        self.runs[0].inputs.ncols()
    }

    pub fn outputs(&self) -> usize {
        self.runs[0].outputs.ncols()
    }

    pub fn samples(&self) -> usize {
        self.runs.iter().map(|run| run.inputs.nrows()).sum()
    }

    pub fn longest(&self) -> usize {
        self.runs.iter().map(|run| run.inputs.nrows()).max().unwrap_or(0)
    }

    /// The output values that count.
    pub fn observations(&self) -> usize {
        self.runs.iter().flat_map(|run| &run.outputs).filter(|y| !y.is_nan()).count()
    }

    pub fn stack(&self, rows: impl FnMut(&Run) -> Matrix) -> Matrix {
        stacked(&self.runs.iter().map(rows).collect::<Vec<_>>())
    }

    /// About `samples` in all, from the beginning of each run. Rather than cut many runs very short, it
    /// leaves some of them empty.
    pub fn head(&self, samples: usize) -> Self {
        const SHORTEST: usize = 300;
        let share = samples as f64 / self.samples() as f64;
        let mut credit = SHORTEST as f64;
        self.with_runs(|run| {
            let due = share * run.inputs.nrows() as f64;
            let rows = (due.ceil() as usize).max(SHORTEST).min(run.inputs.nrows());
            credit += due;
            let kept = if credit + 1.0 >= rows as f64 { rows } else { 0 };
            credit -= kept as f64;
            run.head(kept)
        })
    }

    /// The first `samples` of each run.
    pub fn starts(&self, samples: usize) -> Self {
        self.with_runs(|run| run.head(samples))
    }

    /// Without the ends that do not count.
    pub fn trimmed(&self) -> Self {
        self.with_runs(|run| run.head(run.counted_samples()))
    }

    /// Only the samples that `keep` accepts count.
    pub fn keeping(&self, keep: impl Fn(&Run, usize) -> bool) -> Self {
        self.with_runs(|run| {
            run.with(
                run.inputs.clone(),
                run.outputs.map_with_location(|k, _, y| if keep(run, k) { y } else { f64::NAN }),
            )
        })
    }

    /// For a regression on past outputs: with the inputs delayed, and short gaps bridged by straight lines.
    /// Where an output is known only now and then, its usual gap is short too.
    pub fn for_regression(&self, delays: &[usize]) -> Self {
        const LONGEST_GAP: usize = 8;
        self.with_runs(|run| {
            let mut outputs = run.outputs.clone();
            for i in 0..outputs.ncols() {
                let y = outputs.col_mut(i);
                let known: Vec<usize> = (0..y.len()).filter(|k| !y[*k].is_nan()).collect();
                let gaps: Vec<f64> =
                    known.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
                let longest =
                    (LONGEST_GAP + 1).max(2 * crate::numeric::stats::median(&gaps) as usize);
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
            run.with(
                Block::from(Delay(delays.to_vec())).respond(&run.inputs, Start::Steady),
                outputs,
            )
        })
    }

    /// One row for each sample that has all these: each output at each of `output_lags`, then each input at
    /// each of `input_lags`. A negative lag looks ahead. No lag crosses from one run to the next.
    pub fn lagged(&self, output_lags: &[isize], input_lags: &[isize]) -> Matrix {
        let all = || output_lags.iter().chain(input_lags);
        let (back, ahead) = (
            all().max().map_or(0, |lag| (*lag).max(0)),
            all().min().map_or(0, |lag| (-lag).max(0)),
        );
        // Each run's stretches of samples that have all their outputs.
        let mut stretches: Vec<(&Run, isize, isize)> = Vec::new();
        for run in &self.runs {
            let is_whole = |k: isize| {
                output_lags
                    .iter()
                    .all(|lag| run.outputs.row((k - lag) as usize).iter().all(|y| !y.is_nan()))
            };
            let (spotless, mut open) = (!run.outputs.iter().any(|y| y.is_nan()), false);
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
