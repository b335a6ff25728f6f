//! The paper's seven figures for each plant. All quantities are dimensionless.

use blockid_core::common::text::{counted, subscript};
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Field, Figure, Layer, Panel, Pen, Plot};
use blockid_report::{ReportError, Results};

use super::settings::{Clock, Paper};

type Drawn = Result<Figure, ReportError>;

pub const TIME: &str = "Time t (–)";
pub const SPREAD: &str =
    "The lines are medians, and the bands hold 95% of the seeds. Some bands are too thin to see.";
const POSITION: &str = "Position x (–)";

pub fn all(paper: &Paper, results: &Results) -> Vec<Figure> {
    let case = paper.case;
    let figure = |offset: usize, stem: &str, title, caption: &str| {
        Figure::new(&format!("fig{:02}-{stem}", case.first_figure + offset), title, caption)
    };
    vec![
        figure(0, "output-surface", "Process output", case.output_caption)
            .drawn(|figure| surface(figure, results, ["output", "Temperature y (–)"])),
        figure(
            1,
            "kl-basis",
            "Karhunen-Loève basis functions",
            "The first basis function is the mean profile, and the others correct it in ever finer detail (a). The \
             singular values, which weigh them, fall quickly to the floor that the sensor noise sets (b).",
        )
        .drawn(|figure| basis(figure, results)),
        figure(
            2,
            "prediction-surface",
            "Prediction of the 3-channel model",
            "The axes and colours are those of the process output. As in the paper, this is the record that the model \
             was fitted to.",
        )
        .drawn(|figure| surface(figure, results, ["prediction", "Predicted temperature ŷ (–)"])),
        figure(
            3,
            "error-surface",
            "Error of the 3-channel model",
            "The error has the period of the input. Most of it is due to the fourth channel, which the model leaves \
             out, and not to noise.",
        )
        .drawn(|figure| {
            let labels = [TIME, POSITION, "Error y − ŷ (–)"];
            let error = Field::new(results.table("error")?, ["t", "x", "error"], labels)?.diverging();
            Ok(figure.panel("As a surface", Panel::Surface(error.clone())).panel("From above", Panel::HeatMap(error)))
        }),
        figure(
            4,
            "tnae",
            "TNAE(x) of the Hammerstein models",
            "TNAE is the absolute error averaged over time. Each further channel lowers it at nearly every position. That \
             does not show that the plant needs several channels, as the figure of the linear control explains.",
        )
        .drawn(|figure| by_channels(figure, results, "tnae", ["x", POSITION], "TNAE(x) (–)")),
        figure(
            5,
            "snae",
            "SNAE(t) of the Hammerstein models",
            "SNAE is the absolute error averaged over the position. Each further channel lowers it at most instants. \
             The curves cross where the error of a model with fewer channels passes through zero.",
        )
        .drawn(|figure| by_channels(figure, results, "snae", ["t", TIME], "SNAE(t) (–)")),
        figure(
            6,
            "rmse-sensors",
            "Error against the number of sensors",
            &format!(
                "{} Panel (a) is the declared reading. In (b) the input barely moves, so we drop the singular values of \
                 the regressors that are below 1e-4 of the largest; the two curves then coincide. {SPREAD}",
                case.sensors_caption
            ),
        )
        .drawn(|figure| sensors(figure, case.printed_sensors, results)),
    ]
}

/// The output and its prediction share their range.
fn surface(figure: Figure, results: &Results, [column, label]: [&str; 2]) -> Drawn {
    let fields = results.table("field")?;
    let range = extent(&[fields.numbers("output")?, fields.numbers("prediction")?].concat());
    let field = Field::new(fields, ["t", "x", column], [TIME, POSITION, label])?;
    Ok(figure.panel("", Panel::Surface(field.range(range))))
}

fn channels_label(count: &str) -> String {
    counted(count.parse().unwrap_or_default(), "channel")
}

fn basis(figure: Figure, results: &Results) -> Drawn {
    let modes = results.table("basis")?.groups("mode")?;
    let mut shapes = Plot::new(POSITION, "Basis function φ(x) (–)");
    for (i, (mode, rows)) in modes.iter().enumerate() {
        let line = Layer::line(&rows.numbers("x")?, &rows.numbers("value")?, Pen::series(i));
        shapes = shapes.with(line.named(&format!("φ{}", subscript(mode))));
    }
    let spectrum = results.table("spectrum")?;
    let numbers = spectrum.numbers("mode")?;
    let values = spectrum.numbers("relative_singular_value")?;
    let mut sizes = Plot::new("Basis function i", Axis::log("Singular value σᵢ / σ₁"))
        .with(Layer::stems(&numbers, &values, Pen::TRUTH).named("Left out"));
    for i in 0..modes.len() {
        sizes = sizes.with(Layer::stems(&numbers[i..=i], &values[i..=i], Pen::series(i)));
    }
    Ok(figure
        .columns(2)
        .panel("The functions that are kept", shapes)
        .panel("The weights of all of them", sizes))
}

fn by_channels(
    figure: Figure,
    results: &Results,
    measure: &str,
    [x, x_label]: [&str; 2],
    label: &str,
) -> Drawn {
    let mut plot = Plot::new(x_label, Axis::log(label));
    for (i, (count, rows)) in results.table(measure)?.groups("channels")?.iter().enumerate() {
        // An error that is zero by construction has no place on a logarithmic axis.
        let values =
            rows.numbers(measure)?.into_iter().map(|e| if e > 1e-12 { e } else { f64::NAN });
        let line = Layer::line(&rows.numbers(x)?, &values.collect::<Vec<_>>(), Pen::series(i));
        plot = plot.with(line.named(&channels_label(count)));
    }
    Ok(figure.panel("", plot))
}

fn sensors(figure: Figure, printed: usize, results: &Results) -> Drawn {
    let mut figure = figure.columns(2);
    let (low, high) = extent(&results.table("sensors")?.numbers("rmse")?);
    let rmse = Axis::log("Training RMSE (–)").range(low / 1.3, high * 1.3);
    for (clock, title) in [(Clock::Samples, "If t counts samples"), (Clock::Time, "If t is time")] {
        let mut plot = Plot::new("Sensors", rmse.clone())
            .with(Layer::vertical(printed as f64, Pen::GUIDE).named("The paper's count"));
        let curves = results.table("sensors")?.only("clock", clock.name())?;
        for (i, (count, rows)) in curves.groups("channels")?.iter().enumerate().rev() {
            plot = plot.with_spread(
                rows,
                ["sensors", "rmse"],
                Pen::series(i + 2),
                &channels_label(count),
            )?;
        }
        figure = figure.panel(title, plot);
    }
    Ok(figure)
}
