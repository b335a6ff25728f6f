//! The records as the engine sees them.

use crate::data::{Record, Start};
use crate::estimate::Training;
use crate::model::{Affine, Block, Delay};
use crate::numeric::stats::{deviation, mean, observed};
use crate::numeric::{Columns, Matrix, stacked};

#[derive(Clone)]
pub struct Run {
    pub inputs: Matrix,
    /// NaN where a sample is missing, or is not to count.
    pub outputs: Matrix,
    pub at_rest: bool,
}

#[derive(Clone)]
pub struct Data {
    pub runs: Vec<Run>,
    /// For each output, the filter that its errors pass through before they are squared.
    pub weighting: Vec<Vec<f64>>,
}

/// Each signal's mean and standard deviation.
pub struct Scaling(Vec<f64>, Vec<f64>);

impl Scaling {
    pub fn of(samples: &Matrix) -> Self {
        let moments = |j| {
            let values = observed(samples.col(j));
            (mean(&values), Some(deviation(&values)).filter(|spread| *spread > 0.0).unwrap_or(1.0))
        };
        let (means, spreads) = (0..samples.ncols()).map(moments).unzip();
        Self(means, spreads)
    }

    pub fn spreads(&self) -> &[f64] {
        &self.1
    }

    fn apply(&self, samples: &Matrix) -> Matrix {
        samples.map_with_location(|_, j, x| (x - self.0[j]) / self.1[j])
    }

    pub fn forward(&self) -> Affine {
        Affine::normalising(&self.0, &self.1)
    }

    pub fn back(&self) -> Affine {
        Affine { weights: Matrix::from_diagonal(&self.1.clone().into()), offset: self.0.clone() }
    }
}

impl Data {
    /// In the records' own units.
    pub fn new(training: Training) -> Self {
        let run = |record: &Record| Run {
            inputs: record.inputs().0.clone(),
            outputs: record.outputs().0.clone(),
            at_rest: record.start() == Start::Rest,
        };
        Self {
            runs: training.records.iter().map(run).collect(),
            weighting: vec![vec![1.0]; training.outputs],
        }
    }

    pub fn standardised(&self, inputs: &Scaling, outputs: &Scaling) -> Self {
        self.with_runs(|run| Run {
            inputs: inputs.apply(&run.inputs),
            outputs: outputs.apply(&run.outputs),
            ..*run
        })
    }

    fn with_runs(&self, change: impl FnMut(&Run) -> Run) -> Self {
        Self { runs: self.runs.iter().map(change).collect(), weighting: self.weighting.clone() }
    }

    pub fn inputs(&self) -> usize {
        self.runs[0].inputs.ncols()
    }

    pub fn outputs(&self) -> usize {
        self.weighting.len()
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

    /// About `samples` in all, from the beginning of each run.
    pub fn head(&self, samples: usize) -> Self {
        let share = (samples as f64 / self.samples() as f64).min(1.0);
        self.with_runs(|run| {
            let rows =
                ((share * run.inputs.nrows() as f64).ceil() as usize).min(run.inputs.nrows());
            Run {
                inputs: run.inputs.rows(0, rows).into(),
                outputs: run.outputs.rows(0, rows).into(),
                ..*run
            }
        })
    }

    /// Only the samples that `keep` accepts count. It is given the run, the sample's place in that, and
    /// its place among all the samples.
    pub fn keeping(&self, keep: impl Fn(&Run, usize, usize) -> bool) -> Self {
        let mut before = 0;
        self.with_runs(|run| {
            let outputs = run
                .outputs
                .map_with_location(|k, _, y| if keep(run, k, before + k) { y } else { f64::NAN });
            before += run.inputs.nrows();
            Run { outputs, ..run.clone() }
        })
    }

    /// For a regression on past outputs: with the inputs delayed, and short gaps bridged by straight lines.
    pub fn for_regression(&self, delays: &[usize]) -> Self {
        const LONGEST_GAP: usize = 8;
        self.with_runs(|run| {
            let mut outputs = run.outputs.clone();
            for i in 0..outputs.ncols() {
                let y = outputs.col_mut(i);
                let known: Vec<usize> = (0..y.len()).filter(|k| !y[*k].is_nan()).collect();
                for (from, to) in known
                    .windows(2)
                    .map(|pair| (pair[0], pair[1]))
                    .filter(|(from, to)| to - from <= LONGEST_GAP + 1)
                {
                    (from + 1..to).for_each(|k| {
                        y[k] = y[from] + (y[to] - y[from]) * (k - from) as f64 / (to - from) as f64
                    });
                }
            }
            Run {
                inputs: Block::from(Delay(delays.to_vec())).respond(&run.inputs, Start::Steady),
                outputs,
                ..*run
            }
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
        let width = output_lags.len() * self.outputs() + input_lags.len() * self.inputs();
        let mut cells = Vec::new();
        for run in &self.runs {
            for k in back..run.inputs.nrows() as isize - ahead {
                let first = cells.len();
                for (signals, lags) in [(&run.outputs, output_lags), (&run.inputs, input_lags)] {
                    lags.iter()
                        .for_each(|lag| cells.extend(signals.row((k - lag) as usize).iter()));
                }
                if cells[first..].iter().any(|x: &f64| x.is_nan()) {
                    cells.truncate(first);
                }
            }
        }
        Matrix::from_row_slice(cells.len() / width, width, &cells)
    }
}

/// 0 to `last`.
pub fn lags(last: usize) -> Vec<isize> {
    (0..=last as isize).collect()
}
