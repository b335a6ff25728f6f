//! The report as one page that needs nothing else.

use std::fmt::Write;

use blockid_report::markup::html as escaped;
use blockid_report::{ReportError, page};

use super::{Gallery, figures, runs, sweeps, tables};
use crate::analysis::change::Check;
use crate::analysis::entry::{Entry, FEWEST_FOR_A_CLAIM};
use crate::analysis::measure::Measure;
use crate::analysis::summary::Summary;
use crate::analysis::sweep::Sweep;
use crate::{Comparison, Score, Status};

pub fn html(
    comparison: &Comparison,
    summary: &Summary,
    gallery: &mut Gallery,
) -> Result<String, ReportError> {
    let check = comparison
        .check
        .as_ref()
        .map(|check| then_and_now(check, gallery))
        .transpose()?
        .unwrap_or_default();
    let tasks =
        summary.sweeps.iter().map(|sweep| section(sweep, summary, comparison.measure, gallery));
    let tasks = tasks.collect::<Result<String, _>>()?;
    let caveats: String = summary
        .caveats()
        .iter()
        .map(|caveat| format!("<p class=\"warning\">Warning: {}.</p>\n", escaped(caveat)))
        .collect();
    let body = format!(
        r#"<h1>Comparison of methods</h1>
<p id="verdict">{verdict}</p>
{caveats}{check}<h2>Leaderboard</h2>
{leaderboard}
<p class="note">Click a heading to sort. On each task, methods are ranked by their median RMSE. They are listed by the share of rivals
that they beat, on the tasks that they ran on. A sweep counts as one task, or as one method, by the mean over its points, and errors that differ only in their
rounding are ties. The mean ratio is geometric.</p>
<h2>Results</h2>
{results}
<p class="note">The RMSE is that of {scored} on test data, after the window. Every method saw the same draws. The ratio is the
median, over the replicates, of a method's RMSE over the baseline's; its interval is a bootstrap, and is too narrow with fewer than
{FEWEST_FOR_A_CLAIM} replicates. A failure counts as an infinite error. Seconds are the median wall time to fit and predict.
The settings are those that differ from the method's defaults.</p>
{tasks}
<h2>Failures and skips</h2>
{failures}
<h2>To repeat this study</h2>
{repeat}
"#,
        scored = comparison.what_is_scored(),
        verdict = escaped(&summary.verdict()),
        leaderboard = tables::leaderboard(summary).html(),
        results = tables::results(summary).html(),
        failures = failures(comparison.scores()),
        repeat = repeat(comparison),
    );
    Ok(page::whole("blockid comparison", &body))
}

fn then_and_now(check: &Check, gallery: &mut Gallery) -> Result<String, ReportError> {
    let figure = figures::changes(check).map(|figure| gallery.add(&[], &figure)).transpose()?;
    let note = "The ratio is the geometric mean, over the replicates, of the error now over the error then. A method got worse if \
                that is above 1 plus the tolerance, and the rise is beyond chance. Without replicates, the tolerance alone decides.";
    let (told, steady): (Vec<_>, Vec<_>) =
        check.changes.iter().partition(|change| change.is_worth_telling());
    let [told_table, steady_table] =
        [&told, &steady].map(|changes| tables::changes(changes).html());
    let table = match (told.len(), steady.len()) {
        (0, _) => steady_table,
        (_, 0) => told_table,
        (_, count) => format!(
            "{told_table}\n<details><summary>{count} more within the tolerance</summary>{steady_table}</details>"
        ),
    };
    Ok(format!(
        "<h2>Then and now</h2>\n<p id=\"check\" class=\"{}\">{}.</p>\n{table}\n<p class=\"note\">{note}</p>\n{}",
        if check.failure().or(check.caveat()).is_some() { "warning" } else { "passed" },
        escaped(
            &check.caveat().map_or(check.headline(), |caveat| format!(
                "{}. Warning: {caveat}",
                check.headline()
            ))
        ),
        figure.unwrap_or_default()
    ))
}

