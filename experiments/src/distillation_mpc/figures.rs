use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Field, Figure, Layer, Panel, Pen, Plot};
use blockid_report::{Frame, ReportError, Results, Spread};

use super::column::{READINGS, READINGS_IN_WORDS};
use super::control_figures::{closed_loop, trade_off};
use super::example1::{self, PRBS_ORDERS, chosen_case, length_case};
use super::style::{SAMPLE, style};
use crate::harness::Scores;

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time (s)";
const FRACTIONS: [&str; 2] = ["Δ distillate (mol/mol)", "Δ bottoms (mol/mol)"];

pub fn all(results: &Results) -> Result<Vec<Figure>, ReportError> {
    Ok(vec![
        stage_inputs(results.table("test-signals")?)?,
        grid_input(&results.table("test-signals")?.only("record", "grid")?)?,
        impulse_responses(
            Figure::new(
                "fig06-example1-impulse-responses",
                "Impulse responses in Example 1",
                "This is the seed with the median error, and L is chosen on its training data; the models' responses are \
                 zero beyond it. Model 1 is near the linear block of the process. Model 2 is quite another, in which \
                 each response off the diagonal sums to zero.",
            ),
            results.table("example1-impulse")?,
        )?,
        static_maps(
            Figure::new(
                "fig07-example1-nonlinearity",
                "The nonlinearity in Example 1",
                "This is the seed with the median error, and each column has one scale. The surfaces of model 1 should be \
                 those of the process. Its v₂ is close, while noise distorts its v₁, most at the edges. Those of \
                 model 2 are mixtures of the two, which its linear block undoes.",
            ),
            results.table("example1-map")?,
            ["u₁", "u₂"],
        )?,
        example1_outputs(results.table("example1-outputs")?)?,
        grid_record(results.table("column-grid")?)?,
        impulse_responses(
            Figure::new(
                "fig10-column-impulse-responses",
                "Impulse responses of the column",
                "These use the P that the paper prints. The unit is the change of mole fraction that the step of one stage \
                 causes. The tails that do not die out are due to the coloured noise.",
            ),
            results.table("column-impulse")?,
        )?,
        static_maps(
            Figure::new(
                "fig11-column-nonlinearity",
                "The nonlinearity of the column",
                "R is the reflux ratio and V the boil-up, as deviations from rest, and v counts in steps of the stages. \
                 v₁ follows mainly R and v₂ mainly V, each nearly in proportion, so the model has little static \
                 nonlinearity to gain from.",
            ),
            results.table("column-map")?,
            ["ΔR", "ΔV"],
        )?,
        column_outputs(results.table("column-outputs")?)?,
        closed_loop(results.table("closed-loop")?)?,
        trade_off(results.table("trade-off")?)?,
        record_length(&Scores::of(results, example1::EXAMPLE)?)?,
    ])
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

fn stage_inputs(signals: &Frame) -> Drawn {
    let caption = "In each stage one input switches between rest and one level. The nonlinearity then only \
        scales it, so the linear block can be identified alone. The experiments use longer sequences.";
    let mut figure =
        Figure::new("fig02-stage-inputs", "Inputs of the two stages", caption).columns(2);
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

fn grid_input(grid: &Frame) -> Drawn {
    let caption = "Every pair of 3 levels of u₁ and 5 of u₂ is visited once, in random order; then the \
        inputs rest until the last response is over. The experiments use 21 × 21 levels.";
    Ok(Figure::new("fig03-grid-input", "The grid input", caption)
        .panel("", input_steps(grid, "u1", Axis::from("u₁").ticks(&grid.numbers("u1")?))?)
        .panel("", input_steps(grid, "u2", Axis::from("u₂").ticks(&grid.numbers("u2")?))?))
}

fn impulse_responses(mut figure: Figure, responses: &Frame) -> Drawn {
    let alone = responses.groups("model")?.len() == 1;
    for (element, rows) in responses.groups("element")? {
        let index = blockid_core::common::text::subscript(element);
        let plot = Plot::new("Lag (samples)", format!("h{index}").as_str());
        let plot = lines(
            plot,
            &rows,
            ["model", "lag", "value"],
            if alone { Layer::stems } else { Layer::line },
        )?;
        let [output, input] = [0, 1].map(|i| index.chars().nth(i).unwrap_or_default());
        figure = figure.panel(&format!("From v{input} to y{output}"), plot);
    }
    Ok(figure.columns(2))
}

fn static_maps(mut figure: Figure, maps: &Frame, [u1, u2]: [&str; 2]) -> Drawn {
    for (model, rows) in maps.groups("model")? {
        for (column, label) in [("v1", "v₁"), ("v2", "v₂")] {
            let field = Field::new(&rows, ["u1", "u2", column], [u1, u2, label])?
                .range(extent(&maps.numbers(column)?));
            figure = figure.panel(&format!("{}: {label}", style(&model).1), Panel::Surface(field));
        }
    }
    Ok(figure.columns(2))
}

fn example1_outputs(outputs: &Frame) -> Drawn {
    let caption = "This is the seed with the median error, on a fresh input. The two models give the same outputs, \
        as any two choices of P must. They follow the process, with an error that comes mostly from the noise in \
        their impulse responses.";
    let panel = |column, label| {
        lines(Plot::new(SAMPLE, label), outputs, ["series", "t", column], Layer::line)
    };
    Ok(Figure::new("fig08-example1-outputs", "Outputs of Example 1", caption)
        .panel("", panel("y1", "Output y₁")?)
        .panel("", panel("y2", "Output y₂")?))
}

fn grid_record(outputs: &Frame) -> Drawn {
    let caption = "These are the deviations from rest while the inputs visit the grid, with coloured noise of a \
        fifth of their mean magnitude. In Figs. 9 to 11 the distillate flow follows the boil-up.";
    let mut figure =
        Figure::new("fig09-column-grid-record", "The column's response to the grid", caption);
    for (column, label) in ["y1", "y2"].into_iter().zip(FRACTIONS) {
        figure = figure.panel(
            "",
            lines(Plot::new(TIME, label), outputs, ["series", "t", column], Layer::line)?,
        );
    }
    Ok(figure)
}

fn column_outputs(outputs: &Frame) -> Drawn {
    let caption = "The input is fresh, and holds each level for 5 samples; both models have L = 30. The paper does not \
        say whether the distillate flow D follows the boil-up V as V/(R + 1), which conserves moles (a, b), or stays \
        constant (c, d). In the first case the linear model is the closer one. In the second the Hammerstein model \
        is, as the paper says. Neither captures how the fractions saturate.";
    let mut figure =
        Figure::new("fig12-column-outputs", "Hammerstein against linear on the column", caption);
    for (reading, title) in READINGS.into_iter().zip(READINGS_IN_WORDS) {
        for ((column, product), label) in
            [("y1", "Top"), ("y2", "Bottom")].into_iter().zip(FRACTIONS)
        {
            let rows = outputs.only("case", reading)?;
            figure = figure.panel(
                &format!("{product} of the column, if {title}"),
                lines(Plot::new(TIME, label), &rows, ["series", "t", column], Layer::line)?,
            );
        }
    }
    Ok(figure)
}

fn record_length(scores: &Scores) -> Drawn {
    let lengths = PRBS_ORDERS.map(|order| f64::from((1 << order) - 1));
    let mut plot = Plot::new(
        Axis::log("Samples N in each stage").ticks(&lengths),
        Axis::log("NRMSE on a fresh input (%)"),
    );
    let cases = [
        (PRBS_ORDERS.map(length_case), "L = 40"),
        (PRBS_ORDERS.map(chosen_case), "L chosen on training data"),
    ];
    for (i, (cases, label)) in cases.iter().enumerate() {
        let spreads = cases.iter().map(|case| Ok(Spread::of(&scores.values(case, "nrmse")?)));
        plot = plot.with_spreads(
            &lengths,
            &spreads.collect::<Result<Vec<_>, ReportError>>()?,
            Pen::series(i),
            label,
        );
    }
    let floor = [scores.first("arx without noise", "nrmse")?; PRBS_ORDERS.len()];
    let caption = "The lines are medians, and the bands hold 95% of the seeds. The noise in the impulse responses is \
        amplified when v is recovered from the grid record, so the error falls both with longer stages and with fewer \
        lags. What remains without noise is the error of the polynomial.";
    let figure = Figure::new(
        "extra-record-length",
        "Error in Example 1 against the length of the stages",
        caption,
    );
    Ok(figure
        .panel("", plot.with(Layer::line(&lengths, &floor, Pen::GUIDE).named("Without noise"))))
}
