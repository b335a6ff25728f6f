//! The report's plots.

use crate::bench::compare::Score;
use crate::bench::compare::summary::Entry;
use crate::numeric::stats::extent;
use crate::report::figure::{Axis, Figure, Layer, Pen, Plot};
use crate::text::significant;

fn short(name: &str) -> String {
    const LONGEST: usize = 34;
    let letters: Vec<char> = name.chars().collect();
    // The settings that tell two methods apart come last.
    if letters.len() <= LONGEST {
        name.into()
    } else {
        letters[..13].iter().chain(&['…']).chain(&letters[letters.len() - 20..]).collect()
    }
}

/// One method's line in a forest plot.
pub struct Row {
    pub name: String,
    pub centre: f64,
    pub interval: Option<(f64, f64)>,
    pub replicates: Vec<f64>,
}

/// On a logarithmic axis, with a rule at 1. `names` are those of the centre and of the interval.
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
    let margin = (high / low).powf(0.04);
    let within = |value: f64| value.clamp(low / margin, high * margin);
    let name = |row: &Row| {
        format!("{}{}", short(&row.name), if row.centre.is_infinite() { " (failed)" } else { "" })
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
    let ratio = |(score, baseline): (&Score, &Score)| Some(score.rmse? / baseline.rmse?);
    let row = |entry: &Entry| Row {
        name: entry.method.into(),
        centre: entry.ratio,
        interval: entry.interval,
        replicates: entry.scores.iter().zip(entries[0].scores).filter_map(ratio).collect(),
    };
    let rows: Vec<Row> =
        entries[1..].iter().filter(|entry| !entry.ratio.is_nan()).map(row).collect();
    let plot = forest(
        &format!("RMSE over that of {} (lower is better)", short(entries[0].method)),
        &rows,
        ["median", "95% interval"],
    );
    (!rows.is_empty()).then(|| {
        Figure::new("", "Paired ratios to the baseline", "")
            .panel("", plot)
            .height(forest_height(rows.len()))
    })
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
        let margin = (high / low).powf(room).max(1.5);
        Axis::log(label).range(low / margin, high * margin)
    };
    let points = Layer::points(&seconds, &errors, Pen::series(0))
        .tagged(shown.iter().map(|entry| short(entry.method)).collect());
    let plot = Plot::new(
        axis("Median seconds to fit and predict", &seconds, 0.2),
        axis("Median RMSE", &errors, 0.15),
    )
    .with(points);
    (!shown.is_empty())
        .then(|| Figure::new("", "Error against time", "").panel("", plot).height(260.0))
}

/// The replicates with the least and the greatest error.
pub fn best_and_worst(entry: &Entry) -> Option<Figure> {
    let mut scored: Vec<(&Score, f64)> =
        entry.scores.iter().filter_map(|score| Some((score, score.rmse?))).collect();
    scored.sort_by(|a, b| a.1.total_cmp(&b.1));
    let picks = if scored.len() > 1 {
        vec![("Best", scored[0]), ("Worst scored", scored[scored.len() - 1])]
    } else {
        vec![("Only", *scored.first()?)]
    };
    let mut figure = Figure::new("", "Simulations", "").height(190.0);
    for (title, (score, rmse)) in picks {
        let trace = score.trace.as_ref()?;
        let samples: Vec<f64> = (0..trace.truth.len()).map(|k| (trace.first + k) as f64).collect();
        let truth: Vec<f64> = trace.truth.iter().map(|y| y.map_or(f64::NAN, f64::from)).collect();
        let widened = |values: &Vec<f32>| values.iter().map(|y| f64::from(*y)).collect::<Vec<_>>();
        let (predicted, mut plot) = (
            widened(&trace.predicted),
            Plot::new("Sample of the first test", &*short(&trace.output)),
        );
        if let Some([low, high]) = &trace.band {
            plot = plot.with(
                Layer::band(&samples, &widened(low), &widened(high), Pen::series(0)).named("band"),
            );
        }
        let plot = plot.with(Layer::line(&samples, &truth, Pen::TRUTH).named("test output"));
        let title =
            format!("{title}: replicate {}, RMSE {}", score.replicate, significant(rmse, 3));
        figure = figure.panel(
            &title,
            plot.with(Layer::line(&samples, &predicted, Pen::series(0)).named("free run")),
        );
    }
    Some(figure)
}
