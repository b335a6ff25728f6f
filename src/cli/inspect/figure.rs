//! A file's signals against time.

use blockid_core::numeric::stats::{extent, median, peaks};
use blockid_read::{Kind, Survey, Timeline};
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};

use crate::cli::inspect::findings::ColumnFindings;

const PANELS: usize = 6;
const MOST_FIGURES: usize = 10;

fn layer(Timeline { column, rows, times, .. }: &Timeline, is_input: bool) -> Layer {
    let values: Vec<f64> = rows.iter().map(|row| column.values()[*row]).collect();
    let known: Vec<usize> = (0..values.len()).filter(|k| !values[*k].is_nan()).collect();
    // A line shows nothing of a value between two missing ones.
    if 2 * known.windows(2).filter(|pair| pair[1] > pair[0] + 1).count() >= known.len() {
        let (t, y): (Vec<f64>, Vec<f64>) = known
            .iter()
            .step_by(known.len().div_ceil(2000).max(1))
            .map(|k| (times[*k], values[*k]))
            .unzip();
        return Layer::points(&t, &y, Pen::series(0));
    }
    // A gap breaks the line, where gaps are rare enough to be faults.
    let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = median(&steps);
    let gaps: Vec<usize> = (0..steps.len()).filter(|k| steps[*k] > 2.5 * usual).collect();
    let mut t = Vec::new();
    let mut y = Vec::new();
    let mut passed = 0;
    for k in peaks(&values, 2000) {
        let before = gaps.partition_point(|gap| *gap < k);
        if std::mem::replace(&mut passed, before) < before && 20 * gaps.len() < steps.len() {
            t.push(f64::NAN);
            y.push(f64::NAN);
        }
        t.push(times[k]);
        y.push(values[k]);
    }
    if is_input || column.kind() == Kind::Boolean {
        Layer::steps(&t, &y, Pen::series(0))
    } else {
        Layer::line(&t, &y, Pen::series(0))
    }
}

/// `number` is that of the file, and `columns` are the findings on each timeline.
pub(super) fn all(survey: &Survey, columns: &[ColumnFindings], number: usize) -> Vec<Figure> {
    let is_signal = |(timeline, _): &(&Timeline, _)| {
        !timeline.is_time && [Kind::Number, Kind::Boolean].contains(&timeline.column.kind())
    };
    let roles = columns.iter().map(|column| column.role);
    let mut signals: Vec<_> = survey.timelines.iter().zip(roles).filter(is_signal).collect();
    signals.sort_by_key(|(_, role)| (role.is_none(), *role));
    let (first, last) = extent(
        &signals
            .iter()
            .flat_map(|(signal, _)| <[f64; 2]>::from(extent(&signal.times)))
            .collect::<Vec<_>>(),
    );
    let label = match survey.bases.first() {
        Some(base) => format!(
            "Time{}{}",
            survey.zero.as_ref().map_or(String::new(), |zero| format!(" from {zero}")),
            if base.unit.is_some() { " (s)" } else { "" }
        ),
        None => "Time, counted from the first row".into(),
    };
    let figure = |(page, signals): (usize, &[(&Timeline, Option<&str>)])| {
        let name = if page == 0 {
            format!("signals-{number}")
        } else {
            format!("signals-{number}-{}", page + 1)
        };
        signals.iter().fold(
            Figure::new(&name, "The signals as they are read", "").height(150.0),
            |figure, (signal, role)| {
                let name = signal.column.name();
                let unit = signal.column.unit();
                let unit = unit.map_or(String::new(), |unit| format!(" ({unit:.10})"));
                let plot = Plot::new(
                    survey
                        .dial
                        .axis(first, last)
                        .map_or(Axis::from(&*label), Axis::labelled)
                        .range(first, last),
                    &*format!("{}{unit}", if name.chars().count() <= 10 { name } else { "Value" }),
                );
                let layer = layer(signal, *role == Some("input"));
                let role = role.map_or(String::new(), |role| format!(", {role}"));
                figure.panel(&format!("{name:.80}{role}"), plot.with(layer))
            },
        )
    };
    signals.chunks(PANELS).take(MOST_FIGURES).enumerate().map(figure).collect()
}
