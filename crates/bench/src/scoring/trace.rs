//! What is kept of a run for the report's pictures: where it went most wrong.

use blockid_core::data::Signals;
use blockid_core::numeric::stats::{deviation, extent, observed, peaks};
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::method::answer::Answer;
use crate::task::{BlockPath, Draw};

/// The most samples in the stretch, and the most points in any other line.
const STRETCH: usize = 240;
const POINTS: usize = 600;

/// `None` is a value that is missing or not finite.
pub type Values = Vec<Option<f32>>;

/// The output and the test with the largest error beside their own deviation.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trace {
    pub output: String,
    /// Counted from 0.
    #[serde(default)]
    pub test: usize,
    /// These four are the worst stretch. In format version 1 they are the start of the first test.
    pub first: usize,
    pub truth: Values,
    pub predicted: Values,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub band: Option<[Values; 2]>,
    /// The truth and the prediction, after the window.
    #[serde(default)]
    pub whole: Option<[Line; 2]>,
    /// The static block and the linear one, where the truth is known.
    #[serde(default)]
    pub blocks: [Option<Block>; 2],
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Line {
    pub at: Vec<f32>,
    pub values: Values,
}

/// One path through a block.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Block {
    pub input: String,
    pub output: String,
    /// The true one and the model's.
    pub lines: [Line; 2],
}

fn narrowed(value: &f64) -> Option<f32> {
    value.is_finite().then(|| value.clamp(-1e38, 1e38) as f32)
}

impl Line {
    fn of(at: impl Fn(usize) -> f64, values: &[f64]) -> Self {
        let kept = peaks(values, POINTS / 2);
        Self {
            at: kept.iter().map(|k| at(*k) as f32).collect(),
            values: kept.iter().map(|k| narrowed(&values[*k])).collect(),
        }
    }
}

/// The squared errors: 0 where the truth is not known, and infinite where the prediction is not
/// finite.
fn squares(truth: &[f64], predicted: &[f64]) -> Vec<f64> {
    let square = |(y, p): (&f64, &f64)| match (y.is_nan(), p.is_finite()) {
        (_, false) => f64::INFINITY,
        (true, _) => 0.0,
        _ => (y - p).powi(2),
    };
    truth.iter().zip(predicted).map(square).collect()
}

/// Where the stretch of this length with the largest error begins. That of a run which diverged is
/// where it first strays by the whole range of the truth.
fn worst_stretch(truth: &[f64], squares: &[f64], length: usize, diverged: bool) -> usize {
    let (low, high) = extent(truth);
    let last = squares.len() - length;
    if let Some(strays) =
        squares.iter().position(|square| diverged && *square > (high - low).powi(2))
    {
        return strays.saturating_sub(3 * length / 4).min(last);
    }
    let sum = |first: &usize| squares[*first..first + length].iter().sum::<f64>();
    let starts = (0..last).step_by(length.div_ceil(8)).chain([last]);
    starts.max_by(|a, b| sum(a).total_cmp(&sum(b))).unwrap_or(0)
}

