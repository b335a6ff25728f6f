//! Figs. 10 and 12: the bounds on Θ, h and p.

use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError};

use super::settings::OUTPUTS;

const BY_POLE: &str = "the faster pole on the left, the slower on the right";

pub fn parameters(
    mut figure: Figure,
    [theta, factors]: [&Frame; 2],
) -> Result<Figure, ReportError> {
    let places = |count: usize| (0..count).map(|i| i as f64).collect::<Vec<_>>();
    let signals = ["L", "V", "L²", "V²"];
    for (output, title) in OUTPUTS.into_iter().zip(["Θ for the distillate", "Θ for the bottoms"])
    {
        let rows = theta.only("output", output)?;
        let x = places(16);
        let names = (0..16).map(|j| format!("{} {}", signals[j / 2 % 4], j % 2 + 1));
        let products = Layer::intervals(
            &x,
            &rows.numbers("factored_low")?,
            &rows.numbers("factored_high")?,
            Pen::series(0),
        );
        let plot = Plot::new(
            Axis::categories(&format!("Power of a flow and Laguerre term; {BY_POLE}"), names),
            "θ",
        )
        .with(products.named("Bounds from Problem 2"))
        .with(Layer::points(&x, &rows.numbers("low")?, Pen::series(1)).named("Θ from Problem 1"));
        figure = figure.panel(title, plot);
    }

    // The table has the eight h by output, pole and term, and then the eight p by pole, power and
    // flow.
    let part = |column, first: usize| {
        Ok::<Vec<f64>, ReportError>(
            factors.numbers(column)?.into_iter().skip(first).take(8).collect(),
        )
    };
    let names = (0..8).map(|j| format!("{}: {}, {}", OUTPUTS[j / 4], j / 2 % 2 + 1, j % 2 + 1));
    let h = Plot::new(Axis::categories("Output: pole, Laguerre term", names), "h")
        .with(Layer::intervals(&places(8), &part("low", 0)?, &part("high", 0)?, Pen::series(0)));
    let p = Plot::new(
        Axis::categories(
            &format!("Power of a flow; {BY_POLE}"),
            (0..8).map(|j| signals[j % 4].into()),
        ),
        "p",
    )
    .with(Layer::points(&places(8), &part("low", 8)?, Pen::series(0)));
    Ok(figure.panel("The linear block, H", h).panel("The nonlinear block, P", p))
}
