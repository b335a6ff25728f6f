//! The scores of one method on one task.

use blockid_core::common::registry;
use blockid_core::estimator::Method;
use blockid_core::numeric::stats::{median, rms};

use super::measure::Measure;
use crate::comparison::About;
use crate::study::ingredients::METHOD;
use crate::{Choice, Score, Status};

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
    /// The built-in methods.
    pub(super) built_in: &'static [registry::Entry<dyn Method>],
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
    fn ours(&self) -> Option<(Choice, Vec<blockid_core::Setting>)> {
        let choice: Choice = self.ingredient(METHOD).parse().ok()?;
        let defaults =
            (registry::find(self.built_in, "method", &choice.name).ok()?.make)().settings();
        Some((choice, defaults)).filter(|(choice, _)| !choice.settings.is_empty())
    }

    pub fn is_the_users(&self) -> bool {
        self.about.is_some() && self.ours().is_none()
    }

    /// Those that are not the defaults, after the method's name if the label hides that. Of a
    /// command, its line.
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

    /// Over all replicates, a failure taking the worst value: the median, or for a signed error
    /// over its bound the RMS of those scored. NaN if it was not measured.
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

    /// Whether it is shown to be better than the baseline (`Less`), or worse. Nothing is shown
    /// against a baseline that fails.
    pub(super) fn shown(&self) -> Option<std::cmp::Ordering> {
        let (low, high) = self.interval.filter(|_| self.caveat().is_none() && self.ratio > 0.0)?;
        (high < 1.0 || low > 1.0).then(|| high.total_cmp(&1.0))
    }
}

/// Empty if it was skipped throughout. A replicate that was skipped by itself counts as a failure.
pub fn errors(scores: &[Score]) -> Vec<f64> {
    let took_part = scores.iter().any(|score| score.status != Status::Skipped);
    scores.iter().filter(|_| took_part).map(|score| score.rmse.unwrap_or(f64::INFINITY)).collect()
}

/// Whether the median error is only rounding.
pub fn is_exact(scores: &[Score]) -> bool {
    2 * scores.iter().filter(|score| score.is_exact()).count() > scores.len()
}

impl Measure {
    /// For each replicate, a failure taking the worst value. Empty if it was not measured.
    pub fn values(self, entry: &Entry) -> Vec<f64> {
        let of = |score: &Score| match self {
            Self::Rmse | Self::Ratio => score.rmse,
            Self::FitSeconds => score.fit_seconds,
            _ => score.measure(self.names().1),
        };
        let scored = |score: &Score| of(score).filter(|_| score.status == Status::Scored);
        let worst = if self == Self::Coverage { 0.0 } else { f64::INFINITY };
        let is_measured = entry.failures() == entry.scores.len()
            || entry.scores.iter().any(|score| scored(score).is_some());
        match self {
            Self::Ratio => entry.ratios.clone(),
            _ if is_measured => {
                entry.scores.iter().map(|score| scored(score).unwrap_or(worst)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn median(self, entry: &Entry) -> f64 {
        median(&self.values(entry))
    }
}
