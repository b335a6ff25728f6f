//! The leaderboard. A sweep counts once in it: as one task, or as one method.

use std::cmp::Ordering;

use blockid_core::numeric::math;
use blockid_core::numeric::stats::{mean, observed};

use super::entry::Entry;
use super::statistics::order;
use super::sweep::{Sweep, sweeps};

/// One method over all the tasks that it ran on. A sweep has the mean over its points, since the
/// best of them would be picked on the test data.
pub struct Standing<'a> {
    pub name: String,
    pub labels: Vec<&'a str>,
    pub tasks: usize,
    pub mean_rank: f64,
    /// The share of its rivals that it beat, in the mean over its tasks; a tie is half.
    pub beaten: f64,
    /// The geometric mean of its ratios.
    pub ratio: f64,
    /// A sweep counts with the mean over its points.
    pub record: [usize; 3],
    /// The tasks on which it is shown to be better than the baseline, and worse; a sweep goes by
    /// most of its points.
    pub shown: [usize; 2],
    pub failures: usize,
}

/// The labels of each method, under its name. The points of a sweep stand alone only where there is
/// no other method.
fn contestants<'a>(entries: &[&Entry<'a>]) -> Vec<(String, Vec<&'a str>)> {
    let named = |Sweep { name, labels, .. }: Sweep<'a>| match labels.len() {
        1 => (name, labels),
        count => (format!("{name} (mean of {count} settings)"), labels),
    };
    match sweeps(entries.iter().map(|entry| entry.method)) {
        only if only.len() == 1 => {
            only[0].labels.iter().map(|label| (label.to_string(), vec![*label])).collect()
        }
        several => several.into_iter().map(named).collect(),
    }
}

/// The share of its rivals that each entry of one task beat.
pub(super) fn beaten(entries: &[Entry]) -> Vec<f64> {
    let ranked: Vec<&Entry> = entries.iter().filter(|entry| !entry.rank.is_nan()).collect();
    let of = |(_, labels): (_, Vec<&str>)| {
        ranked.iter().copied().filter(|entry| labels.contains(&entry.method)).collect()
    };
    let rivals: Vec<Vec<&Entry>> = contestants(&ranked).into_iter().map(of).collect();
    let share = |entry: &Entry| {
        let points = |other: &&Entry| match order(entry.rank, other.rank) {
            Ordering::Less => 1.0,
            Ordering::Equal => 0.5,
            Ordering::Greater => 0.0,
        };
        let others =
            rivals.iter().filter(|rival| rival.iter().all(|other| other.method != entry.method));
        match &others
            .map(|rival| mean(&rival.iter().map(points).collect::<Vec<_>>()))
            .collect::<Vec<_>>()[..]
        {
            [] => 0.5 * f64::from(entry.median.is_finite()),
            shares => mean(shares),
        }
    };
    entries.iter().map(share).collect()
}

/// The best first. Tasks differ in their methods, so that goes by the rivals beaten and not by the
/// rank.
pub(super) fn standings<'a>(entries: &[Entry<'a>], tasks: &[Sweep]) -> Vec<Standing<'a>> {
    let mut standings: Vec<Standing> = Vec::new();
    let ranked: Vec<&Entry> = entries.iter().filter(|entry| !entry.rank.is_nan()).collect();
    for (name, labels) in contestants(&ranked) {
        let contested: Vec<&Entry> =
            ranked.iter().copied().filter(|entry| labels.contains(&entry.method)).collect();
        let of_task = |task: &Sweep| {
            contested.iter().copied().filter(|entry| task.labels.contains(&entry.task)).collect()
        };
        let by_task: Vec<Vec<&Entry>> =
            tasks.iter().map(of_task).filter(|contested: &Vec<_>| !contested.is_empty()).collect();
        let each = |value: &dyn Fn(&Entry) -> f64| {
            let of_points = |points: &Vec<&Entry>| {
                mean(&observed(&points.iter().map(|entry| value(entry)).collect::<Vec<_>>()))
            };
            observed(&by_task.iter().map(of_points).collect::<Vec<_>>())
        };
        let mostly = |side| {
            each(&|entry| f64::from(entry.shown() == Some(side)))
                .iter()
                .filter(|share| **share > 0.5)
                .count()
        };
        standings.push(Standing {
            name,
            labels,
            tasks: by_task.len(),
            mean_rank: mean(&each(&|entry| entry.rank)),
            beaten: mean(&each(&|entry| entry.beaten)),
            ratio: math::exp(mean(&each(&|entry| math::ln(entry.ratio)))),
            record: [0, 1, 2].map(|i| {
                each(&|entry| entry.record[i] as f64).iter().sum::<f64>().round() as usize
            }),
            shown: [Ordering::Less, Ordering::Greater].map(mostly),
            failures: contested.iter().map(|entry| entry.failures()).sum(),
        });
    }
    standings.sort_by(|a, b| {
        order(b.beaten, a.beaten).then(b.tasks.cmp(&a.tasks)).then(a.failures.cmp(&b.failures))
    });
    standings
}
