//! The figures of Example 3.

use std::ops::Range;

use blockid_core::numeric::stats::median;
use blockid_methods::Mixing;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError, Results};

use super::control::{CHOICES, EQUAL_EFFORTS, pid};
use super::style::{SAMPLE, style};

type Drawn = Result<Figure, ReportError>;

/// The samples around the last step of the set-points.
const ZOOM: Range<usize> = 148..161;

pub fn all(results: &Results) -> [Figure; 3] {
    [
        Figure::new(
            "fig13-closed-loop",
            "Closed-loop responses of Example 3",
            "This is the paper's controller with each of its three models, at the same weights, on the first seed's \
             set-points. They differ only in the first samples after a step, so the right column enlarges the last step.",
        )
        .drawn(|figure| closed_loop(figure, results.table("closed-loop")?, &CHOICES.map(Mixing::name))),
        Figure::new(
            "extra-pid",
            "PID loops behind the inverse of the static map",
            "Fig. 5 of the paper allows a PID in place of the MPC, but the paper runs none. Here each output has one loop \
             to its own intermediate signal, tuned by Skogestad's SIMC rules for a time constant of two samples. The \
             loops use the diagonally dominant model, as does the MPC of Fig. 13, which settles sooner.",
        )
        .drawn(|figure| closed_loop(figure, results.table("closed-loop")?, &[Mixing::Dominant.name(), &pid(Mixing::Dominant)])),
        Figure::new(
            "extra-error-against-effort",
            "Tracking error against control effort",
            "Each curve joins the medians over five seeds as the weight of the moves goes from 0.1 (right) to 100 (left). \
             The set-points are the fixed ones, halved so that the limits rarely bind. Lower is better. P rescales v, \
             whose moves are what the paper's controller penalises, so equal weights are not equal efforts. At equal \
             effort the diagonally dominant model and model 1 hardly differ.",
        )
        .drawn(|figure| trade_off(figure, results.table("trade-off")?)),
    ]
}

fn closed_loop(mut figure: Figure, loops: &Frame, controllers: &[&str]) -> Drawn {
    let signals = [
        ("y1", Some("r1"), "First output", "y₁"),
        ("y2", Some("r2"), "Second output", "y₂"),
        ("u1", None, "First input", "u₁"),
        ("u2", None, "Second input", "u₂"),
        ("error_so_far", None, "Squared error so far", "Σ‖r − y‖²"),
    ];
    // The sum hardly moves within the zoom, so it has only one panel.
    let panels = signals
        .into_iter()
        .flat_map(|x| [(x, 0..usize::MAX), (x, ZOOM)])
        .take(2 * signals.len() - 1);
    for ((column, set_point, title, label), shown) in panels {
        let mut plot = Plot::new(SAMPLE, label);
        let is_input = column.starts_with('u');
        for (place, controller) in controllers.iter().enumerate() {
            let rows = loops.only("controller", *controller)?;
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
            let (pen, name) = style(controller);
            let name = if place == 0 && controllers.len() == 2 { "MPC" } else { name };
            let draw = if is_input { Layer::steps } else { Layer::line };
            plot = plot.with(draw(&part("k")?, &part(column)?, pen).named(name));
        }
        for limit in [-1.0, 1.0].into_iter().filter(|_| is_input && shown != ZOOM) {
            plot = plot.with(Layer::horizontal(limit, Pen::GUIDE).named("Limit of the input"));
        }
        figure =
            figure.panel(if shown == ZOOM { "The same at the last step" } else { title }, plot);
    }
    Ok(figure.columns(2))
}

fn trade_off(figure: Figure, runs: &Frame) -> Drawn {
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
    Ok(figure.panel("", plot))
}
