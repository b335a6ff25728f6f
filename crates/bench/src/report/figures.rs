//! The report's plots.

use blockid_core::numeric::math;
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};

use crate::analysis::change::{Change, Check};
use crate::analysis::entry::Entry;

pub fn short(name: &str) -> String {
    short_to(name, 34)
}

pub fn short_to(name: &str, longest: usize) -> String {
    let letters: Vec<char> = name.chars().collect();
    // The settings that tell two methods apart come last.
    let head = 2 * longest / 5;
    let tail = longest - 1 - 2 * longest / 5;
    if letters.len() <= longest {
        name.into()
    } else {
        letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
    }
}

/// One method's line in a forest plot.
pub struct Row {
    pub name: String,
    pub centre: f64,
    pub interval: Option<(f64, f64)>,
    pub replicates: Vec<f64>,
}

/// A forest plot on a logarithmic axis, with a rule at 1. `names` are those of the centre and of
/// the interval.
pub fn forest(label: &str, rows: &[Row], names: [&str; 2]) -> Plot {
    let shown = |value: &f64| value.is_normal();
    let values = rows.iter().flat_map(|row| {
        row.replicates
            .iter()
            .copied()
            .chain([row.centre])
            .chain(row.interval.into_iter().flat_map(|(low, high)| [low, high]))
    });
    let (low, high) = extent(&values.filter(shown).chain([0.8, 1.25]).collect::<Vec<_>>());
    let margin = math::powf(high / low, 0.04);
    let within = |value: f64| value.clamp(low / margin, high * margin);
    let name = |row: &Row| {
        format!(
            "{}{}",
            short_to(&row.name, 48),
            if row.centre.is_infinite() { " (failed)" } else { "" }
        )
    };
    let mut plot = Plot::new(
        Axis::log(label).range(low / margin, high * margin),
        Axis::categories("", rows.iter().rev().map(name)),
    )
    .with(Layer::vertical(1.0, Pen::GUIDE));
    for (row, y) in rows.iter().rev().zip((0..).map(f64::from)) {
        let replicates: Vec<f64> = row.replicates.iter().copied().filter(shown).collect();
        if row.replicates.len() > 1 {
            plot = plot.with(
                Layer::points(&replicates, &vec![y - 0.25; replicates.len()], Pen::TRUTH)
                    .named("one replicate"),
            );
        }
        if let Some((from, to)) = row.interval {
            plot = plot.with(
                Layer::line(&[within(from), within(to)], &[y, y], Pen::series(0)).named(names[1]),
            );
        }
        plot = plot.with(
            Layer::points(
                &[row.centre].into_iter().filter(shown).collect::<Vec<_>>(),
                &[y],
                Pen::series(1),
            )
            .named(names[0]),
        );
    }
    plot
}

pub fn forest_height(rows: usize) -> f64 {
    70.0 + 26.0 * rows as f64
}

/// `None` if no method can be held against the baseline.
pub fn ratios(entries: &[Entry]) -> Option<Figure> {
    let row = |entry: &Entry| Row {
        name: entry.method.into(),
        centre: entry.ratio,
        interval: entry.interval,
        replicates: entry.ratios.clone(),
    };
    let rows: Vec<Row> = entries
        .iter()
        .filter(|entry| entry.method != entry.baseline && !entry.ratio.is_nan())
        .map(row)
        .collect();
    let plot = forest(
        &format!("RMSE over that of {} (lower is better)", short(entries[0].baseline)),
        &rows,
        ["median", "95% interval"],
    );
    let figure = Figure::new(
        "ratios",
        "Paired ratios to the baseline",
        "Each method's error over the baseline's, on the same data.",
    );
    (!rows.is_empty()).then(|| figure.panel("", plot).height(forest_height(rows.len())))
}

/// Of the errors that have moved, the gravest. `None` if there are none.
pub fn changes(check: &Check) -> Option<Figure> {
    const MOST_ROWS: usize = 30;
    let row = |Change { task, method, ratio, interval, .. }: &Change| {
        let centre = ratio.filter(|ratio| *ratio != 1.0)?;
        Some(Row {
            name: format!("{method} on {task}"),
            centre,
            interval: *interval,
            replicates: Vec::new(),
        })
    };
    let mut rows: Vec<Row> = check.changes.iter().filter_map(row).collect();
    let more = if rows.len() > MOST_ROWS { " Only the gravest changes are drawn." } else { "" };
    rows.truncate(MOST_ROWS);
    let caption =
        format!("Each error that has moved, over that of the stored study on the same data.{more}");
    let plot = forest(
        "RMSE now over RMSE then (lower is better)",
        &rows,
        ["geometric mean", "95% interval"],
    );
    let figure =
        Figure::new("then-and-now", "Then and now", &caption).height(forest_height(rows.len()));
    (!rows.is_empty()).then(|| figure.panel("", plot))
}

pub fn error_against_time(entries: &[Entry]) -> Option<Figure> {
    let shown: Vec<&Entry> = entries
        .iter()
        .filter(|entry| entry.median.is_normal() && entry.seconds().is_normal())
        .collect();
    let (seconds, errors): (Vec<f64>, Vec<f64>) =
        shown.iter().map(|entry| (entry.seconds(), entry.median)).unzip();
    let axis = |label, values: &[f64], room: f64| {
        let (low, high) = extent(values);
        let margin = math::powf(high / low, room).max(1.5);
        Axis::log(label).range(low / margin, high * margin)
    };
    let points = Layer::points(&seconds, &errors, Pen::series(0))
        .tagged(shown.iter().map(|entry| short(entry.method)).collect());
    let plot = Plot::new(
        axis("Median seconds to fit and predict", &seconds, 0.2),
        axis("Median RMSE", &errors, 0.15),
    )
    .with(points);
    let figure = Figure::new("time", "Error against time", "What each method's accuracy costs.");
    (!shown.is_empty()).then(|| figure.panel("", plot).height(260.0))
}
