//! Seven figures of the paper for each plant, and two of ours. All quantities are dimensionless.

use super::{Case, Clock};
use crate::numeric::stats::extent;
use crate::report::figure::{Axis, Field, Figure, Layer, Panel, Pen, Plot};
use crate::report::{ReportError, Results};

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time t (–)";
const SPREAD: &str =
    "Lines are medians; the bands that hold 95% of the seeds are mostly thinner than them.";
const POSITION: &str = "Position x (–)";

pub fn all(case: &Case, results: &Results) -> Result<Vec<Figure>, ReportError> {
    let name = |offset: usize, stem: &str| format!("fig{:02}-{stem}", case.first_figure + offset);
    let fields = results.table("field")?;
    let field = |column, label| Field::new(fields, ["t", "x", column], [TIME, POSITION, label]);
    let range = extent(&[fields.numbers("output")?, fields.numbers("prediction")?].concat());
    let labels = [TIME, POSITION, "Error y − ŷ (–)"];
    let error = Field::new(results.table("error")?, ["t", "x", "error"], labels)?.diverging();
    Ok(vec![
        Figure::new(&name(0, "output-surface"), "Process output", case.output_caption)
            .panel("", Panel::Surface(field("output", "Temperature y (–)")?.range(range))),
        basis(&name(1, "kl-basis"), results)?,
        Figure::new(
            &name(2, "prediction-surface"),
            "Prediction of the 3-channel model",
            "On the axes and colours of the process output, which it resembles closely. This is the \
             record that the model was fitted to.",
        )
        .panel("", Panel::Surface(field("prediction", "Predicted temperature ŷ (–)")?.range(range))),
        Figure::new(
            &name(3, "error-surface"),
            "Error of the 3-channel model",
            "The error follows the input's period and is largest away from the ends. It is mostly the \
             dropped fourth channel, not noise.",
        )
        .panel("As a surface", Panel::Surface(error.clone()))
        .panel("From above", Panel::HeatMap(error)),
        Figure::new(
            &name(4, "tnae"),
            "Error along the reactor",
            "TNAE is the absolute error averaged over time. Each channel lowers it nearly everywhere.",
        )
        .panel("", by_channels(results, "tnae", ("x", POSITION), "TNAE(x) (–)")?),
        Figure::new(
            &name(5, "snae"),
            "Error over time",
            "SNAE is the absolute error averaged over x. Each channel lowers it on average; the curves \
             cross where a poorer model's error changes sign.",
        )
        .panel("", by_channels(results, "snae", ("t", TIME), "SNAE(t) (–)")?),
        sensors(&name(6, "rmse-sensors"), case, results)?,
        fresh_input(results)?,
        splits(results)?,
    ])
}

fn channels_label(count: &str) -> String {
    format!("{count} channel{}", if count == "1" { "" } else { "s" })
}

fn basis(name: &str, results: &Results) -> Drawn {
    let modes = results.table("basis")?.groups("mode")?;
    let mut shapes = Plot::new(POSITION, "Basis function φ(x) (–)");
    for (i, (mode, rows)) in modes.iter().enumerate() {
        let line = Layer::line(&rows.numbers("x")?, &rows.numbers("value")?, Pen::series(i));
        shapes = shapes.with(line.named(&format!("Mode {mode}")));
    }
    let spectrum = results.table("spectrum")?;
    let (numbers, values) =
        (spectrum.numbers("mode")?, spectrum.numbers("relative_singular_value")?);
    let mut sizes = Plot::new("Mode", Axis::log("Singular value σᵢ / σ₁"))
        .with(Layer::stems(&numbers, &values, Pen::TRUTH).named("Left out"));
    for i in 0..modes.len() {
        sizes = sizes.with(Layer::stems(&numbers[i..=i], &values[i..=i], Pen::series(i)));
    }
    let caption = "The first mode is the mean profile, and the others correct it in ever finer detail. The \
        singular values fall quickly to the floor that the sensor noise sets.";
    let figure = Figure::new(name, "Karhunen-Loève basis functions", caption).columns(2);
    Ok(figure.panel("The kept modes", shapes).panel("The weights of all the modes", sizes))
}

fn by_channels(
    results: &Results,
    measure: &str,
    x: (&str, &str),
    label: &str,
) -> Result<Plot, ReportError> {
    let mut plot = Plot::new(x.1, Axis::log(label));
    for (i, (count, rows)) in results.table(measure)?.groups("channels")?.iter().enumerate() {
        // An error that is zero by construction has no place on a logarithmic axis.
        let values =
            rows.numbers(measure)?.into_iter().map(|e| if e > 1e-12 { e } else { f64::NAN });
        let line = Layer::line(&rows.numbers(x.0)?, &values.collect::<Vec<_>>(), Pen::series(i));
        plot = plot.with(line.named(&channels_label(count)));
    }
    Ok(plot)
}

fn sensors(name: &str, case: &Case, results: &Results) -> Drawn {
    let caption = format!(
        "{} In (b), where the regressors are cut at 1e-4, the two curves coincide. {SPREAD}",
        case.sensors_caption
    );
    let mut figure = Figure::new(name, "Error against the number of sensors", &caption).columns(2);
    let (low, high) = extent(&results.table("sensors")?.numbers("rmse")?);
    let rmse = Axis::log("Training RMSE (–)").range(low / 1.3, high * 1.3);
    for (clock, title) in
        [(Clock::Samples, "t read as the sample index"), (Clock::Time, "t read as time")]
    {
        let mut plot = Plot::new("Sensors", rmse.clone()).with(
            Layer::vertical(case.printed_sensors as f64, Pen::GUIDE).named("The paper's count"),
        );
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

fn fresh_input(results: &Results) -> Drawn {
    let mut figure = Figure::new(
        "extra-fresh-input",
        "The 3-channel model on inputs that it has not seen",
        "The temperature at the midpoint. The paper scores only the training record (a). One sine \
         excites few of the parameters, so the model loses accuracy on a sine at 0.7 times the frequency (b) and \
         fails on random steps within the same range (c).",
    );
    let titles = ["Training input", "Slower sine", "Staircase"];
    for (title, (_, rows)) in titles.iter().zip(results.table("midpoint")?.groups("input")?) {
        let t = rows.numbers("t")?;
        let plot = Plot::new(TIME, "Temperature y (–)")
            .with(Layer::line(&t, &rows.numbers("plant")?, Pen::TRUTH).named("Plant"))
            .with(
                Layer::line(&t, &rows.numbers("model")?, Pen::series(2)).named("3-channel model"),
            );
        figure = figure.panel(title, plot);
    }
    Ok(figure)
}

fn splits(results: &Results) -> Drawn {
    let summary = results.table("summary")?;
    let channels = Axis::from("Channels").ticks(&summary.numbers("channels")?);
    let mut plot = Plot::new(channels, Axis::log("Training RMSE (–)"));
    for (i, (variant, rows)) in summary.groups("variant")?.iter().enumerate() {
        plot = plot.with_spread(rows, ["channels", "rmse"], Pen::series(i), variant)?;
    }
    let caption = &format!(
        "The paper's split is the simultaneous one. Halving ξ or adding a small ridge moves its error by \
         factors, and one of the two breaks its steady fall. The weighted split reaches the error of all \
         four channels with one or two: the paper truncates in a norm that ignores the output. {SPREAD}"
    );
    Ok(Figure::new("extra-channel-splits", "Error against the number of channels", caption)
        .panel("", plot))
}
