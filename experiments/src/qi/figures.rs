//! Seven figures of the paper for each plant, and three of ours. All quantities are dimensionless.

use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Field, Figure, Layer, Panel, Pen, Plot};
use blockid_report::{ReportError, Results, Spread};

use super::case::Case;
use super::published::{HALVED_RATE, WITH_RIDGE};
use super::readings::AS_PUBLISHED;
use super::rich_input::{self, CONVERGENCE, LENGTHS, gap_with};
use super::settings::Clock;
use crate::harness::Scores;

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time t (–)";
const SPREAD: &str = "The lines are medians over the seeds. The bands that hold 95% of the seeds are mostly too thin to see.";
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
            "The axes and colours are those of the process output, which the prediction resembles closely. As in \
             the paper, this is the record that the model was fitted to.",
        )
        .panel("", Panel::Surface(field("prediction", "Predicted temperature ŷ (–)")?.range(range))),
        Figure::new(
            &name(3, "error-surface"),
            "Error of the 3-channel model",
            "The error has the period of the input. Most of it is due to the fourth channel, which the model \
             leaves out, and not to noise.",
        )
        .panel("As a surface", Panel::Surface(error.clone()))
        .panel("From above", Panel::HeatMap(error)),
        Figure::new(
            &name(4, "tnae"),
            "TNAE(x) of the Hammerstein models",
            "TNAE is the absolute error averaged over time. Each further channel lowers it at nearly every position.",
        )
        .panel("", by_channels(results, "tnae", ("x", POSITION), "TNAE(x) (–)")?),
        Figure::new(
            &name(5, "snae"),
            "SNAE(t) of the Hammerstein models",
            "SNAE is the absolute error averaged over the position. Each further channel lowers it at most \
             instants. The curves cross where the error of a model with fewer channels passes through zero.",
        )
        .panel("", by_channels(results, "snae", ("t", TIME), "SNAE(t) (–)")?),
        sensors(&name(6, "rmse-sensors"), case, results)?,
        fresh_input(results)?,
        splits(results)?,
        convergence(results)?,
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
        shapes =
            shapes.with(line.named(&format!("φ{}", blockid_core::common::text::subscript(mode))));
    }
    let spectrum = results.table("spectrum")?;
    let numbers = spectrum.numbers("mode")?;
    let values = spectrum.numbers("relative_singular_value")?;
    let mut sizes = Plot::new("Basis function i", Axis::log("Singular value σᵢ / σ₁"))
        .with(Layer::stems(&numbers, &values, Pen::TRUTH).named("Left out"));
    for i in 0..modes.len() {
        sizes = sizes.with(Layer::stems(&numbers[i..=i], &values[i..=i], Pen::series(i)));
    }
    let caption = "The first basis function is the mean profile, and the others correct it in ever finer detail \
        (a). The singular values, which weigh them, fall quickly to the floor that the sensor noise sets (b).";
    let figure = Figure::new(name, "Karhunen-Loève basis functions", caption).columns(2);
    Ok(figure
        .panel("The functions that are kept", shapes)
        .panel("The weights of all of them", sizes))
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
        "{} In (b) the input barely moves, so we drop the singular values of the regressors that are below \
         1e-4 of the largest; the two curves then coincide. The table of readings has the outcome with other limits. {SPREAD}",
        case.sensors_caption
    );
    let mut figure = Figure::new(name, "Error against the number of sensors", &caption).columns(2);
    let (low, high) = extent(&results.table("sensors")?.numbers("rmse")?);
    let rmse = Axis::log("Training RMSE (–)").range(low / 1.3, high * 1.3);
    for (clock, title) in [(Clock::Samples, "If t counts samples"), (Clock::Time, "If t is time")] {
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
        "This is the temperature at the midpoint. The paper scores only the training record (a). A single sine \
         determines few of the parameters, so the model is less accurate on a sine of 0.7 times the frequency (b), \
         and fails on random steps within the same range (c). The last two figures show the method when it is \
         trained on random steps.",
    );
    let titles = ["Training input", "Slower sine", "Random steps"];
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
        let label = match variant.as_str() {
            AS_PUBLISHED => "Algorithm 1",
            HALVED_RATE => "Algorithm 1, ξ halved",
            WITH_RIDGE => "Algorithm 1, ridge regression",
            "sequential" => "Sequential algorithm",
            _ => "Our weighted decomposition",
        };
        plot = plot.with_spread(rows, ["channels", "rmse"], Pen::series(i), label)?;
    }
    let caption = &format!(
        "With the paper's settings, each channel lowers the error of Algorithm 1. The paper's sine does not determine \
         all the parameters, so the errors of fewer than four channels depend on details: halving the time scale ξ, \
         adding a small ridge penalty or finding the channels one after the other can change them severalfold. Our \
         decomposition weighs each parameter by its effect on the output. {SPREAD}"
    );
    Ok(Figure::new("extra-channel-splits", "Error against the number of channels", caption)
        .panel("", plot))
}

fn convergence(results: &Results) -> Drawn {
    let scores = Scores::of(results, rich_input::EXAMPLE)?;
    let shortest = scores.first(CONVERGENCE, "samples")?;
    let samples = LENGTHS.map(|multiple| shortest * multiple as f64);
    let gaps = LENGTHS
        .iter()
        .map(|multiple| Ok(Spread::of(&scores.values(CONVERGENCE, &gap_with(*multiple))?)));
    let gaps: Vec<Spread> = gaps.collect::<Result<_, ReportError>>()?;
    let plot = Plot::new(
        Axis::log("Samples in each record").ticks(&samples),
        Axis::log("Gap, in % of the output's rms"),
    )
    .with_spreads(
        &samples,
        &gaps,
        Pen::series(0),
        "Median and range of a few pairs of records",
    );
    let caption = "Theorem 2 says that the model tends to one best model as the record grows. Here two models with \
        all four channels are fitted to independent records of random steps, and the gap is the rms difference \
        between their predictions for a third input. It shrinks with each doubling. It starts far above the \
        output itself, because a short record barely determines the parameters.";
    Ok(Figure::new("extra-convergence", "Convergence with the length of the record", caption)
        .panel("", plot))
}
