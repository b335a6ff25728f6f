use super::column::READINGS;
use super::control::EQUAL_EFFORT;
use super::example1::{self, PRBS_ORDERS, length_case};
use crate::numeric::stats::{extent, median};
use crate::report::figure::{Axis, Field, Figure, Layer, Panel, Pen, Plot};
use crate::report::{Frame, ReportError, Results};

type Drawn = Result<Figure, ReportError>;

const SAMPLE: &str = "Sample k";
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
                "The seed with the median error. The ARX choice of P finds the plant's own linear block, \
        up to noise. The decoupled choice gives quite another, whose off-diagonal responses each \
        sum to zero.",
            ),
            results.table("example1-impulse")?,
        )?,
        static_maps(
            Figure::new(
                "fig07-example1-nonlinearity",
                "Static maps in Example 1",
                "The seed with the median error, with one scale down each column. The ARX model's map \
        should be the plant's. Its v₂ is; its v₁ is wrong towards the corners, where noise in H \
        lets the large v₂ leak in. The decoupled model's map is a mix of the two surfaces, which \
        its linear block undoes.",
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
                "With the paper's P, since the ARX choice gives a singular one. The unit is the mole fraction \
                 that one stage's step causes. The coloured noise leaves tails that do not die out.",
            ),
            results.table("column-impulse")?,
        )?,
        static_maps(
            Figure::new(
                "fig11-column-nonlinearity",
                "Static map of the column",
                "The inner signals, in steps of the stages. v₁ follows mainly the reflux ratio and v₂ the \
        boil-up, each nearly in proportion: there is little static nonlinearity for the model to \
        gain from.",
            ),
            results.table("column-map")?,
            ["ΔR", "ΔV"],
        )?,
        column_outputs(results.table("column-outputs")?)?,
        closed_loop(results.table("closed-loop")?)?,
        trade_off(results.table("trade-off")?)?,
        record_length(&results.table("summary")?.only("example", example1::EXAMPLE)?)?,
    ])
}

/// One look and one name for each model or controller, in every figure.
fn style(series: &str) -> (Pen, &str) {
    match series {
        "plant" => (Pen::TRUTH, "Plant"),
        "measured" => (Pen::series(0), "Measured"),
        "arx" => (Pen::series(0), "ARX model"),
        "hammerstein" => (Pen::series(0), "Hammerstein model"),
        "decoupled" => (Pen::series(1), "Decoupled model"),
        "dominant" => (Pen::series(2), "Dominant model"),
        "linear" => (Pen::series(3), "Linear FIR model"),
        "direct" => (Pen::series(4), "Direct nonlinear MPC"),
        other => (Pen::GUIDE, other),
    }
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
    let caption = "In each stage one input switches between rest and one level. The static map then only \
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
        let index = crate::text::subscript(element);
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
    let caption = "The seed with the median error, on a fresh input. The two models coincide, whatever \
        their P. Both follow the plant only roughly: the deconvolution amplifies the noise in \
        their impulse responses.";
    let panel = |column, label| {
        lines(Plot::new(SAMPLE, label), outputs, ["series", "t", column], Layer::line)
    };
    Ok(Figure::new("fig08-example1-outputs", "Outputs of Example 1", caption)
        .panel("", panel("y1", "Output y₁")?)
        .panel("", panel("y2", "Output y₂")?))
}

fn grid_record(outputs: &Frame) -> Drawn {
    let caption = "The deviations from rest during the grid record, with coloured noise of a fifth of their \
        mean magnitude. Figs. 9 to 11 show the column that conserves moles.";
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
    let caption = "A fresh input, held for 5 samples at a time. Both models miss the saturation of the \
        fractions. Where moles are conserved (a, b) the Hammerstein model is the further off; \
        with the distillate held constant (c, d) it is the closer, as the paper says.";
    let mut figure =
        Figure::new("fig12-column-outputs", "Hammerstein against linear on the column", caption);
    for (reading, title) in READINGS.into_iter().zip(["D = V/(R + 1)", "D = 0.2"]) {
        for (column, label) in ["y1", "y2"].into_iter().zip(FRACTIONS) {
            let rows = outputs.only("case", reading)?;
            figure = figure.panel(
                title,
                lines(Plot::new(TIME, label), &rows, ["series", "t", column], Layer::line)?,
            );
        }
    }
    Ok(figure)
}

