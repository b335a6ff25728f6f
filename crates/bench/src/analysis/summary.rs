//! From scores to medians, paired ratios and ranks.

use std::collections::HashMap;

use blockid_core::numeric::stats::{mean, median, observed};

use super::entry::{Entry, errors, is_exact};
use super::standings::{Standing, beaten, standings};
use super::statistics::{interval, paired_ratio, rank};
use super::sweep::{Sweep, sweeps};
use crate::comparison::About;
use crate::{Comparison, Score, Status};

pub struct Summary<'a> {
    pub entries: Vec<Entry<'a>>,
    /// The tasks, with the points of each sweep together.
    pub sweeps: Vec<Sweep<'a>>,
    /// The best first.
    pub standings: Vec<Standing<'a>>,
}

impl<'a> Summary<'a> {
    pub fn of(comparison: &'a Comparison) -> Self {
        let mut summary =
            Self::new(comparison.scores(), &comparison.entries, comparison.baseline.as_deref());
        summary.entries.iter_mut().for_each(|entry| entry.built_in = comparison.built_in);
        summary
    }

    /// The scores run by task, method and replicate. Each task's first method is its baseline.
    pub fn of_scores(scores: &'a [Score]) -> Self {
        Self::new(scores, &[], None)
    }

    /// A task that lacks `baseline` has its first method instead.
    pub(super) fn new(scores: &'a [Score], abouts: &'a [About], baseline: Option<&str>) -> Self {
        let abouts: HashMap<_, _> =
            abouts.iter().map(|about| ((&about.task, &about.method), about)).collect();
        let mut entries = Vec::new();
        for task in scores.chunk_by(|a, b| a.task == b.task) {
            let methods: Vec<&[Score]> = task.chunk_by(|a, b| a.method == b.method).collect();
            let baseline = methods
                .iter()
                .find(|scores| Some(&*scores[0].method) == baseline)
                .unwrap_or(&methods[0]);
            let ranked =
                |scores: &[Score]| if is_exact(scores) { 0.0 } else { median(&errors(scores)) };
            let all: Vec<f64> = methods.iter().map(|scores| ranked(scores)).collect();
            let entry = |scores: &&'a [Score]| {
                let errors = errors(scores);
                let about = abouts.get(&(&scores[0].task, &scores[0].method)).copied();
                let pairs = scores
                    .iter()
                    .zip(*baseline)
                    .take(errors.len().min(self::errors(baseline).len()));
                let ratios: Vec<f64> =
                    pairs.map(|(score, baseline)| paired_ratio(score, baseline)).collect();
                let count = |test: fn(&f64, &f64) -> bool| {
                    ratios.iter().filter(|ratio| test(ratio, &1.0)).count()
                };
                Entry {
                    task: &scores[0].task,
                    method: &scores[0].method,
                    baseline: &baseline[0].method,
                    scores,
                    median: median(&errors),
                    ratio: median(&ratios),
                    interval: interval(&ratios),
                    record: [count(f64::lt), count(f64::gt), count(f64::eq)],
                    ratios,
                    rank: if errors.is_empty() { f64::NAN } else { rank(ranked(scores), &all) },
                    beaten: f64::NAN,
                    built_in: &[],
                    fixed_data: about.is_some_and(|about| about.fixed_data),
                    about,
                }
            };
            let of_task: Vec<Entry> = methods.iter().map(entry).collect();
            let shares = beaten(&of_task);
            entries.extend(
                of_task.into_iter().zip(shares).map(|(entry, beaten)| Entry { beaten, ..entry }),
            );
        }
        let sweeps = sweeps(scores.chunk_by(|a, b| a.task == b.task).map(|task| &*task[0].task));
        Self { standings: standings(&entries, &sweeps), entries, sweeps }
    }

    /// Over the tasks that it ran on, a sweep counting once.
    pub fn mean_rank(&self, method: &str) -> f64 {
        let of_task = |task: &Sweep| {
            let ranks_held = self
                .entries
                .iter()
                .filter(|entry| entry.method == method && task.labels.contains(&entry.task));
            mean(&observed(&ranks_held.map(|entry| entry.rank).collect::<Vec<_>>()))
        };
        mean(&observed(&self.sweeps.iter().map(of_task).collect::<Vec<_>>()))
    }

    pub fn tasks(&self) -> impl Iterator<Item = &[Entry<'a>]> {
        self.entries.chunk_by(|a, b| a.task == b.task)
    }

    pub fn has_scores(&self) -> bool {
        self.entries
            .iter()
            .flat_map(|entry| entry.scores)
            .any(|score| score.status == Status::Scored)
    }
}
