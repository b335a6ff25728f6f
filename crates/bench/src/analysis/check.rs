//! Holds a study against a stored one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use blockid_core::numeric::stats::median;

use super::change::{Change, Check, Outcome};
use super::entry::Entry;
use super::statistics::{Shift, discoveries, paired_ratio, ratio};
use super::summary::Summary;
use crate::study::ingredients::{DATA, TASK};
use crate::{Comparison, Score, Status, StudyError};

pub const TOLERANCE: f64 = 0.05;
/// The most often that a study of unchanged, randomised methods may fail. The two tests behind
/// [`Shift`] overlap, so it does about half as often.
const FALSE_ALARMS: f64 = 0.04;

/// Chance is no excuse if every error has grown by the first factor, or one is so many times the
/// worst that was stored. A test of a few replicates would let either pass.
const BEYOND_EXCUSE: [f64; 2] = [2.0, 10.0];

/// The stored study.
pub struct Reference {
    pub(super) comparison: Comparison,
    pub(super) place: PathBuf,
    pub(super) tolerance: f64,
}

pub fn accept_tolerance(tolerance: f64) -> Result<(), StudyError> {
    let refusal =
        format!("the tolerance must be a share of at least 0, such as 0.05, not {tolerance}");
    if (0.0..f64::INFINITY).contains(&tolerance) { Ok(()) } else { Err(StudyError::Input(refusal)) }
}

fn median_error<'a>(scores: impl IntoIterator<Item = &'a Score>) -> Option<f64> {
    Some(median(&scores.into_iter().filter_map(|score| score.rmse).collect::<Vec<_>>()))
        .filter(|x| x.is_finite())
}

fn took_part(entry: &&Entry) -> bool {
    !entry.median.is_nan()
}

/// The ratios of the errors now to those then, and their shift. The RMSE of all outputs together
/// can hide the loss of a small one, so the NRMSE stands in for it where only that is past the
/// tolerance.
fn shift_of(pairs: &[(&Score, &Score)], change: &mut Change) -> Option<(Vec<f64>, Shift)> {
    let ratios: Vec<f64> = pairs.iter().map(|(then, now)| paired_ratio(now, then)).collect();
    let shift = Shift::of(&ratios)?;
    let most = 1.0 + change.tolerance;
    let relative = |(then, now): &(&Score, &Score)| {
        Some(ratio(now.measure("nrmse")?, then.measure("nrmse")?)).filter(|_| !now.is_exact())
    };
    let others: Vec<f64> = pairs.iter().filter_map(relative).collect();
    match Shift::of(&others).filter(|other| other.ratio > most && shift.ratio <= most) {
        Some(other) => {
            change.note += if change.note.is_empty() { "" } else { "; " };
            change.note += "the ratio is that of the NRMSE, which weighs the outputs alike";
            Some((others, other))
        }
        None => Some((ratios, shift)),
    }
}

impl Reference {
    pub fn open(
        place: &Path,
        tolerance: Option<f64>,
        horizon: Option<usize>,
    ) -> Result<Self, StudyError> {
        let tolerance = tolerance.unwrap_or(TOLERANCE);
        accept_tolerance(tolerance)?;
        let comparison =
            Comparison::open(place).map_err(|error| error.about("the study to check against"))?;
        if !Summary::of(&comparison).has_scores() {
            return Err(StudyError::input(place.display())("it has no scores to check against"));
        }
        if comparison.horizon != horizon {
            let cause = format!(
                "it has the errors of {}, so it can be paired only with a study of the same horizon",
                comparison.what_is_scored()
            );
            return Err(StudyError::input(place.display())(cause));
        }
        Ok(Self { comparison, place: place.into(), tolerance })
    }

    pub fn lies_in(&self, out: &Path) -> bool {
        Comparison::is_one_study(&self.place, out)
    }

    /// Why the two did not have the same data. A study of format version 1 has no fingerprints, and
    /// goes by what its data were made from.
    fn other_data(&self, then: &Entry, now: &Entry, seed: u64) -> Option<String> {
        let prints =
            then.scores.iter().zip(now.scores).filter_map(|(a, b)| Some(a.data?.matches(b.data?)));
        let [stored_task, task] = [then, now].map(|entry| entry.ingredient(TASK));
        let other_seed = seed != self.comparison.seed && !(then.fixed_data && now.fixed_data);
        let same_draws =
            prints.reduce(|all, same| all && same).unwrap_or(stored_task == task && !other_seed);
        let how = match () {
            () if same_draws && then.ingredient(DATA) == now.ingredient(DATA) => return None,
            () if other_seed => format!(": the seed was {} and is {seed}", self.comparison.seed),
            () if stored_task != task => format!(": it was `{stored_task}` and is `{task}`"),
            () => String::new(),
        };
        Some(format!("the task's data differ from the stored study's{how}"))
    }

    fn change(
        &self,
        then: Option<&Entry>,
        now: Option<&Entry>,
        outcome: Outcome,
        note: String,
    ) -> Option<Change> {
        let Entry { task, method, about, .. } = now.or(then)?;
        let [then, now] = [then, now].map(|entry| median_error(entry?.scores));
        let tolerance = about.and_then(|about| about.tolerance).unwrap_or(self.tolerance);
        let task = task.to_string();
        let method = method.to_string();
        Some(Change {
            task,
            method,
            outcome,
            then,
            now,
            ratio: None,
            interval: None,
            tolerance,
            note,
        })
    }

