//! `extra-steps`: from the paper's method to our best, one change at a time.

use blockid_bench::Score;
use blockid_bench::analysis::statistics::{interval, ratio};
use blockid_bench::report::figures::forest_height;
use blockid_core::common::text::figures;
use blockid_core::numeric::math;
use blockid_core::numeric::stats::{extent, median};
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError, Results, Seeds, Table, row};

use super::benchmark::{Benchmark, Run, Step, TABLES};
use super::words::glossary;

/// A failure takes the worst value.
fn measured(run: &Run, measure: &str) -> Result<Seeds, ReportError> {
    let worst = if measure == "coverage" { 0.0 } else { f64::INFINITY };
    let value = |score: &Score| if measure == "rmse" { score.rmse } else { score.measure(measure) };
    let rows = run.scores.iter().map(|score| row![score.replicate, value(score).unwrap_or(worst)]);
    Table::exact("", ["replicate", "value"], rows).frame().seeds("value")
}

/// The median and its 95% interval.
fn estimate(values: &[f64]) -> [f64; 3] {
    let (low, high) = interval(values).unwrap_or((f64::NAN, f64::NAN));
    [median(values), low, high]
}

pub fn table(ladders: &[(&Benchmark, Vec<Run>)]) -> Result<Table, ReportError> {
    let mut rows = Vec::new();
    let mut searched = Vec::new();
    for (benchmark, runs) in ladders {
        for (measure, (i, step)) in benchmark
            .measures
            .iter()
            .flat_map(|m| benchmark.steps.iter().enumerate().map(move |s| (*m, s)))
        {
            let run = &runs[i];
            let before = runs[..i].last();
            let values = measured(run, measure)?;
            let ratios = before
                .map(|before| values.combined(&measured(before, measure)?, ratio))
                .transpose()?;
            let [median, low, high] = estimate(&values.values());
            let [ratio, ratio_low, ratio_high] = estimate(&ratios.map_or(Vec::new(), Vec::from));
            let task = &*run.scores[0].task;
            let count = run.scores.len();
            let failures = run.scores.iter().filter(|score| score.rmse.is_none()).count();
            rows.push(row![
                task,
                measure,
                i + 1,
                step.change,
                step.origin,
                &*step.method,
                count,
                failures,
                median,
                low,
                high,
                ratio,
                ratio_low,
                ratio_high
            ]);
            searched.push(run.searches || before.is_some_and(|before| before.searches));
        }
    }
    let header = [
        "task",
        "measure",
        "step",
        "change",
        "origin",
        "method",
        "replicates",
        "failures",
        "median",
        "low",
        "high",
        "ratio",
        "ratio_low",
        "ratio_high",
    ];
    Ok(Table::new(TABLES[0], header, rows).keyed(&header[..3]).of_methods(searched))
}

/// `titles` has each task's name and title.
pub fn figure(titles: &[(String, &str)], results: &Results) -> Result<Figure, ReportError> {
    let mut panels = Vec::new();
    let mut most = 1;
    for (task, title) in titles {
        let rows = results.table(TABLES[0])?.only("task", &**task)?;
        if let Some((measure, shown)) = rows.groups("measure")?.first() {
            let seeds = shown.only("step", 1)?.number("replicates")?;
            most = most.max(shown.rows());
            panels.push((
                format!("{title}, over {seeds} seeds"),
                plot(measure, shown, &rows.only("measure", "coverage")?)?,
            ));
        }
    }
    let caption = format!(
        "Each row differs from the one above it in the one thing that it names, and all rows are scored on the same \
         fresh inputs, in the outputs' unit unless the axis says otherwise. The paper allows the first rows, and the \
         others go beyond it. The bars are 95% intervals of the median, which is also written on the right.{}",
        glossary(&results.table(TABLES[0])?.texts("change")?)
    );
    let figure = Figure::new(TABLES[0], "From the paper's method to ours, step by step", &caption);
    Ok(panels
        .into_iter()
        .fold(figure, |figure, (title, plot)| figure.panel(&title, plot))
        .height(forest_height(most)))
}

/// `coverages` has no rows unless the methods give bands.
fn plot(measure: &str, steps: &Frame, coverages: &Frame) -> Result<Plot, ReportError> {
    let label = match measure {
        "rmse" => "RMSE on fresh inputs",
        "nrmse" => "RMSE on fresh inputs, in % of the standard deviation",
        "width" => "Mean width of the band",
        other => other,
    };
    let mut names = steps.texts("change")?;
    for (name, coverage) in names.iter_mut().zip(coverages.numbers("median")?) {
        *name += &format!(" (holds {coverage:.1}%)");
    }
    let mut values =
        [steps.numbers("low")?, steps.numbers("median")?, steps.numbers("high")?].concat();
    values.retain(|value| value.is_normal());
    let (least, most) = extent(&values);
    // There is more room on the right, for the numbers.
    let margin = math::powf((most / least).max(2.0), 0.04);
    let axis = Axis::decimal_log(label, least / margin, most * margin.powi(5));
    let mut plot = Plot::new(axis, Axis::categories("", names.iter().rev().cloned()));
    for (i, (_, step)) in steps.groups("step")?.iter().enumerate() {
        let y = (names.len() - 1 - i) as f64;
        let median = step.number("median")?;
        let (pen, origin) = match step.texts("origin")?.concat().as_str() {
            Step::PAPER => (Pen::series(0), "Within the paper"),
            Step::BASELINE => (Pen::series(2), "Another published method"),
            _ => (Pen::series(1), "Our addition"),
        };
        let ends = [step.number("low")?.min(median), step.number("high")?.max(median).min(most)];
        let number = if median.is_finite() { figures(median, 2) } else { "failed".into() };
        plot = plot
            .with(Layer::line(&ends, &[y; 2], pen.solid()))
            .with(Layer::line(&[most], &[y], pen.solid()).tagged(vec![number]))
            .with(Layer::points(&[median], &[y], pen).named(origin));
    }
    Ok(plot)
}
