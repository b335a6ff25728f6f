//! The figures of the identifications, and the list of all.

use blockid_core::common::text::subscript;
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Field, Figure, Layer, Panel, Pen, Plot};
use blockid_report::{Frame, ReportError, Results, Spread};

use super::example1::{self, ARX, DECOUPLED, NOISE_FREE};
use super::rig::{NETWORK, NRMSE, POLYNOMIAL};
use super::style::{SAMPLE, style};
use super::{control_figures, readings};
use crate::harness::Scores;

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time (s)";
const MODELS: [&str; 3] = ["plant", ARX, DECOUPLED];
/// Each output's title and axis label.
const OUTPUTS: [[&str; 2]; 2] = [["First output", "y₁"], ["Second output", "y₂"]];
const FRACTIONS: [[&str; 2]; 2] = [
    ["Top of the column", "Δ distillate (mol/mol)"],
    ["Bottom of the column", "Δ bottoms (mol/mol)"],
];

pub fn all(results: &Results) -> Vec<Figure> {
    let table = |name| results.table(name);
    let mut figures = vec![
        Figure::new(
            "fig02-stage-inputs",
            "Inputs of the two stages",
            "In each stage one input switches between rest and one level. The nonlinearity then only scales it, so the \
             linear block can be identified alone. The experiments use longer sequences.",
        )
        .drawn(|figure| stage_inputs(figure.columns(2), table("test-signals")?)),
        Figure::new(
            "fig03-grid-input",
            "The grid input",
            "Every pair of 3 levels of u₁ and 5 of u₂ is visited once, in random order; then the inputs rest until the \
             last response is over. The experiments use 21 × 21 levels.",
        )
        .drawn(|figure| grid_input(figure, &table("test-signals")?.only("record", "grid")?)),
        Figure::new(
            "fig06-example1-impulse-responses",
            "Impulse responses in Example 1",
            "Figs. 6 to 8 show the seed with the median error. Model 1 is near the linear block of the process. Model 2 \
             is quite another, in which each response off the diagonal sums to zero.",
        )
        .drawn(|figure| impulse_responses(figure, table("example1-impulse")?, &MODELS)),
        Figure::new(
            "fig07-example1-nonlinearity",
            "The nonlinearity in Example 1",
            "Each column has one scale. The surfaces of model 1 should be those of the process, but noise distorts \
             them, v₁ more than v₂. Those of model 2 are mixtures of the two, which its linear block undoes.",
        )
        .drawn(|figure| static_maps(figure, table("example1-map")?, &MODELS, ["u₁", "u₂"])),
        Figure::new(
            "fig08-example1-outputs",
            "Outputs of Example 1",
            "The input is fresh. The two models give the same outputs, as any two choices of P must. They follow the \
             larger swings of the process, but not closely, so the paper's \"very similar\" is not reproduced. The error \
             comes mostly from the noise in their impulse responses.",
        )
        .drawn(|figure| outputs(figure, table("example1-outputs")?, SAMPLE, OUTPUTS)),
        Figure::new(
            "fig09-column-grid-record",
            "The column's response to the grid",
            "These are the deviations from rest while the inputs visit the grid, with coloured noise of a fifth of \
             their mean magnitude.",
        )
        .drawn(|figure| outputs(figure, table("column-grid")?, TIME, FRACTIONS)),
        Figure::new(
            "fig10-column-impulse-responses",
            "Impulse responses of the column",
            "Eq. (26) gives us no regular P, so these have the identity, which the printed P is near. The unit is the \
             change of mole fraction that the step of one stage causes. The tails that do not die out are due to the \
             coloured noise.",
        )
        .drawn(|figure| impulse_responses(figure, table("column-impulse")?, &[POLYNOMIAL])),
        Figure::new(
            "fig11-column-nonlinearity",
            "The nonlinearity of the column",
            "R is the reflux ratio and V the boil-up, as deviations from rest, and v counts in steps of the stages. \
             v₁ follows mainly R and v₂ mainly V, each nearly in proportion, so the model has little static \
             nonlinearity to gain from.",
        )
        .drawn(|figure| static_maps(figure, table("column-map")?, &[POLYNOMIAL], ["ΔR", "ΔV"])),
        Figure::new(
            "fig12-column-outputs",
            "Hammerstein against linear on the column",
            "The input is fresh, and holds each level for 5 samples. Neither model captures how the fractions saturate, \
             and the linear one is the closer, which is the opposite of what the paper says. The Hammerstein model even \
             predicts a bottom fraction below zero, where its curve is under −0.065.",
        )
        .drawn(|figure| outputs(figure, table("column-outputs")?, TIME, FRACTIONS)),
    ];
    figures.extend(control_figures::all(results));
    figures.extend([
        Figure::new(
            "extra-neural-map",
            "The neural map of section 4.2 in Example 1",
            "This is the seed of Fig. 7. The network has ten tanh units, and is fitted to the same estimated points as \
             the polynomial of model 1. It is the more flexible of the two, and follows more of the noise in those points.",
        )
        .drawn(|figure| static_maps(figure, table("example1-map")?, &["plant", NETWORK], ["u₁", "u₂"])),
        Figure::new(
            "extra-record-length",
            "Error in Example 1 against the length of the stages",
            "The lines are medians, and the bands hold 95% of the seeds. The declared reading has N = 255 and L = 40. The \
             noise in the impulse responses is amplified when v is recovered from the grid record, so the error falls \
             both with longer stages and with fewer lags. What remains without noise is the error of the polynomial.",
        )
        .drawn(|figure| record_length(figure, results)),
    ]);
    figures
}