impl Trace {
    /// The answer must have the shape of the tests.
    pub fn of(answer: &Answer, draw: &Draw, problem: &Problem, diverged: bool) -> Option<Self> {
        let scored = |signals: &Signals, i: usize| signals.channel(i)[draw.window..].to_vec();
        let pair = |test: usize, i| {
            [draw.tests[test].outputs(), &answer.simulations[test].outputs].map(|of| scored(of, i))
        };
        let badness = |(test, i): (usize, usize)| {
            let [truth, predicted] = pair(test, i);
            let known = observed(&truth);
            let sum = squares(&truth, &predicted).iter().sum::<f64>();
            let relative = sum / known.len() as f64 / deviation(&known).powi(2);
            // An output that stands still has no scale, and is shown only if nothing else can be.
            let has_scale = !known.is_empty() && deviation(&known) > 1e-9 * known[0].abs();
            ((test, i), if has_scale || sum.is_infinite() { relative } else { -1.0 })
        };
        let all = (0..draw.tests.len())
            .flat_map(|test| (0..problem.outputs.len()).map(move |i| (test, i)));
        let ((test, i), _) = all.map(badness).max_by(|a, b| a.1.total_cmp(&b.1))?;

        let [truth, predicted] = pair(test, i);
        let length = (truth.len() / 4).clamp(20, STRETCH).min(truth.len());
        let first = worst_stretch(&truth, &squares(&truth, &predicted), length, diverged);
        let stretch = |values: &[f64]| values[first..first + length].iter().map(narrowed).collect();
        let block = |path: BlockPath| Block {
            input: problem.inputs[path.input].clone(),
            output: problem.outputs[path.output].clone(),
            lines: [&path.truth, &path.estimate].map(|values| Line::of(|k| path.at[k], values)),
        };
        let paths = draw
            .truth
            .as_ref()
            .zip(answer.model.as_ref())
            .map(|(truth, model)| truth.worst_paths(model));
        let band = answer.simulations[test].band.as_ref();
        Some(Self {
            output: problem.outputs[i].clone(),
            test,
            first: draw.window + first,
            truth: stretch(&truth),
            predicted: stretch(&predicted),
            band: band.map(|band| [&band.low, &band.high].map(|edge| stretch(&scored(edge, i)))),
            whole: Some(
                [&truth, &predicted].map(|values| Line::of(|k| (draw.window + k) as f64, values)),
            ),
            blocks: paths.unwrap_or_default().map(|path| path.map(block)),
        })
    }
}

#[cfg(test)]
mod tests {
    use blockid_core::data::{Record, Seed};
    use blockid_core::model::Simulation;
    use blockid_core::numeric::math;

    use super::*;
    use crate::task::Task;

    /// The second output is small, and only the second test's has a fault.
    fn trace(fault: impl Fn(usize) -> f64, diverged: bool) -> Trace {
        let outputs = |fault: &dyn Fn(usize) -> f64| {
            Signals::from_fn(5000, 2, |k, i| {
                [100.0, 1.0][i] * math::sin(k as f64) + [0.5, fault(k)][i]
            })
        };
        let truth = Signals::from_fn(5000, 2, |k, i| [100.0, 1.0][i] * math::sin(k as f64));
        let record = Record::new(vec![0.0; 5000].into(), truth, 1.0).unwrap();
        let draw = Draw { window: 10, ..Draw::simulated(vec![record.clone()], vec![record; 2]) };
        let task = Task::new("any", crate::task::column_a::MILD);
        let answer = Answer::new([outputs(&|_| 0.0), outputs(&fault)].map(Simulation::new).into());
        Trace::of(&answer, &draw, &Problem::new(&draw, &task.sampler(Seed(1), 0)), diverged)
            .unwrap()
    }

    #[test]
    fn a_late_fault_of_one_sample_in_a_small_output_is_shown() {
        let trace = trace(|k| if k == 4321 { 7.0 } else { 0.0 }, false);
        assert_eq!((&*trace.output, trace.test), ("y2", 1));
        assert!(trace.predicted[4321 - trace.first] > Some(6.0));
        let [_, whole] = trace.whole.unwrap();
        let peak = whole.values.iter().position(|value| *value > Some(6.0)).unwrap();
        assert!(whole.at[peak] == 4321.0 && whole.at.len() <= POINTS && whole.at[0] >= 10.0);
    }

    #[test]
    fn a_run_that_diverges_is_shown_where_it_sets_off() {
        let trace = trace(|k| 2f64.powi(k as i32 - 3000), true);
        assert!((trace.first..trace.first + STRETCH).contains(&3002), "{}", trace.first);
        assert_eq!(trace.whole.unwrap()[1].values.last(), Some(&None));
    }
}
