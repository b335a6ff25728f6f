//! The report as one page that needs nothing else.

use std::fmt::Write;

use super::{figures, tables};
use crate::bench::compare::summary::{Entry, FEWEST_FOR_A_CLAIM, Summary};
use crate::bench::compare::{Comparison, Score, Status};
use crate::report::ReportError;
use crate::report::figure::Figure;
use crate::report::markup::html as escaped;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub fn html(comparison: &Comparison, summary: &Summary) -> Result<String, ReportError> {
    let mut tasks = String::new();
    for entries in
        summary.tasks().filter(|entries| entries.iter().any(|entry| !entry.median.is_nan()))
    {
        tasks += &task(entries)?;
    }
    // The clip paths of different figures would share their names.
    let tasks: String = tasks
        .split("<svg")
        .enumerate()
        .map(|(i, part)| {
            format!(
                "{}{}",
                if i > 0 { "<svg" } else { "" },
                part.replace("\"clip-", &format!("\"clip{i}-"))
                    .replace("\"url(#clip-", &format!("\"url(#clip{i}-"))
            )
        })
        .collect();
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>blockid comparison</title>
<style>{STYLE}</style>
</head>
<body>
<h1>Comparison of methods</h1>
<p id="verdict">{verdict}</p>
<h2>Leaderboard</h2>
{leaderboard}
<p class="note">Click a heading to sort. On each task, methods are ranked by their median RMSE. They are listed by the share of rivals
that they beat, on the tasks that they ran on. The mean ratio is geometric.</p>
<h2>Results</h2>
{results}
<p class="note">The RMSE is that of a free run on test data, after the window. Every method saw the same draws. The ratio is the
median, over the replicates, of a method's RMSE over the baseline's; its interval is a bootstrap, and is too narrow with fewer than
{FEWEST_FOR_A_CLAIM} replicates. A failure counts as an infinite error. Seconds are the median wall time to fit and predict.</p>
{tasks}
<h2>Failures and skips</h2>
{failures}
<h2>To repeat this study</h2>
{repeat}
<script>{SCRIPT}</script>
</body>
</html>
"#,
        verdict = escaped(&summary.verdict()),
        leaderboard = tables::leaderboard(summary).html(),
        results = tables::results(summary).html(),
        failures = failures(comparison.scores()),
        repeat = repeat(comparison),
    ))
}

fn task(entries: &[Entry]) -> Result<String, ReportError> {
    let drawn = |figure: Option<Figure>| figure.map_or(Ok(String::new()), |figure| figure.svg());
    let mut text = format!("<h2>Task: {}</h2>\n", escaped(entries[0].task));
    if entries[0].fixed_data && entries[0].scores.len() > 1 {
        text += "<p class=\"note\">Every replicate has the same data, so an interval shows only the effect of a method's seed.</p>\n";
    }
    text += &(drawn(figures::ratios(entries))? + &drawn(figures::error_against_time(entries))?);
    let note = "Medians over the replicates; for an error over its Cramér-Rao bound, the RMS. Coverage and nrmse are in %.";
    let _ = writeln!(
        text,
        "<details><summary>Other measures</summary>{}<p class=\"note\">{note}</p></details>",
        tables::measures(entries).html()
    );
    let best = entries
        .iter()
        .filter(|entry| !entry.rank.is_nan())
        .min_by(|a, b| a.rank.total_cmp(&b.rank))
        .map(|entry| entry.method);
    for entry in entries {
        if let Some(figure) = figures::best_and_worst(entry) {
            let open = if best == Some(entry.method) { " open" } else { "" };
            let _ = writeln!(
                text,
                "<details{open}><summary>Best and worst simulations of {}</summary>{}</details>",
                escaped(entry.method),
                figure.svg()?
            );
        }
    }
    Ok(text)
}

/// Replicates in a row that ended alike share an entry.
fn failures(scores: &[Score]) -> String {
    let alike = |a: &Score, b: &Score| {
        (&a.task, &a.method, a.status, &a.message) == (&b.task, &b.method, b.status, &b.message)
    };
    let entry = |group: &[Score]| {
        let (Score { task, method, status, message, replicate, .. }, last) =
            (&group[0], group[group.len() - 1].replicate);
        let replicates = if last > *replicate {
            format!("replicates {replicate} to {last}")
        } else {
            format!("replicate {replicate}")
        };
        format!(
            "<h3>{} on {}, {replicates}: {status}</h3>\n<pre>{}</pre>\n",
            escaped(method),
            escaped(task),
            escaped(message)
        )
    };
    let entries: String = scores
        .chunk_by(alike)
        .filter(|group| group[0].status != Status::Scored)
        .map(entry)
        .collect();
    if entries.is_empty() { "<p>None.</p>".into() } else { entries }
}

fn repeat(
    Comparison { release, build, machine, seed, recipe, entries, .. }: &Comparison,
) -> String {
    let mut details = String::new();
    for about in entries {
        let _ = writeln!(details, "{} on {}", about.method, about.task);
        about
            .ingredients
            .iter()
            .for_each(|(name, value)| _ = writeln!(details, "  {name}: {value}"));
    }
    let recipe = if recipe.is_empty() {
        String::new()
    } else {
        format!("<pre>{}</pre>\n", escaped(recipe.trim()))
    };
    let about = escaped(&format!("Seed {seed}; blockid {release}, build {build:.12}; {machine}."));
    format!(
        "{recipe}<p>{about}</p>\n<details><summary>Every setting, and the SHA-256 of each file</summary><pre>{}</pre></details>",
        escaped(&details)
    )
}