fn closed_loop(loops: &Frame) -> Drawn {
    let caption = "The paper's controller with each choice of P, at the same move weight. All reach every \
        set-point within the input limits. They differ only in the first samples after each \
        step, where the dominant model gathers the least error (bottom).";
    let mut figure =
        Figure::new("fig13-closed-loop", "Closed-loop responses of Example 3", caption);
    let controllers = loops.groups("controller")?;
    let panels = [
        ("y1", Some("r1"), "Output y₁"),
        ("y2", Some("r2"), "Output y₂"),
        ("u1", None, "Input u₁"),
        ("u2", None, "Input u₂"),
    ];
    for (column, set_point, label) in panels {
        let (mut plot, k) = (Plot::new(SAMPLE, label), controllers[0].1.numbers("k")?);
        if let Some(set_point) = set_point {
            plot = plot.with(
                Layer::steps(&k, &controllers[0].1.numbers(set_point)?, Pen::TRUTH)
                    .named("Set-point"),
            );
        }
        for (name, rows) in controllers.iter().take(3) {
            let ((pen, label), draw) =
                (style(name), if set_point.is_some() { Layer::line } else { Layer::steps });
            plot = plot.with(draw(&k, &rows.numbers(column)?, pen).named(label));
        }
        for limit in [-1.0, 1.0].into_iter().filter(|_| set_point.is_none()) {
            plot = plot.with(Layer::horizontal(limit, Pen::GUIDE).named("Input limit"));
        }
        figure = figure.panel("", plot);
    }
    let mut totals = Plot::new(SAMPLE, "Σ‖r − y‖² so far");
    for (name, rows) in controllers.iter().take(3) {
        let (pen, label) = style(name);
        totals = totals.with(
            Layer::line(&rows.numbers("k")?, &rows.numbers("error_so_far")?, pen).named(label),
        );
    }
    Ok(figure.panel("", totals))
}

fn trade_off(runs: &Frame) -> Drawn {
    let mut plot = Plot::new(
        Axis::log("Control effort Σ‖Δu‖²").ticks(&[0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0]),
        Axis::log("Tracking error Σ‖r − y‖²"),
    )
    .with(Layer::vertical(EQUAL_EFFORT, Pen::GUIDE).named(&format!("Effort {EQUAL_EFFORT}")));
    for (name, rows) in runs.groups("controller")? {
        let weights = rows.groups("move_weight")?;
        let medians = |column| -> Result<Vec<f64>, ReportError> {
            weights.iter().map(|(_, seeds)| Ok(median(&seeds.numbers(column)?))).collect()
        };
        let (pen, label) = style(&name);
        plot =
            plot.with(Layer::marked_line(&medians("effort")?, &medians("ise")?, pen).named(label));
    }
    let caption = "Medians over seeds on half the set-points, as the move weight goes from 0.1 (right) to 100 \
        (left); lower is better. P rescales the inner signal and with it the penalty, so equal weights are \
        not equal efforts. At equal effort the dominant and ARX models and direct MPC are nearly level.";
    Ok(Figure::new("extra-error-against-effort", "Tracking error against control effort", caption)
        .panel("", plot))
}

fn record_length(summary: &Frame) -> Drawn {
    let lengths = PRBS_ORDERS.map(|order| f64::from((1 << order) - 1));
    let scores = summary.only("measure", "nrmse")?;
    let column = |column| -> Result<Vec<f64>, ReportError> {
        let cases = PRBS_ORDERS
            .iter()
            .map(|order| scores.only("case", length_case(*order))?.numbers(column));
        Ok(cases.collect::<Result<Vec<_>, _>>()?.concat())
    };
    let floor = scores.only("case", "arx without noise")?.numbers("value")?.repeat(lengths.len());
    let plot = Plot::new(
        Axis::log("Samples in each stage").ticks(&lengths),
        Axis::log("NRMSE on a fresh input (%)"),
    )
    .with(
        Layer::band(&lengths, &column("low")?, &column("high")?, Pen::series(0))
            .named("95% of seeds"),
    )
    .with(Layer::marked_line(&lengths, &column("value")?, Pen::series(0)).named("Median"))
    .with(Layer::line(&lengths, &floor, Pen::GUIDE).named("Without noise"));
    let caption = "The paper holds that stages of over 5 times the FIR length, here 200 samples, suffice. The \
        error falls only as the root of the length, and stays far above that without noise.";
    Ok(Figure::new(
        "extra-record-length",
        "Error in Example 1 against the length of the stages",
        caption,
    )
    .panel("", plot))
}
