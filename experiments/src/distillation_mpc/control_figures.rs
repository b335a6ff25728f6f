//! The figures of Example 3.

use std::ops::Range;

use blockid_core::numeric::stats::median;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError};

use super::control::{CHOICES, EQUAL_EFFORTS};
use super::style::{SAMPLE, style};

type Drawn = Result<Figure, ReportError>;

/// The samples around the last step of the set-points.
const ZOOM: Range<usize> = 148..161;

pub fn closed_loop(loops: &Frame) -> Drawn {
    let caption = "This is the paper's controller with each of its three models, at the same weights. All reach every \
        set-point within the limits of the inputs. They differ only in the first samples after a step, so the right \
        column enlarges the last step. The diagonally dominant model gathers the least error (bottom).";
    let mut figure =
        Figure::new("fig13-closed-loop", "Closed-loop responses of Example 3", caption);
    let signals = [
        ("y1", Some("r1"), "Output y₁"),
        ("y2", Some("r2"), "Output y₂"),
        ("u1", None, "Input u₁"),
        ("u2", None, "Input u₂"),
        ("error_so_far", None, "Σ‖r − y‖² so far"),
    ];
    for ((column, set_point, label), shown) in
        signals.into_iter().flat_map(|x| [(x, 0..usize::MAX), (x, ZOOM)])
    {
        let mut plot = Plot::new(SAMPLE, label);
        let is_input = column.starts_with('u');
        for (place, mixing) in CHOICES.into_iter().enumerate() {
            let rows = loops.only("controller", mixing.name())?;
            let part = |column| {
                Ok::<Vec<f64>, ReportError>(
                    rows.numbers(column)?.into_iter().take(shown.end).skip(shown.start).collect(),
                )
            };
            if let (Some(set_point), 0) = (set_point, place) {
                plot = plot.with(
                    Layer::steps(&part("k")?, &part(set_point)?, Pen::TRUTH).named("Set-point"),
                );
            }
            let (pen, name) = style(mixing.name());
            let draw = if is_input { Layer::steps } else { Layer::line };
            plot = plot.with(draw(&part("k")?, &part(column)?, pen).named(name));
        }
        for limit in [-1.0, 1.0].into_iter().filter(|_| is_input && shown != ZOOM) {
            plot = plot.with(Layer::horizontal(limit, Pen::GUIDE).named("Limit of the input"));
        }
        figure = figure.panel("", plot);
    }
    Ok(figure.columns(2))
}

pub fn trade_off(runs: &Frame) -> Drawn {
    let mut plot = Plot::new(
        Axis::log("Control effort Σ‖Δu‖²").ticks(&[0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0]),
        Axis::log("Tracking error Σ‖r − y‖²"),
    );
    for (effort, _) in EQUAL_EFFORTS {
        plot = plot.with(Layer::vertical(effort, Pen::GUIDE).named("Efforts that are compared"));
    }
    for (name, rows) in runs.groups("controller")? {
        let weights = rows.groups("move_weight")?;
        let medians = |column| -> Result<Vec<f64>, ReportError> {
            weights.iter().map(|(_, seeds)| Ok(median(&seeds.numbers(column)?))).collect()
        };
        let (pen, label) = style(&name);
        plot =
            plot.with(Layer::marked_line(&medians("effort")?, &medians("ise")?, pen).named(label));
    }
    let caption = "Each curve joins the medians over the seeds as the weight of the moves goes from 0.1 (right) to 100 \
        (left), with the set-points halved so that the limits rarely bind. Lower is better. P rescales v, whose moves \
        are what the paper's controller penalises, so equal weights are not equal efforts. At equal effort the \
        diagonally dominant model leads model 1 by much less than at equal weights.";
    Ok(Figure::new("extra-error-against-effort", "Tracking error against control effort", caption)
        .panel("", plot))
}
