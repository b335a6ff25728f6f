//! The tables for people.

use blockid_report::markup::{Grid, Item};

use crate::analysis::change::Change;
use crate::analysis::entry::Entry;
use crate::analysis::standings::Standing;
use crate::analysis::summary::Summary;

fn record([wins, losses, _]: [usize; 3]) -> Item {
    Item::sorted(format!("{wins}–{losses}"), wins as f64 - losses as f64)
}

/// With each test's error, or the bands, where some task has those.
pub fn results(summary: &Summary) -> Grid {
    let has = |measure| summary.entries.iter().any(|entry| !entry.measure(measure).is_nan());
    let has_tests = has("rmse of test 2");
    let has_bands = has("width");
    let row = |entry: &Entry| {
        let mut row = vec![Item::text(entry.task), Item::text(entry.method)];
        row.push(match entry.median {
            median if median.is_nan() => Item::sorted("skipped".into(), median),
            median if median.is_infinite() => Item::sorted("failed".into(), median),
            median => Item::number(median),
        });
        row.extend(
            match entry
                .interval
                .filter(|(low, _)| low.is_finite())
                .map(|(low, high)| (Item::number(low), Item::number(high)))
            {
                _ if entry.method == entry.baseline => [
                    Item::sorted("baseline".into(), 1.0),
                    Item::number(f64::NAN),
                    Item::number(f64::NAN),
                ],
                _ if entry.ratio.is_nan() => [f64::NAN; 3].map(Item::number),
                None => [Item::number(entry.ratio), Item::number(f64::NAN), record(entry.record)],
                Some((low, high)) => [
                    Item::number(entry.ratio),
                    Item::sorted(
                        format!(
                            "{} to {}{}",
                            low.text,
                            high.text,
                            entry.caveat().map_or(String::new(), |caveat| format!(" ({caveat})"))
                        ),
                        entry.ratio,
                    ),
                    record(entry.record),
                ],
            },
        );
        row.extend([
            Item::sorted(
                format!("{} of {}", entry.failures(), entry.scores.len()),
                entry.failures() as f64,
            ),
            Item::number(entry.seconds()),
        ]);
        if has_tests {
            let errors = (1..)
                .map(|test| entry.measure(&format!("rmse of test {test}")))
                .take_while(|error| !error.is_nan());
            let texts: Vec<String> = errors.take(6).map(|error| Item::number(error).text).collect();
            row.push(Item::sorted(texts.join(", "), entry.median));
        }
        if has_bands {
            row.extend(["coverage", "width"].map(|name| Item::number(entry.measure(name))));
        }
        row.push(Item::text(&entry.settings()));
        row
    };
    let mut header = vec![
        "Task",
        "Method",
        "Median RMSE",
        "Ratio",
        "95% interval",
        "Won–lost",
        "Failed",
        "Seconds",
    ];
    header.extend(has_tests.then_some("RMSE of each test"));
    header.extend(["Band holds, %", "Band width"].into_iter().filter(|_| has_bands));
    header.push("Settings");
    Grid::new(&header, summary.entries.iter().map(row))
}

pub fn leaderboard(summary: &Summary) -> Grid {
    let row = |standing: &Standing| {
        let count = |count: usize| Item::sorted(count.to_string(), count as f64);
        vec![
            Item::text(&standing.name),
            count(standing.tasks),
            Item::number(100.0 * standing.beaten),
            Item::number(standing.mean_rank),
            Item::number(standing.ratio),
            record(standing.record),
            count(standing.failures),
        ]
    };
    Grid::new(
        &["Method", "Tasks", "Rivals beaten, %", "Mean rank", "Mean ratio", "Won–lost", "Failed"],
        summary.standings.iter().map(row),
    )
}

/// One task's other measures, with a column for each method.
pub fn measures(entries: &[Entry]) -> Grid {
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in entries.iter().flat_map(Entry::measures) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let row = |name: &&str| {
        [Item::text(name)]
            .into_iter()
            .chain(entries.iter().map(|entry| Item::number(entry.measure(name))))
            .collect()
    };
    Grid::new(
        &["Measure"]
            .into_iter()
            .chain(entries.iter().map(|entry| entry.method))
            .collect::<Vec<_>>(),
        names.iter().map(row),
    )
}

pub fn changes(changes: &[&Change]) -> Grid {
    let row = |change: &&Change| {
        let [then, now, ratio] = [change.then, change.now, change.ratio]
            .map(|value| Item::number(value.unwrap_or(f64::NAN)));
        let interval = change.interval.filter(|(low, high)| low < high).map_or(
            Item::number(f64::NAN),
            |(low, high)| {
                Item::sorted(
                    format!("{} to {}", Item::number(low).text, Item::number(high).text),
                    low,
                )
            },
        );
        let outcome = format!(
            "{}{}{}",
            change.outcome,
            if change.note.is_empty() { "" } else { ": " },
            change.note
        );
        vec![
            Item::text(&change.task),
            Item::text(&change.method),
            then,
            now,
            ratio,
            interval,
            Item::number(change.tolerance),
            Item::text(&outcome),
        ]
    };
    let header = [
        "Task",
        "Method",
        "RMSE then",
        "RMSE now",
        "Ratio",
        "95% interval",
        "Tolerance",
        "Outcome",
    ];
    Grid::new(&header, changes.iter().map(row))
}
