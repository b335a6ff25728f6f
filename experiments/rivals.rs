//! Each experiment's part of `benches/papers.toml`: the paper's method against the baselines and our best.

use std::path::Path;

use super::{Context, ExperimentError};
use crate::bench::compare::report::figures::{Row, forest, forest_height};
use crate::bench::compare::summary::{Entry, Summary};
use crate::bench::compare::{Plan, Runner, study_file};
use crate::report::figure::Figure;
use crate::report::{Frame, ReportError, Results, Table, row};

const STUDY: &str = include_str!("../benches/papers.toml");
pub const MOST_REPLICATES: usize = 5;

pub fn tables(
    tasks: &[&str],
    replicates: usize,
    context: &Context,
) -> Result<[Table; 2], ExperimentError> {
    let mut study = study_file::parse(STUDY, Path::new("."))?.seed(context.seed);
    study.events.retain(|event| tasks.contains(&event.label.as_str()));
    study.events.iter_mut().for_each(|event| event.replicates = Some(replicates));
    context.progress.reset();
    context.progress.set_message("rivals");
    let comparison =
        Runner { progress: context.progress.clone(), ..Runner::new(&Plan::new(study)?) }.run()?;
    let summary = Summary::of(&comparison);

    let row = |entry: &Entry| {
        let (low, high) = entry.interval.unwrap_or((f64::NAN, f64::NAN));
        row![
            entry.task,
            entry.method,
            replicates,
            entry.failures(),
            entry.median,
            entry.ratio,
            low,
            high
        ]
    };
    let header = [
        "task",
        "method",
        "replicates",
        "failures",
        "median_rmse",
        "ratio",
        "ratio_low",
        "ratio_high",
    ];
    let measures = summary.entries.iter().flat_map(|entry| {
        entry
            .measures()
            .into_iter()
            .map(|(name, value)| row![entry.task, entry.method, name, value])
    });
    Ok([
        Table::new("extra-rivals", header, summary.entries.iter().map(row))
            .sensitive(&header[4..], 0.0),
        Table::new("extra-rivals-measures", ["task", "method", "measure", "value"], measures)
            .sensitive(&["value"], 0.0),
    ])
}

pub fn figure(results: &Results) -> Result<Figure, ReportError> {
    let (table, measures) =
        (results.table("extra-rivals")?, results.table("extra-rivals-measures")?);
    let caption = format!(
        "Each method's free-run error on fresh inputs over that of the paper's method, on the same {} draws. `make benchmark` runs more.",
        table.numbers("replicates")?[0]
    );
    let (mut figure, mut most) =
        (Figure::new("extra-rivals", "The paper's method against its rivals", &caption), 1);
    for (task, rows) in table.groups("task")? {
        let (methods, [ratios, lows, highs]) = (
            rows.texts("method")?,
            ["ratio", "ratio_low", "ratio_high"].map(|column| rows.numbers(column)),
        );
        let (ratios, lows, highs) = (ratios?, lows?, highs?);
        let row = |i: usize| Row {
            name: methods[i].clone(),
            centre: ratios[i],
            interval: Some((lows[i], highs[i])).filter(|_| !lows[i].is_nan()),
            replicates: Vec::new(),
        };
        let rows: Vec<Row> = (1..methods.len()).map(row).collect();
        most = most.max(rows.len());
        figure = figure.panel(
            &task,
            forest(&format!("RMSE over that of {}", methods[0]), &rows, ["median", "95% interval"]),
        );
        let bands = widths(&measures.only("task", &*task)?)?;
        if !bands.is_empty() {
            figure = figure.panel(
                &format!("{task}, bands"),
                forest(
                    &format!("Median width over that of {}", methods[0]),
                    &bands,
                    ["median", ""],
                ),
            );
        }
    }
    Ok(figure.height(forest_height(most)))
}

/// Each band's width over the first one's, named with the share of fresh data that it holds.
fn widths(measures: &Frame) -> Result<Vec<Row>, ReportError> {
    let (widths, coverages) = (
        measures.only("measure", "width")?,
        measures.only("measure", "coverage")?.numbers("value")?,
    );
    let (methods, widths) = (widths.texts("method")?, widths.numbers("value")?);
    let row = |i: usize| Row {
        name: format!("{}: {:.0}% in", methods[i], coverages[i]),
        centre: widths[i] / widths[0],
        interval: None,
        replicates: Vec::new(),
    };
    Ok((0..methods.len()).map(row).collect())
}
