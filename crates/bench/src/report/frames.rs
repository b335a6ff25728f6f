//! The tables for programs, with every digit.

use blockid_core::common::settings::key_of;
use blockid_report::{Table, row};

use crate::analysis::entry::Entry;
use crate::analysis::summary::Summary;
use crate::analysis::sweep::{sweeps, value_of};
use crate::study::ingredients::METHOD;
use crate::{Comparison, Score};

const SCORES: [&str; 12] = [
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
const SUMMARY: [&str; 17] = [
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
    "settings",
];

/// Adds a last column for each setting that varies. `rows` has each row's task and method. The
/// column is named by the key, after `task_` or `method_` if that would be ambiguous or could pass
/// for a formula.
fn with_sweeps(mut table: Table, summary: &Summary, rows: &[[&str; 2]]) -> Table {
    let of_methods = sweeps(summary.entries.iter().map(|entry| entry.method));
    let keys = [&summary.sweeps, &of_methods].map(|sweeps| {
        let mut seen = std::collections::HashSet::new();
        sweeps
            .iter()
            .flat_map(|sweep| &sweep.keys)
            .filter(|key| seen.insert(key_of(key)))
            .collect::<Vec<_>>()
    });
    for (side, prefix) in ["task_", "method_"].into_iter().enumerate() {
        for key in &keys[side] {
            let is_shared = keys[1 - side].iter().any(|other| key_of(other) == key_of(key));
            let has_free_name = !is_shared
                && key.starts_with(char::is_alphabetic)
                && !SCORES.iter().chain(&SUMMARY).any(|column| column == key);
            let names = (usize::from(!has_free_name)..).map(|times| prefix.repeat(times) + key);
            let name = names.into_iter().find(|name| !table.has_column(name)).unwrap_or_default();
            table = table.with_column(
                &name,
                &rows.iter().map(|row| value_of(row[side], key)).collect::<Vec<_>>(),
            );
        }
    }
    table
}

pub fn scores(comparison: &Comparison, summary: &Summary) -> Table {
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
    let labels: Vec<_> =
        comparison.scores().iter().map(|score| [&*score.task, &*score.method]).collect();
    with_sweeps(
        Table::exact("scores", SCORES, comparison.scores().iter().map(row)),
        summary,
        &labels,
    )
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
    let row = |entry: &Entry| {
        let (low, high) = entry.interval.unwrap_or((f64::NAN, f64::NAN));
        let [wins, losses, ties] = entry.record;
        let mean_rank = summary.mean_rank(entry.method);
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
            entry.measure("width"),
            entry.ingredient(METHOD).replace('\n', " ⏎ ")
        ]
    };
    let labels: Vec<_> = summary.entries.iter().map(|entry| [entry.task, entry.method]).collect();
    with_sweeps(Table::exact("summary", SUMMARY, summary.entries.iter().map(row)), summary, &labels)
}
