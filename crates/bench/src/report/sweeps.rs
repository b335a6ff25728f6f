//! For each setting that varies, the error against it.

use blockid_core::numeric::math;
use blockid_core::numeric::stats::{extent, median};
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};

use super::figures::{short, short_to};
use crate::analysis::entry::Entry;
use crate::analysis::measure::Measure;
use crate::analysis::statistics::interval;
use crate::analysis::sweep::{Sweep, sweeps, value_of};
use crate::digest::file_name;

/// More go into further figures. There are so many pens.
const MOST_CURVES: usize = 6;
const MOST_PANELS: usize = 9;

/// One entry, as a figure places it.
struct Point {
    panel: String,
    curve: String,
    /// The setting's value; `None` for the baseline, which is a level line.
    value: Option<String>,
    median: f64,
    interval: Option<(f64, f64)>,
}

impl Point {
    fn new(
        entry: &Entry,
        measure: Measure,
        [panel, curve]: [String; 2],
        value: Option<String>,
    ) -> Self {
        let values = measure.values(entry);
        Self { panel, curve, value, median: median(&values), interval: interval(&values) }
    }
}

fn distinct<'a>(texts: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
    let mut seen = std::collections::HashSet::new();
    texts.filter(|text| seen.insert(*text)).collect()
}

/// The axis, and the place of each value on it. Numbers are set on the scale that spreads them more
/// evenly, or as names if they crowd on both.
fn setting_axis(key: &str, values: &[&String]) -> (Axis, Vec<f64>) {
    let numbers: Option<Vec<f64>> =
        values.iter().map(|value| value.parse().ok().filter(|x: &f64| x.is_finite())).collect();
    let least_gap = |mut places: Vec<f64>| {
        places.sort_by(f64::total_cmp);
        let span = places[places.len() - 1] - places[0];
        let gap = places.windows(2).map(|pair| (pair[1] - pair[0]) / span).fold(1.0, f64::min);
        if span.is_finite() { gap } else { 0.0 }
    };
    let mut places: Vec<f64> = (0..values.len()).map(|i| i as f64).collect();
    if let Some(numbers) = numbers {
        let linear = least_gap(numbers.clone());
        let log = least_gap(
            numbers
                .iter()
                .map(|x| if *x > 0.0 { math::ln(*x) } else { f64::NEG_INFINITY })
                .collect(),
        );
        let axis = if log > linear + 1e-9 { Axis::log(key) } else { Axis::from(key) };
        if values.len() > 6 {
            return (axis, numbers);
        } else if linear.max(log) > 0.12 {
            return (axis.ticks(&numbers), numbers);
        }
        places = numbers
            .iter()
            .map(|x| numbers.iter().filter(|other| *other < x).count() as f64)
            .collect();
    }
    let name_at = |place: usize| {
        places
            .iter()
            .position(|at| *at == place as f64)
            .map_or(String::new(), |i| short_to(values[i], 12))
    };
    (Axis::categories(key, (0..values.len()).map(name_at)), places)
}

/// The range of a logarithmic axis that holds these points.
fn range<'a>(points: impl Iterator<Item = &'a &'a Point>) -> (f64, f64) {
    let ends = points.flat_map(|point| {
        point.interval.map_or([point.median; 3], |(low, high)| [low, point.median, high])
    });
    let (low, high) = match extent(&ends.filter(|y| y.is_normal()).collect::<Vec<_>>()) {
        (low, high) if low <= high => (low, high),
        _ => (1.0, 1.0),
    };
    let margin = math::powf(high / low, 0.06).max(1.02);
    (low / margin, high * margin)
}