/// One task, or one sweep with each of its points folded away.
fn section(
    sweep: &Sweep,
    summary: &Summary,
    measure: Measure,
    gallery: &mut Gallery,
) -> Result<String, ReportError> {
    let ran = |entries: &&[Entry]| {
        sweep.labels.contains(&entries[0].task)
            && entries.iter().any(|entry| !entry.median.is_nan())
    };
    let points: Vec<&[Entry]> = summary.tasks().filter(ran).collect();
    if points.is_empty() {
        return Ok(String::new());
    }
    let mut text = match &sweep.keys[..] {
        [] => format!("<h2>Task: {}</h2>\n", escaped(&sweep.name)),
        keys => format!(
            "<h2>Sweep: {}, over {}</h2>\n",
            escaped(&sweep.name),
            escaped(&keys.join(" and "))
        ),
    };
    for (method, figure) in
        sweeps::of_task(sweep, &points.iter().copied().flatten().collect::<Vec<_>>(), measure)
    {
        text += &gallery.add(
            &[&*sweep.name].into_iter().chain(method.as_deref()).collect::<Vec<_>>(),
            &figure,
        )?;
    }
    for entries in &points {
        let body = task(entries, gallery)?;
        text += &match points.len() {
            1 => body,
            _ => format!(
                "<details class=\"point\"><summary>{}</summary>\n{body}</details>\n",
                escaped(entries[0].task)
            ),
        };
    }
    Ok(text)
}

fn task(entries: &[Entry], gallery: &mut Gallery) -> Result<String, ReportError> {
    let task = entries[0].task;
    let mut text = String::new();
    if entries[0].fixed_data && entries[0].scores.len() > 1 {
        text += "<p class=\"note\">Every replicate has the same data, so an interval shows only the effect of a method's seed.</p>\n";
    }
    if let Some(about) =
        entries.iter().filter_map(|entry| entry.about).find(|about| !about.hints.is_empty())
    {
        let _ = writeln!(
            text,
            "<p class=\"note\">The task offers every method these hints: {}.</p>",
            escaped(&about.hints.to_string())
        );
    }
    for figure in [figures::ratios(entries), figures::error_against_time(entries)].iter().flatten()
    {
        text += &gallery.add(&[task], figure)?;
    }
    let note = "Medians over the replicates; for an error over its Cramér-Rao bound, the RMS. Coverage and nrmse are in %.";
    let _ = writeln!(
        text,
        "<details><summary>Other measures</summary>{}<p class=\"note\">{note}</p></details>",
        tables::measures(entries).html()
    );
    let drawn: Vec<_> =
        entries.iter().filter_map(|entry| Some((entry, runs::figure(entry)?))).collect();
    // The user's own method is unfolded, or else the best.
    let first = drawn
        .iter()
        .map(|(entry, _)| entry)
        .min_by(|a, b| b.is_the_users().cmp(&a.is_the_users()).then(a.rank.total_cmp(&b.rank)));
    for (entry, figure) in &drawn {
        let _ = writeln!(
            text,
            "<details{}><summary>Best and worst runs of {}</summary>{}</details>",
            if first.is_some_and(|first| first.method == entry.method) { " open" } else { "" },
            escaped(entry.method),
            gallery.add(&[task, entry.method], figure)?
        );
    }
    Ok(text)
}

/// Replicates in a row that ended alike share an entry, with the message of the first.
fn failures(scores: &[Score]) -> String {
    let alike = |a: &Score, b: &Score| {
        (&a.task, &a.method, a.status, a.cause_and_command().0)
            == (&b.task, &b.method, b.status, b.cause_and_command().0)
    };
    let entry = |group: &[Score]| {
        let Score { task, method, status, message, replicate, .. } = &group[0];
        let last = group[group.len() - 1].replicate;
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
