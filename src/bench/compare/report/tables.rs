//! The tables for people.

use crate::bench::compare::summary::{Entry, Standing, Summary};
use crate::report::markup::{Grid, Item};

fn record([wins, losses, _]: [usize; 3]) -> Item {
    Item::sorted(format!("{wins}–{losses}"), wins as f64 - losses as f64)
}

pub fn results(summary: &Summary) -> Grid {
    let row = |entry: &Entry| {
        let mut row = vec![Item::text(entry.task), Item::text(entry.method)];
        row.push(match entry.median {
            median if median.is_nan() => Item::sorted("skipped".into(), median),
            median if median.is_infinite() => Item::sorted("failed".into(), median),
            median => Item::number(median),
        });
        row.extend(
            match entry.interval.map(|(low, high)| (Item::number(low), Item::number(high))) {
                _ if entry.method == entry.baseline => [
                    Item::sorted("baseline".into(), 1.0),
                    Item::number(f64::NAN),
                    Item::number(f64::NAN),
                ],
                _ if entry.ratio.is_nan() => [f64::NAN; 3].map(Item::number),
                None => [Item::number(entry.ratio), Item::number(f64::NAN), record(entry.record)],
                Some((low, high)) => [
                    Item::number(entry.ratio),
                    Item::sorted(format!("{} to {}", low.text, high.text), entry.ratio),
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
        row
    };
    Grid::new(
        &[
            "Task",
            "Method",
            "Median RMSE",
            "Ratio",
            "95% interval",
            "Won–lost",
            "Failed",
            "Seconds",
        ],
        summary.entries.iter().map(row),
    )
}

pub fn leaderboard(summary: &Summary) -> Grid {
    let row = |standing: &Standing| {
        let count = |count: usize| Item::sorted(count.to_string(), count as f64);
        vec![
            Item::text(standing.method),
            count(standing.tasks),
            Item::number(standing.mean_rank),
            Item::number(standing.ratio),
            record(standing.record),
            count(standing.failures),
        ]
    };
    Grid::new(
        &["Method", "Tasks", "Mean rank", "Mean ratio", "Won–lost", "Failed"],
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
