//! The tables for programs, with every digit.

use crate::bench::compare::summary::{Entry, Summary};
use crate::bench::compare::{Comparison, Score};
use crate::report::{Table, row};

pub fn scores(comparison: &Comparison) -> Table {
    let header = [
        "task",
        "method",
        "replicate",
        "status",
        "rmse",
        "fit_seconds",
        "nrmse",
        "coverage",
        "width",
        "cpu_seconds",
        "peak_megabytes",
        "message",
    ];
    let row = |score: &Score| {
        let [rmse, seconds] =
            [score.rmse, score.fit_seconds].map(|value| value.unwrap_or(f64::NAN));
        let [nrmse, coverage, width, cpu, memory] =
            ["nrmse", "coverage", "width", "cpu seconds", "peak megabytes"]
                .map(|name| score.measure(name).unwrap_or(f64::NAN));
        // One line for each row, so that tools which work by lines can read the file too.
        let message = score.message.replace('\n', " ⏎ ");
        row![
            &*score.task,
            &*score.method,
            score.replicate,
            score.status.to_string(),
            rmse,
            seconds,
            nrmse,
            coverage,
            width,
            cpu,
            memory,
            message
        ]
    };
    Table::exact("scores", header, comparison.scores().iter().map(row))
}

pub fn measures(comparison: &Comparison) -> Table {
    let rows = comparison.scores().iter().flat_map(|score| {
        score.measures.iter().map(|(name, value)| {
            row![
                &*score.task,
                &*score.method,
                score.replicate,
                &**name,
                value.unwrap_or(f64::INFINITY)
            ]
        })
    });
    Table::exact("measures", ["task", "method", "replicate", "measure", "value"], rows)
}

pub fn summary(summary: &Summary) -> Table {
    let header = [
        "task",
        "method",
        "baseline",
        "median_rmse",
        "ratio",
        "ratio_low",
        "ratio_high",
        "wins",
        "losses",
        "ties",
        "failures",
        "replicates",
        "rank",
        "mean_rank",
        "coverage",
        "width",
    ];
    let row = |entry: &Entry| {
        let ((low, high), [wins, losses, ties]) =
            (entry.interval.unwrap_or((f64::NAN, f64::NAN)), entry.record);
        let mean_rank = summary
            .standings
            .iter()
            .find(|standing| standing.method == entry.method)
            .map_or(f64::NAN, |standing| standing.mean_rank);
        row![
            entry.task,
            entry.method,
            entry.baseline,
            entry.median,
            entry.ratio,
            low,
            high,
            wins,
            losses,
            ties,
            entry.failures(),
            entry.scores.len(),
            entry.rank,
            mean_rank,
            entry.measure("coverage"),
            entry.measure("width")
        ]
    };
    Table::exact("summary", header, summary.entries.iter().map(row))
}
