//! Figs. 10 and 12: the bounds on Θ, h and p, with the faster pole on the left.

use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError};

const SIGNALS: [&str; 4] = ["L", "V", "L²", "V²"];
const POLES: [&str; 2] = ["faster pole", "slower pole"];

fn places(count: usize) -> Vec<f64> {
    (0..count).map(|i| i as f64).collect()
}

/// The bounds in these rows of a table.
fn intervals(table: &Frame, [low, high]: [&str; 2], rows: &[usize]) -> Result<Layer, ReportError> {
    let [low, high] = [pick(table, low, rows)?, pick(table, high, rows)?];
    Ok(Layer::intervals(&places(rows.len()), &low, &high, Pen::series(0))
        .named("Bounds from Problem 2"))
}

fn pick(table: &Frame, column: &str, rows: &[usize]) -> Result<Vec<f64>, ReportError> {
    let values = table.numbers(column)?;
    Ok(rows.iter().map(|row| values.get(*row).copied().unwrap_or(f64::NAN)).collect())
}

pub fn parameters(
    mut figure: Figure,
    [theta, factors]: [&Frame; 2],
) -> Result<Figure, ReportError> {
    for (z, output) in ["distillate", "bottoms"].into_iter().enumerate() {
        for (s, pole) in POLES.into_iter().enumerate() {
            let rows: Vec<usize> = (0..8).map(|j| 16 * z + 8 * s + j).collect();
            let names = (0..8).map(|j| format!("{},{}", SIGNALS[j / 2], j % 2 + 1));
            let points = Layer::points(&places(8), &pick(theta, "low", &rows)?, Pen::series(1));
            let plot = Plot::new(Axis::categories("Power of a flow, Laguerre term", names), "θ")
                .with(intervals(theta, ["factored_low", "factored_high"], &rows)?)
                .with(points.named("Θ from Problem 1"));
            figure = figure.panel(&format!("Θ for the {output}, {pole}"), plot);
        }
    }
    // The table has the eight h by output, pole and term, and then the eight p by pole, power and
    // flow.
    for (s, pole) in POLES.into_iter().enumerate() {
        let names = ["xD,1", "xD,2", "xB,1", "xB,2"].map(String::from);
        let h = intervals(factors, ["low", "high"], &[0, 1, 4, 5].map(|j| j + 2 * s))?;
        let plot = Plot::new(Axis::categories("Output, Laguerre term", names), "h").with(h);
        figure = figure.panel(&format!("The linear block, {pole}"), plot);
    }
    for (s, pole) in POLES.into_iter().enumerate() {
        let p = intervals(factors, ["low", "high"], &[8, 9, 10, 11].map(|j| j + 4 * s))?;
        let plot =
            Plot::new(Axis::categories("Power of a flow", SIGNALS.map(String::from)), "p").with(p);
        figure = figure.panel(&format!("The nonlinear block, {pole}"), plot);
    }
    Ok(figure.columns(2))
}
