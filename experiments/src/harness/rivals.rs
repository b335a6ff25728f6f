//! `extra-rivals`: the paper's method against the baselines and our best.

use std::path::Path;

use blockid_bench::analysis::summary::Summary;
use blockid_bench::report::figures::{Row, forest, forest_height};
use blockid_bench::study::file;
use blockid_bench::task::Task;
use blockid_bench::{Choice, Contender, Score, StudyError};
use blockid_core::numeric::math;
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Figure};
use blockid_report::{ReportError, Results, Table, row};

use super::Context;
use super::benchmark::{Run, TABLES};
use super::words::{glossary, in_words};

/// The task's methods in `benches/papers.toml`. If it is not there: the paper's, the task's
/// baselines and `auto`.
pub fn choices(task: &Task, context: &Context) -> Result<Vec<Choice>, StudyError> {
    let study = file::parse(context.rivals, Path::new("."), context.catalogue)?;
    let Some(listed) = study.events.into_iter().find(|event| event.label == task.name) else {
        let names = Task::usual_methods(Some(task)).into_iter().chain(["auto".into()]);
        return Ok(names.map(|name| Choice::named(&name)).collect());
    };
    let ours =
        |contender| if let Contender::Ours(choice) = contender { Some(choice) } else { None };
    Ok(listed.methods.into_iter().filter_map(ours).collect())
}

/// The first run on each task is its baseline.
pub fn tables(runs: &[Run]) -> [Table; 2] {
    let scores: Vec<Score> = runs.iter().flat_map(|run| run.scores.clone()).collect();
    let mut rows = Vec::new();
    let mut measures = Vec::new();
    for (entry, run) in Summary::of_scores(&scores).entries.iter().zip(runs) {
        let (low, high) = entry.interval.unwrap_or((f64::NAN, f64::NAN));
        let count = entry.scores.len();
        let task = entry.task;
        let method = entry.method;
        rows.push(row![
            task,
            method,
            count,
            entry.failures(),
            entry.median,
            entry.ratio,
            low,
            high
        ]);
        let of_entry = entry.measures().into_iter();
        measures
            .extend(of_entry.map(|(name, value)| (row![task, method, name, value], run.searches)));
    }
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
    let (measures, searched): (Vec<_>, Vec<bool>) = measures.into_iter().unzip();
    [
        Table::new(TABLES[1], header, rows)
            .keyed(&header[..2])
            .of_methods(runs.iter().map(|run| run.searches)),
        Table::new(TABLES[2], ["task", "method", "measure", "value"], measures)
            .keyed(&["task", "method", "measure"])
            .of_methods(searched),
    ]
}

/// `titles` has each task's name and title.
pub fn figure(titles: &[(String, &str)], results: &Results) -> Result<Figure, ReportError> {
    let mut panels = Vec::new();
    let mut names = Vec::new();
    let mut ratios = vec![0.5, 2.0];
    let mut most = 1;
    let mut replicates = 0.0;
    for (task, title) in titles {
        let mut rows = Vec::new();
        for (method, row) in
            results.table(TABLES[1])?.only("task", &**task)?.groups("method")?.iter().skip(1)
        {
            let low = row.number("ratio_low")?;
            let high = row.number("ratio_high")?;
            replicates = row.number("replicates")?;
            rows.push(Row {
                name: in_words(method).into(),
                centre: row.number("ratio")?,
                interval: (!low.is_nan()).then_some((low, high)),
                replicates: Vec::new(),
            });
        }
        most = most.max(rows.len());
        names.extend(rows.iter().map(|row| row.name.clone()));
        // One paper has two methods.
        let is_one_of_two = rows.iter().any(|row| row.name == in_words("interval-wiener"));
        let baseline = if is_one_of_two { "Hammerstein model" } else { "method" };
        let label = format!("RMSE over that of the paper's {baseline} (lower is better)");
        ratios.extend(rows.iter().flat_map(|row| {
            [row.centre].into_iter().chain(row.interval.into_iter().flat_map(<[f64; 2]>::from))
        }));
        panels.push((title, forest(&label, &rows, ["Median", "95% interval"]), label));
    }
    let caption = format!(
        "Each method is fitted to the same {replicates} training sets and then simulates the same fresh inputs. Its \
         error is divided by that of the paper's method, which gets the help that the paper allows. A \
         method to the left of the dotted line is more accurate.{}",
        glossary(&names)
    );
    let figure = Figure::new(TABLES[1], "The paper's method against its rivals", &caption);
    // All the panels share one axis.
    ratios.retain(|ratio| ratio.is_normal());
    let (low, high) = extent(&ratios);
    let margin = math::powf(high / low, 0.04);
    let axis = |label: &str| Axis::decimal_log(label, low / margin, high * margin);
    Ok(panels
        .into_iter()
        .fold(figure, |figure, (title, plot, label)| figure.panel(title, plot.over(axis(&label))))
        .height(forest_height(most)))
}
