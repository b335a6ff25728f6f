//! The figure that shows how a method's runs went wrong.

use blockid_core::common::text::significant;
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};

use super::figures::{short, short_to};
use crate::Status;
use crate::analysis::entry::Entry;
use crate::scoring::trace::{Block, Line, Trace, Values};

/// The letters that fit along the side of a panel.
const SIDE: usize = 18;

fn widened(values: &Values) -> Vec<f64> {
    values.iter().map(|value| value.map_or(f64::NAN, f64::from)).collect()
}

/// With `clip`, the model may leave the panel, so that the truth can still be seen.
fn truth_and_model(x: &str, y: &str, [truth, model]: &[Line; 2], clip: bool) -> Plot {
    let (low, high) = extent(&widened(&truth.values));
    let y = Axis::from(y);
    let y = if clip { y.range(low - (high - low), high + (high - low)) } else { y };
    let layer = |line: &Line, pen| {
        let (at, values): (Vec<f64>, _) =
            (line.at.iter().map(|x| f64::from(*x)).collect(), widened(&line.values));
        // An output that is measured only now and then has no line to draw.
        let has_neighbours = values.windows(2).filter(|pair| !(pair[0] + pair[1]).is_nan()).count();
        let is_sparse = 2 * has_neighbours < values.iter().filter(|value| !value.is_nan()).count();
        if is_sparse { Layer::points(&at, &values, pen) } else { Layer::line(&at, &values, pen) }
    };
    Plot::new(x, y)
        .with(layer(truth, Pen::TRUTH).named("truth"))
        .with(layer(model, Pen::series(0)).named("method"))
}

fn panels(trace: &Trace, run: &str, diverged: bool) -> Vec<(String, Plot)> {
    let (x, y) = (format!("Sample of test {}", trace.test + 1), short_to(&trace.output, SIDE));
    let samples: Vec<f64> = (0..trace.truth.len()).map(|k| (trace.first + k) as f64).collect();
    let line = |values: &Values| Line {
        at: samples.iter().map(|k| *k as f32).collect(),
        values: values.clone(),
    };
    let mut stretch =
        truth_and_model(&x, &y, &[&trace.truth, &trace.predicted].map(line), diverged);
    if let Some([low, high]) = &trace.band {
        stretch = stretch.with(
            Layer::band(&samples, &widened(low), &widened(high), Pen::series(0)).named("its band"),
        );
    }
    let Some(whole) = &trace.whole else { return vec![(run.into(), stretch)] };
    let ends = samples.first().into_iter().chain(samples.last());
    let whole = ends.fold(truth_and_model(&x, &y, whole, diverged), |plot, end| {
        plot.with(Layer::vertical(*end, Pen::GUIDE).named("ends of the stretch"))
    });
    let mut panels = vec![
        (run.into(), whole),
        (if diverged { "Where it leaves the truth" } else { "Its worst stretch" }.into(), stretch),
    ];
    if let [Some(curve), Some(response)] = &trace.blocks {
        let path = |Block { input, output, .. }: &Block| {
            format!("{} to {}", short_to(input, 12), short_to(output, 12))
        };
        let steady = truth_and_model(
            &short(&curve.input),
            &format!("Steady {}", short_to(&curve.output, SIDE - 7)),
            &curve.lines,
            diverged,
        );
        panels.push((format!("Its static block, {}", path(curve)), steady));
        let impulses =
            truth_and_model("Lag, samples", "Impulse response", &response.lines, diverged);
        panels.push((format!("Its linear block, {}", path(response)), impulses));
    }
    panels
}

/// `None` if it has no traces.
pub fn figure(entry: &Entry) -> Option<Figure> {
    let mut all = Vec::new();
    let mut has_blocks = false;
    let mut has_whole = false;
    for (title, score) in entry.shown_runs() {
        let Some(trace) = &score.trace else { continue };
        let error =
            score.rmse.map_or(String::new(), |rmse| format!(", RMSE {}", significant(rmse, 3)));
        let of_task = panels(
            trace,
            &format!("{title}: replicate {}{error}", score.replicate),
            score.status == Status::Diverged,
        );
        (has_blocks, has_whole) = (has_blocks || of_task.len() > 2, has_whole || of_task.len() > 1);
        all.extend(of_task);
    }
    let caption = [
        (!has_whole, "The start of the first test."),
        (
            has_whole,
            "Each run shows the test and the output with the largest error beside their own deviation.",
        ),
        (
            has_blocks,
            "Each block shows its worst path. The linear block is scaled to a steady gain of one.",
        ),
    ];
    let caption: Vec<&str> =
        caption.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect();
    let figure = Figure::new("runs", "Simulations", &caption.join(" "))
        .columns(1 + usize::from(has_whole))
        .height(190.0);
    (!all.is_empty())
        .then(|| all.into_iter().fold(figure, |figure, (title, plot)| figure.panel(&title, plot)))
}