/// Its panels share one scale, unless that would leave one of them nearly flat.
fn figure(
    key: &str,
    subject: &str,
    measure: Measure,
    points: &[&Point],
    curves: &[&String],
    panels: &[&String],
) -> Figure {
    let values = distinct(points.iter().filter_map(|point| point.value.as_ref()));
    let (x, places) = setting_axis(&short(key), &values);
    let shared = range(points.iter());
    let span = |(low, high): (f64, f64)| math::ln(high / low);
    let own_range = |panel: &String| range(points.iter().filter(|point| point.panel == *panel));
    let is_shared = panels.iter().all(|panel| 3.0 * span(own_range(panel)) > span(shared));
    let has_failures = points
        .iter()
        .any(|point| point.interval.map_or(point.median, |(_, high)| high).is_infinite());
    let caption = format!(
        "The effect of {key} in {subject}. A bar is the 95% interval of the median.{}{}",
        if is_shared { "" } else { " The panels have different scales." },
        if has_failures {
            " A bar runs off the top where runs failed, and a point is missing where half of them did."
        } else {
            ""
        }
    );
    let columns = if panels.len() == 4 { 2 } else { panels.len().min(3) };
    let mut figure =
        Figure::new(&format!("sweep-{}", file_name(key)), &format!("Sweep of {key}"), &caption)
            .columns(columns)
            .height(250.0);
    for panel in panels {
        let (low, high) = if is_shared { shared } else { own_range(panel) };
        let mut plot = Plot::new(x.clone(), Axis::log(&measure.title()).range(low, high));
        for level in points.iter().filter(|point| {
            point.panel == **panel && point.value.is_none() && point.median.is_normal()
        }) {
            plot =
                plot.with(Layer::horizontal(level.median, Pen::GUIDE).named(&short(&level.curve)));
        }
        for (i, curve) in curves.iter().enumerate() {
            let on_curve =
                points.iter().filter(|point| point.panel == **panel && point.curve == **curve);
            let position = |point: &&'_ Point| {
                Some(places[values.iter().position(|value| Some(*value) == point.value.as_ref())?])
            };
            let mut on_curve: Vec<(f64, &Point)> =
                on_curve.filter_map(|point| Some((position(point)?, *point))).collect();
            let never_scored =
                points.iter().all(|point| point.curve != **curve || point.median.is_infinite());
            on_curve.sort_by(|a, b| a.0.total_cmp(&b.0));
            let at: Vec<f64> = on_curve.iter().map(|(place, _)| *place).collect();
            let each = |part: &dyn Fn(&Point) -> f64| {
                on_curve.iter().map(|(_, point)| part(point)).collect::<Vec<_>>()
            };
            let edge = |pick: fn((f64, f64)) -> f64| {
                each(&|point| point.interval.map_or(f64::NAN, pick).clamp(low / 2.0, 2.0 * high))
            };
            let medians = each(&|point| if point.median == 0.0 { low } else { point.median });
            plot =
                plot.with(Layer::intervals(
                    &at,
                    &edge(|ends| ends.0),
                    &edge(|ends| ends.1),
                    Pen::series(i),
                ))
                .with(Layer::marked_line(&at, &medians, Pen::series(i)).named(
                    &format!("{}{}", short(curve), if never_scored { " (failed)" } else { "" }),
                ));
        }
        figure = figure.panel(&short_to(panel, 90 / columns), plot);
    }
    figure
}

fn figures(key: &str, subject: &str, measure: Measure, mut points: Vec<Point>) -> Vec<Figure> {
    points.retain(|point| !point.median.is_nan());
    let on_curves = || points.iter().filter(|point| point.value.is_some());
    let curves = distinct(on_curves().map(|point| &point.curve));
    let mut figures = Vec::new();
    for curves in curves.chunks(MOST_CURVES) {
        let panels = distinct(
            on_curves().filter(|point| curves.contains(&&point.curve)).map(|point| &point.panel),
        );
        for panels in panels.chunks(MOST_PANELS) {
            let is_shown = |point: &&Point| {
                panels.contains(&&point.panel)
                    && (point.value.is_none() || curves.contains(&&point.curve))
            };
            figures.push(figure(
                key,
                subject,
                measure,
                &points.iter().filter(is_shown).collect::<Vec<_>>(),
                curves,
                panels,
            ));
        }
    }
    figures
}

/// `entries` are those of all the points of `task`. A figure of a method's setting comes with that
/// method's name.
pub fn of_task(
    task: &Sweep,
    entries: &[&Entry],
    measure: Measure,
) -> Vec<(Option<String>, Figure)> {
    let mut all = Vec::new();
    for key in &task.keys {
        let point = |entry: &&Entry| {
            Point::new(
                entry,
                measure,
                [task.position(entry.task, key), entry.method.into()],
                value_of(entry.task, key),
            )
        };
        all.extend(
            figures(key, &task.name, measure, entries.iter().map(point).collect())
                .into_iter()
                .map(|figure| (None, figure)),
        );
    }
    for method in sweeps(entries.iter().map(|entry| entry.method)) {
        for key in &method.keys {
            let point = |entry: &&Entry| {
                let panel = task.position(entry.task, "");
                if method.labels.contains(&entry.method) {
                    let curve = format!("{} {}", method.name, method.position(entry.method, key));
                    return Some(Point::new(
                        entry,
                        measure,
                        [panel, curve.trim().into()],
                        value_of(entry.method, key),
                    ));
                }
                (entry.method == entry.baseline).then(|| {
                    Point::new(
                        entry,
                        measure,
                        [panel, format!("{} (baseline)", entry.method)],
                        None,
                    )
                })
            };
            let figures =
                figures(key, &method.name, measure, entries.iter().filter_map(point).collect());
            all.extend(figures.into_iter().map(|figure| (Some(method.name.clone()), figure)));
        }
    }
    all
}
