//! From scores to medians, paired ratios and ranks.

use super::Comparison;
use super::cell::{Score, Status};
use super::statistics::{interval, rank, ratio};
use crate::numeric::stats::{mean, median, rms};

/// With fewer, even the whole range of the ratios misses their median more than 7 times in 100.
pub const FEWEST_FOR_A_CLAIM: usize = 5;

/// One method on one task.
pub struct Entry<'a> {
    pub task: &'a str,
    pub method: &'a str,
    pub baseline: &'a str,
    pub scores: &'a [Score],
    /// NaN, like the rest, for a method that was skipped.
    pub median: f64,
    pub ratio: f64,
    pub interval: Option<(f64, f64)>,
    /// Replicates won, lost and tied against the baseline.
    pub record: [usize; 3],
    pub rank: f64,
    /// The other methods that took part.
    rivals: usize,
    pub fixed_data: bool,
}

/// One method over all the tasks that it ran on.
pub struct Standing<'a> {
    pub method: &'a str,
    pub tasks: usize,
    pub mean_rank: f64,
    /// The share of its rivals that it beat, in the mean over its tasks; a tie is half.
    pub beaten: f64,
    /// The geometric mean of its ratios.
    pub ratio: f64,
    pub record: [usize; 3],
    pub failures: usize,
}

pub struct Summary<'a> {
    pub entries: Vec<Entry<'a>>,
    /// The best first. Tasks differ in their methods, so that goes by the rivals beaten and not by the rank.
    pub standings: Vec<Standing<'a>>,
}

/// Empty if it was skipped throughout. A replicate that was skipped by itself counts as a failure.
fn errors(scores: &[Score]) -> Vec<f64> {
    let took_part = scores.iter().any(|score| score.status != Status::Skipped);
    scores.iter().filter(|_| took_part).map(|score| score.rmse.unwrap_or(f64::INFINITY)).collect()
}

impl Entry<'_> {
    pub fn failures(&self) -> usize {
        errors(self.scores).iter().filter(|error| error.is_infinite()).count()
    }

    pub fn seconds(&self) -> f64 {
        median(
            &self
                .scores
                .iter()
                .filter(|score| score.status != Status::Skipped)
                .filter_map(|score| score.fit_seconds)
                .collect::<Vec<_>>(),
        )
    }

    /// Each other measure, as [`Self::measure`] gives it.
    pub fn measures(&self) -> Vec<(&str, f64)> {
        self.measure_names().map(|name| (name, self.measure(name))).collect()
    }

    fn measure_names(&self) -> impl Iterator<Item = &str> {
        let fullest = self.scores.iter().max_by_key(|score| score.measures.len());
        fullest.into_iter().flat_map(|score| &score.measures).map(|(name, _)| name.as_str())
    }

    /// Over all replicates, a failure taking the worst value: the median, or for a signed error over its bound
    /// the RMS of those scored. NaN if it was not measured.
    pub fn measure(&self, name: &str) -> f64 {
        if !self.measure_names().any(|known| known == name) {
            return f64::NAN;
        }
        let known = self.scores.iter().map(|score| score.measure(name));
        let worst = if name.starts_with("coverage") { 0.0 } else { f64::INFINITY };
        if name.ends_with("over bound") {
            rms(&known.flatten().collect::<Vec<_>>())
        } else {
            median(&known.map(|value| value.unwrap_or(worst)).collect::<Vec<_>>())
        }
    }

    fn beaten(&self) -> f64 {
        match self.rivals {
            0 => {
                if self.median.is_finite() {
                    0.5
                } else {
                    0.0
                }
            }
            rivals => 1.0 - (self.rank - 1.0) / rivals as f64,
        }
    }

    /// Why its interval cannot back a claim.
    pub fn caveat(&self) -> Option<&'static str> {
        match self.scores.len() {
            _ if self.fixed_data => Some("same data"),
            ..FEWEST_FOR_A_CLAIM => Some("too few"),
            _ => None,
        }
    }

    /// Whether it is shown to be better than the baseline (`Less`), or worse. Nothing is shown against a
    /// baseline that fails.
    pub(super) fn shown(&self) -> Option<std::cmp::Ordering> {
        let (low, high) = self.interval.filter(|_| self.caveat().is_none() && self.ratio > 0.0)?;
        (high < 1.0 || low > 1.0).then(|| high.total_cmp(&1.0))
    }
}

