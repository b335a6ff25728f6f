//! A file's signals against time.

use crate::data::read::{Kind, Survey, Timeline};
use crate::numeric::stats::{extent, median, peaks};
use crate::report::figure::{Axis, Figure, Layer, Pen, Plot};

const PANELS: usize = 6;
const MOST_FIGURES: usize = 10;

fn layer(Timeline { column, rows, times, .. }: &Timeline) -> Layer {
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
    let (mut t, mut y, mut passed) = (Vec::new(), Vec::new(), 0);
    for k in peaks(&values, 2000) {
        let before = gaps.partition_point(|gap| *gap < k);
        if std::mem::replace(&mut passed, before) < before && 20 * gaps.len() < steps.len() {
            t.push(f64::NAN);
            y.push(f64::NAN);
        }
        t.push(times[k]);
        y.push(values[k]);
    }
    if column.kind() == Kind::Boolean {
        Layer::steps(&t, &y, Pen::series(0))
    } else {
        Layer::line(&t, &y, Pen::series(0))
    }
}

/// `number` is that of the file.
pub(super) fn all(survey: &Survey, number: usize) -> Vec<Figure> {
    let is_signal = |timeline: &&Timeline| {
        !timeline.is_time && [Kind::Number, Kind::Boolean].contains(&timeline.column.kind())
    };
    let signals: Vec<&Timeline> = survey.timelines.iter().filter(is_signal).collect();
    let (first, last) = extent(
        &signals
            .iter()
            .flat_map(|signal| <[f64; 2]>::from(extent(&signal.times)))
            .collect::<Vec<_>>(),
    );
    let label = match survey.bases.first() {
        Some(base) => {
            format!("Time from the first row{}", if base.unit.is_some() { " (s)" } else { "" })
        }
        None => "Time, counted from the first row".into(),
    };
    let figure = |(page, signals): (usize, &[&Timeline])| {
        let name = if page == 0 {
            format!("signals-{number}")
        } else {
            format!("signals-{number}-{}", page + 1)
        };
        signals.iter().fold(
            Figure::new(&name, "The signals as they are read", "").height(150.0),
            |figure, signal| {
                let plot = Plot::new(
                    Axis::from(&*label).range(first, last),
                    &*format!("{:.16}", signal.column.unit().unwrap_or_default()),
                );
                figure.panel(&format!("{:.80}", signal.column.name()), plot.with(layer(signal)))
            },
        )
    };
    signals.chunks(PANELS).take(MOST_FIGURES).enumerate().map(figure).collect()
}