/// One layer of `y` against `x` for each value of `by`.
fn lines(
    mut plot: Plot,
    rows: &Frame,
    [by, x, y]: [&str; 3],
    draw: fn(&[f64], &[f64], Pen) -> Layer,
) -> Result<Plot, ReportError> {
    for (series, rows) in rows.groups(by)? {
        let (pen, label) = style(&series);
        plot = plot.with(draw(&rows.numbers(x)?, &rows.numbers(y)?, pen).named(label));
    }
    Ok(plot)
}

fn input_steps(rows: &Frame, column: &str, axis: Axis) -> Result<Plot, ReportError> {
    Ok(Plot::new(SAMPLE, axis).with(Layer::steps(
        &rows.numbers("k")?,
        &rows.numbers(column)?,
        Pen::series(0),
    )))
}

fn stage_inputs(mut figure: Figure, signals: &Frame) -> Drawn {
    for (column, label) in [("u1", "u₁"), ("u2", "u₂")] {
        for stage in ["stage 1", "stage 2"] {
            let axis = Axis::from(label).range(-0.15, 1.15).ticks(&[0.0, 1.0]);
            figure = figure.panel(
                &format!("{label} in {stage}"),
                input_steps(&signals.only("record", stage)?, column, axis)?,
            );
        }
    }
    Ok(figure)
}

fn grid_input(mut figure: Figure, grid: &Frame) -> Drawn {
    for (column, title, label) in [("u1", "First input", "u₁"), ("u2", "Second input", "u₂")] {
        let axis = Axis::from(label).ticks(&grid.numbers(column)?);
        figure = figure.panel(title, input_steps(grid, column, axis)?);
    }
    Ok(figure)
}

fn impulse_responses(mut figure: Figure, responses: &Frame, models: &[&str]) -> Drawn {
    let draw = if models.len() == 1 { Layer::stems } else { Layer::line };
    for (element, rows) in responses.groups("element")? {
        let index = subscript(element);
        let mut plot = Plot::new("Lag (samples)", format!("h{index}").as_str());
        for model in models {
            plot = lines(plot, &rows.only("model", *model)?, ["model", "lag", "value"], draw)?;
        }
        let [output, input] = [0, 1].map(|i| index.chars().nth(i).unwrap_or_default());
        figure = figure.panel(&format!("From v{input} to y{output}"), plot);
    }
    Ok(figure.columns(2))
}

fn static_maps(mut figure: Figure, maps: &Frame, models: &[&str], [u1, u2]: [&str; 2]) -> Drawn {
    for model in models {
        for (column, label) in [("v1", "v₁"), ("v2", "v₂")] {
            let field =
                Field::new(&maps.only("model", *model)?, ["u1", "u2", column], [u1, u2, label])?
                    .range(extent(&maps.numbers(column)?));
            figure = figure.panel(&format!("{}: {label}", style(model).1), Panel::Surface(field));
        }
    }
    Ok(figure.columns(2))
}

fn outputs(mut figure: Figure, rows: &Frame, time: &str, outputs: [[&str; 2]; 2]) -> Drawn {
    for (column, [title, label]) in ["y1", "y2"].into_iter().zip(outputs) {
        figure = figure.panel(
            title,
            lines(Plot::new(time, label), rows, ["series", "t", column], Layer::line)?,
        );
    }
    Ok(figure)
}

fn record_length(figure: Figure, results: &Results) -> Drawn {
    let errors = |example: &str| {
        Scores::of(results, example)?.values(POLYNOMIAL, NRMSE).map(|x| Spread::of(&x))
    };
    let all = [&[readings::DECLARED][..], &readings::of_stages()].concat();
    let samples = |reading: &readings::Reading| f64::from((1 << reading.prbs_order) - 1);
    let mut plot = Plot::new(
        Axis::log("Samples N in each stage").ticks(&all.iter().map(samples).collect::<Vec<_>>()),
        Axis::log("NRMSE on a fresh input (%)"),
    );
    for (i, label) in ["L = 40", "L chosen on training data"].into_iter().enumerate() {
        let curve = all.iter().filter(|reading| reading.chooses_length == (i == 1));
        let spreads = curve.clone().map(|reading| errors(&reading.of(example1::EXAMPLE)));
        let spreads = spreads.collect::<Result<Vec<_>, _>>()?;
        plot = plot.with_spreads(
            &curve.map(samples).collect::<Vec<_>>(),
            &spreads,
            Pen::series(i),
            label,
        );
    }
    let floor = Layer::horizontal(errors(NOISE_FREE)?.median, Pen::GUIDE).named("Without noise");
    Ok(figure.panel("", plot.with(floor)))
}