impl<'a> Summary<'a> {
    pub fn of(comparison: &'a Comparison) -> Self {
        let is_fixed = |task: &str| {
            comparison.entries.iter().any(|about| about.task == task && about.fixed_data)
        };
        Self::of_scores(comparison.scores(), is_fixed)
    }

    /// The scores run by task, method and replicate. `is_fixed` tells a task whose replicates share their data.
    pub fn of_scores(scores: &'a [Score], is_fixed: impl Fn(&str) -> bool) -> Self {
        let mut entries = Vec::new();
        for task in scores.chunk_by(|a, b| a.task == b.task) {
            let methods: Vec<&[Score]> = task.chunk_by(|a, b| a.method == b.method).collect();
            let (baseline, medians) = (
                errors(methods[0]),
                methods.iter().map(|scores| median(&errors(scores))).collect::<Vec<_>>(),
            );
            for (scores, own) in methods.iter().zip(&medians) {
                let ratios: Vec<f64> = errors(scores)
                    .iter()
                    .zip(&baseline)
                    .map(|(error, baseline)| ratio(*error, *baseline))
                    .collect();
                let count = |test: fn(&f64, &f64) -> bool| {
                    ratios.iter().filter(|ratio| test(ratio, &1.0)).count()
                };
                entries.push(Entry {
                    task: &task[0].task,
                    method: &scores[0].method,
                    baseline: &task[0].method,
                    scores,
                    median: *own,
                    ratio: median(&ratios),
                    interval: interval(&ratios),
                    record: [count(f64::lt), count(f64::gt), count(f64::eq)],
                    rank: if own.is_nan() { f64::NAN } else { rank(*own, &medians) },
                    rivals: medians
                        .iter()
                        .filter(|median| !median.is_nan())
                        .count()
                        .saturating_sub(1),
                    fixed_data: is_fixed(&task[0].task),
                });
            }
        }
        let mut standings: Vec<Standing> = Vec::new();
        for entry in &entries {
            let own: Vec<&Entry> = entries
                .iter()
                .filter(|other| other.method == entry.method && !other.rank.is_nan())
                .collect();
            if own.first().is_some_and(|first| first.task == entry.task) {
                let logarithms: Vec<f64> = own
                    .iter()
                    .filter(|entry| !entry.ratio.is_nan())
                    .map(|entry| entry.ratio.ln())
                    .collect();
                standings.push(Standing {
                    method: entry.method,
                    tasks: own.len(),
                    mean_rank: mean(&own.iter().map(|entry| entry.rank).collect::<Vec<_>>()),
                    beaten: mean(&own.iter().map(|entry| entry.beaten()).collect::<Vec<_>>()),
                    ratio: mean(&logarithms).exp(),
                    record: [0, 1, 2].map(|i| own.iter().map(|entry| entry.record[i]).sum()),
                    failures: own.iter().map(|entry| entry.failures()).sum(),
                });
            }
        }
        standings.sort_by(|a, b| {
            b.beaten
                .total_cmp(&a.beaten)
                .then(b.tasks.cmp(&a.tasks))
                .then(a.failures.cmp(&b.failures))
        });
        Self { entries, standings }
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

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;

    const FAILED: f64 = f64::INFINITY;
    const SKIPPED: f64 = f64::NAN;
    const BASELINE: [f64; 6] = [10.0, 20.0, 40.0, 80.0, 160.0, 320.0];

    /// Each entry is a task, a method, and its error over the baseline's in each replicate.
    fn scores(entries: &[(&str, &str, &[f64])]) -> Vec<Score> {
        let mut scores = Vec::new();
        for (task, method, ratios) in entries {
            for (replicate, ratio) in ratios.iter().enumerate() {
                let rmse = Some(ratio * BASELINE[replicate]).filter(|rmse| rmse.is_finite());
                let unscored = if ratio.is_nan() { Status::Skipped } else { Status::Failed };
                let measures = [("coverage", 90.0), ("width", 2.0), ("a1 error over bound", -2.0)];
                let measures = measures.map(|(name, x)| (name.to_owned(), Some(x * ratio)));
                scores.push(Score {
                    task: task.to_string(),
                    method: method.to_string(),
                    replicate,
                    status: rmse.map_or(unscored, |_| Status::Scored),
                    rmse,
                    fit_seconds: Some(replicate as f64),
                    message: String::new(),
                    measures: rmse.map_or(Vec::new(), |_| measures.into()),
                    trace: None,
                });
            }
        }
        scores
    }

    /// With six replicates the sign test's interval is the whole range of the ratios.
    #[test]
    fn ratios_their_interval_and_what_it_shows_match_a_worked_case() {
        let scores = scores(&[
            ("t", "base", &[1.0; 6]),
            ("t", "better", &[0.5, 0.125, 0.25, 0.75, 0.25, 0.5]),
            ("t", "worse", &[2.0, 4.0, 1.5, 2.0, 3.0, 2.0]),
            ("t", "unclear", &[0.5, 1.0, 1.0, 0.5, 0.5, 1.25]),
            ("t", "touching", &[0.5, 1.0, 0.5, 0.5, 0.5, 0.5]),
        ]);
        let summary = Summary::of_scores(&scores, |_| false);
        let found =
            summary.entries.iter().map(|e| (e.ratio, e.interval.unwrap(), e.record, e.shown()));
        assert_eq!(
            found.collect::<Vec<_>>(),
            [
                (1.0, (1.0, 1.0), [0, 0, 6], None),
                (0.375, (0.125, 0.75), [6, 0, 0], Some(Ordering::Less)),
                (2.0, (1.5, 4.0), [0, 6, 0], Some(Ordering::Greater)),
                (0.75, (0.5, 1.25), [3, 1, 2], None),
                (0.5, (0.5, 1.0), [5, 0, 1], None),
            ]
        );
        let medians = summary.entries.iter().map(|entry| (entry.median, entry.rank));
        assert!(medians.eq([(60.0, 4.0), (25.0, 1.0), (120.0, 5.0), (40.0, 3.0), (30.0, 2.0)]));
    }

    #[test]
    fn nothing_is_shown_by_few_replicates_shared_data_or_a_failing_baseline() {
        let shown = |base: &[f64], own: &[f64], fixed| {
            let scores = scores(&[("t", "base", base), ("t", "own", own)]);
            let summary = Summary::of_scores(&scores, |_| fixed);
            (summary.entries[1].shown(), summary.entries[1].caveat())
        };
        assert_eq!(shown(&[1.0; 5], &[0.5; 5], false), (Some(Ordering::Less), None));
        assert_eq!(shown(&[1.0; 4], &[0.5; 4], false), (None, Some("too few")));
        assert_eq!(shown(&[1.0; 6], &[0.5; 6], true), (None, Some("same data")));
        assert_eq!(shown(&[FAILED; 6], &[0.5; 6], false), (None, None));
        assert_eq!(shown(&[1.0; 6], &[1.0, 2.0, 2.0, 2.0, 2.0, 2.0], false), (None, None));
    }

    #[test]
    fn a_failure_takes_the_worst_value_of_each_measure() {
        let scores = scores(&[("t", "base", &[1.0; 3]), ("t", "own", &[0.5, FAILED, 1.0])]);
        let own = &Summary::of_scores(&scores, |_| false).entries[1];
        let expected = [("coverage", 45.0), ("width", 2.0), ("a1 error over bound", 2.5f64.sqrt())];
        assert_eq!((own.measures(), own.failures(), own.seconds()), (expected.into(), 1, 1.0));
        assert!(own.measure("unknown").is_nan());
    }

    #[test]
    fn standings_go_by_the_rivals_beaten_on_the_tasks_run() {
        let scores = scores(&[
            ("a", "base", &[1.0]),
            ("a", "good", &[0.5]),
            ("a", "poor", &[FAILED]),
            ("b", "base", &[1.0]),
            ("b", "good", &[0.125]),
            ("b", "poor", &[SKIPPED]),
            ("c", "alone", &[1.0]),
            ("d", "lost", &[FAILED]),
        ]);
        let standings = Summary::of_scores(&scores, |_| false).standings;
        let found = standings
            .iter()
            .map(|s| (s.method, s.tasks, s.mean_rank, s.beaten, s.record, s.failures));
        assert_eq!(
            found.collect::<Vec<_>>(),
            [
                ("good", 2, 1.0, 1.0, [2, 0, 0], 0),
                ("alone", 1, 1.0, 0.5, [0, 0, 1], 0),
                ("base", 2, 2.0, 0.25, [0, 0, 2], 0),
                ("poor", 1, 3.0, 0.0, [0, 1, 0], 1),
                ("lost", 1, 1.0, 0.0, [0, 0, 1], 1),
            ]
        );
        assert!((standings[0].ratio - 0.25).abs() < 1e-12);
    }
}
