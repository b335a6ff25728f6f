//! From scores to medians, paired ratios and ranks.

use std::collections::HashMap;

use super::standings::{Standing, beaten, standings};
use super::statistics::{interval, paired_ratio, rank};
use super::sweep::{Sweep, sweeps};
use crate::bench::compare::comparison::About;
use crate::bench::compare::study::ingredients::METHOD;
use crate::bench::compare::{Choice, Comparison, Score, Status};
use crate::numeric::stats::{mean, median, observed, rms};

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
    /// For each replicate, its error over the baseline's; then their median, and its interval.
    pub ratios: Vec<f64>,
    pub ratio: f64,
    pub interval: Option<(f64, f64)>,
    /// Replicates won, lost and tied against the baseline.
    pub record: [usize; 3],
    pub rank: f64,
    /// The share of its rivals that it beat.
    pub beaten: f64,
    pub fixed_data: bool,
    pub about: Option<&'a About>,
}

pub struct Summary<'a> {
    pub entries: Vec<Entry<'a>>,
    /// The tasks, with the points of each sweep together.
    pub sweeps: Vec<Sweep<'a>>,
    /// The best first.
    pub standings: Vec<Standing<'a>>,
}

/// Empty if it was skipped throughout. A replicate that was skipped by itself counts as a failure.
fn errors(scores: &[Score]) -> Vec<f64> {
    let took_part = scores.iter().any(|score| score.status != Status::Skipped);
    scores.iter().filter(|_| took_part).map(|score| score.rmse.unwrap_or(f64::INFINITY)).collect()
}

/// Whether the median error is only rounding.
fn is_exact(scores: &[Score]) -> bool {
    2 * scores.iter().filter(|score| score.is_exact()).count() > scores.len()
}

impl<'a> Entry<'a> {
    pub fn is_exact(&self) -> bool {
        is_exact(self.scores)
    }

    /// Empty if it has none of this name.
    pub fn ingredient(&self, name: &str) -> &'a str {
        self.about.and_then(|about| about.ingredients.get(name)).map_or("", String::as_str)
    }

    /// The method with all its settings, and with its defaults, if it is one of ours.
    fn ours(&self) -> Option<(Choice, Vec<crate::Setting>)> {
        let choice: Choice = self.ingredient(METHOD).parse().ok()?;
        let defaults = crate::estimate::by_name(&choice.name).ok()?.settings();
        Some((choice, defaults)).filter(|(choice, _)| !choice.settings.is_empty())
    }

    pub fn is_the_users(&self) -> bool {
        self.about.is_some() && self.ours().is_none()
    }

    /// Those that are not the defaults, after the method's name if the label hides that. Of a command, its line.
    pub fn settings(&self) -> String {
        let Some((Choice { name, settings, .. }, defaults)) = self.ours() else {
            return self.ingredient(METHOD).into();
        };
        let is_changed = |(key, value): &&(String, String)| {
            !defaults.iter().any(|usual| usual.key == *key && usual.value == *value)
        };
        let changed =
            settings.iter().filter(is_changed).map(|(key, value)| format!("{key}={value}"));
        let name = Some(name).filter(|name| self.method.split(':').next() != Some(name));
        let words: Vec<String> = name.into_iter().chain(changed).collect();
        if words.is_empty() { "defaults".into() } else { words.join(" ") }
    }

    /// The runs that the report draws, each with its title.
    pub fn shown_runs(&self) -> Vec<(&'static str, &'a Score)> {
        let mut scored: Vec<(&Score, f64)> =
            self.scores.iter().filter_map(|score| Some((score, score.rmse?))).collect();
        scored.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut runs = match scored[..] {
            [] => Vec::new(),
            [(only, _)] => vec![("Scored", only)],
            [(best, _), .., (worst, _)] => vec![("Best", best), ("Worst", worst)],
        };
        let diverged = self
            .scores
            .iter()
            .find(|score| score.status == Status::Diverged && score.trace.is_some());
        runs.extend(diverged.map(|score| ("Diverged", score)));
        runs
    }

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
        Self::new(comparison.scores(), &comparison.entries, comparison.baseline.as_deref())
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
                let (errors, about) =
                    (errors(scores), abouts.get(&(&scores[0].task, &scores[0].method)).copied());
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
                    fixed_data: about.is_some_and(|about| about.fixed_data),
                    about,
                }
            };
            let own: Vec<Entry> = methods.iter().map(entry).collect();
            let shares = beaten(&own);
            entries.extend(
                own.into_iter().zip(shares).map(|(entry, beaten)| Entry { beaten, ..entry }),
            );
        }
        let sweeps = sweeps(scores.chunk_by(|a, b| a.task == b.task).map(|task| &*task[0].task));
        Self { standings: standings(&entries, &sweeps), entries, sweeps }
    }

    /// Over the tasks that it ran on, a sweep counting once.
    pub fn mean_rank(&self, method: &str) -> f64 {
        let of_task = |task: &Sweep| {
            let own = self
                .entries
                .iter()
                .filter(|entry| entry.method == method && task.labels.contains(&entry.task));
            mean(&observed(&own.map(|entry| entry.rank).collect::<Vec<_>>()))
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
