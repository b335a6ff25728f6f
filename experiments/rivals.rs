//! Each experiment's part of `benches/papers.toml`: the paper's method against the baselines and our best.

use std::path::Path;

use super::{Context, ExperimentError};
use crate::bench::compare::report::figures::{Row, forest, forest_height};
use crate::bench::compare::summary::{Entry, Summary};
use crate::bench::compare::{Plan, Runner, study_file};
use crate::report::figure::Figure;
use crate::report::{Frame, ReportError, Results, Table, row};

const STUDY: &str = include_str!("../benches/papers.toml");
/// The first also names the figure.
pub const TABLES: [&str; 2] = ["extra-rivals", "extra-rivals-measures"];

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
        Table::new(TABLES[0], header, summary.entries.iter().map(row))
            .rough(&header[4..6])
            .not_compared(&header[6..]),
        Table::new(TABLES[1], ["task", "method", "measure", "value"], measures)
            .not_compared(&["value"]),
    ])
}

pub fn figure(results: &Results) -> Result<Figure, ReportError> {
    let (table, measures) = (results.table(TABLES[0])?, results.table(TABLES[1])?);
    let mut caption = format!(
        "Each method's free-run error on fresh inputs over that of the paper's method, on the same {} draws; the last row is ours. `make benchmark` runs more.",
        table.numbers("replicates")?[0]
    );
    if measures.texts("measure")?.contains(&"width".into()) {
        caption += " This task is about the band, whose median width is shown too; arx and narx give none.";
    }
    let (mut figure, mut most) =
        (Figure::new(TABLES[0], "The paper's method against its rivals", &caption), 1);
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
            forest(
                &format!("RMSE over that of {} (lower is better)", methods[0]),
                &rows,
                ["median", "95% interval"],
            ),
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
        name: format!("{} (holds {:.0}%)", methods[i], coverages[i]),
        centre: widths[i] / widths[0],
        interval: None,
        replicates: Vec::new(),
    };
    Ok((0..methods.len()).map(row).collect())
}