    /// With the shift of its errors, if they have moved and there are replicates to tell that from
    /// chance.
    fn paired(&self, then: &Entry, now: &Entry) -> Option<(Change, Option<Shift>)> {
        let pairs = || then.scores.iter().zip(now.scores);
        let scored = |score: &Score| score.status == Status::Scored;
        let broken: Vec<&Score> =
            pairs().filter(|(a, b)| scored(a) && !scored(b)).map(|(_, b)| b).collect();
        let count = pairs().count();
        let mended = pairs().filter(|(a, b)| !scored(a) && scored(b)).count();
        let (outcome, note) = match broken.first() {
            Some(Score { replicate, status, message, .. }) => {
                let cause = message.lines().next().unwrap_or_default();
                let note = format!(
                    "{} of {count} replicates, such as number {replicate} ({status}: {cause:.200})",
                    broken.len()
                );
                (Outcome::NewlyFails, note)
            }
            None if mended > 0 => {
                (Outcome::Mended, format!("{mended} of {count} replicates no longer fail"))
            }
            None if count < then.scores.len() => (
                Outcome::Unchanged,
                format!("only {count} of the {} stored replicates were run", then.scores.len()),
            ),
            None => (Outcome::Unchanged, String::new()),
        };
        let mut change = self.change(Some(then), Some(now), outcome, note)?;
        let both: Vec<(&Score, &Score)> = pairs().filter(|(a, b)| scored(a) && scored(b)).collect();
        let Some((ratios, shift)) = shift_of(&both, &mut change) else {
            return Some((change, None));
        };
        let stored_worst = then.scores.iter().filter_map(|score| score.rmse).fold(0.0, f64::max);
        let has_blown_up = |(_, now): &(&Score, &Score)| {
            !now.is_exact() && now.rmse > Some(BEYOND_EXCUSE[1] * stored_worst)
        };
        let is_gross =
            ratios.iter().all(|ratio| *ratio >= BEYOND_EXCUSE[0]) || both.iter().any(has_blown_up);
        let shift = Shift { p_values: if is_gross { [0.0, 1.0] } else { shift.p_values }, ..shift };
        let has_replicates = both.len() > 1 && !now.fixed_data;
        (change.then, change.now) = (
            median_error(both.iter().map(|pair| pair.0)),
            median_error(both.iter().map(|pair| pair.1)),
        );
        (change.ratio, change.interval) =
            (Some(shift.ratio), shift.interval.filter(|_| has_replicates));
        let has_moved = shift.interval != Some((1.0, 1.0));
        Some((change, Some(shift).filter(|_| has_replicates && has_moved)))
    }

    pub fn check(&self, comparison: &Comparison) -> Check {
        let stored = Summary::of(&self.comparison);
        let fresh = Summary::of(comparison);
        let mut partners: HashMap<_, &Entry> =
            fresh.entries.iter().map(|entry| ((entry.task, entry.method), entry)).collect();
        let mut findings = Vec::new();
        for then in stored.entries.iter().filter(took_part) {
            let now = partners.remove(&(then.task, then.method));
            let unpaired =
                |outcome, note| Some((self.change(Some(then), now, outcome, note)?, None));
            findings.extend(match now {
                None => unpaired(Outcome::Gone, String::new()),
                Some(now) if !took_part(&now) => unpaired(
                    Outcome::Gone,
                    format!("it was skipped: {:.200}", now.scores[0].message),
                ),
                Some(now) => match self.other_data(then, now, comparison.seed) {
                    Some(note) => unpaired(Outcome::OtherData, note),
                    None => self.paired(then, now),
                },
            });
        }
        for now in fresh
            .entries
            .iter()
            .filter(took_part)
            .filter(|now| partners.contains_key(&(now.task, now.method)))
        {
            let note = if now.failures() > 0 {
                format!("{} of its runs failed", now.failures())
            } else {
                String::new()
            };
            findings.extend(
                self.change(None, Some(now), Outcome::New, note).map(|change| (change, None)),
            );
        }

        // Among many results that have moved, some rise by chance, so they are judged together.
        let shifts: Vec<Shift> = findings.iter().filter_map(|(_, shift)| *shift).collect();
        let [rise, fall] = [0, 1].map(|side| {
            discoveries(shifts.iter().map(|shift| shift.p_values[side]).collect(), FALSE_ALARMS)
        });
        let judged = |(change, shift): (Change, Option<Shift>)| {
            let [of_rise, of_fall] = shift.map_or([0.0; 2], |shift| shift.p_values);
            let most = 1.0 + change.tolerance;
            let outcome = match change.ratio {
                Some(ratio) if ratio > most => {
                    if of_rise <= rise {
                        Outcome::Worse
                    } else {
                        Outcome::PerhapsWorse
                    }
                }
                Some(ratio) if ratio * most < 1.0 => {
                    if of_fall <= fall {
                        Outcome::Better
                    } else {
                        Outcome::PerhapsBetter
                    }
                }
                _ => Outcome::Unchanged,
            };
            Change { outcome: outcome.min(change.outcome), ..change }
        };
        let mut changes: Vec<Change> = findings.into_iter().map(judged).collect();
        changes.sort_by_key(|change| change.outcome);
        Check { stored: self.place.display().to_string(), changes }
    }
}
