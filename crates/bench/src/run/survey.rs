//! Which cells have to be run, and why.

use std::collections::BTreeMap;

use super::kept::Kept;
use super::runner::Runner;
use super::store::Stored;
use crate::study::choice::means;
use crate::study::ingredients::EDITED;
use crate::study::plan::Cell;
use crate::{Score, Status};

/// A cell that has to be run.
pub struct Due<'a> {
    pub place: usize,
    pub cell: &'a Cell,
    /// The attempts so far.
    pub attempts: usize,
    /// `None` if nothing is stored under its key.
    pub reason: Option<String>,
}

const NEW: &str = "not run before";

fn changed(names: &[String]) -> String {
    match names {
        [first, _, _, _, ..] => format!("{first} and {} other things changed", names.len() - 1),
        _ => format!("{} changed", names.join(" and ")),
    }
}

impl<'a> Runner<'a> {
    /// The score of each cell that is finished, and the cells that are not.
    pub fn survey(&self) -> (Vec<Option<Score>>, Vec<Due<'a>>) {
        let mut scores = Vec::new();
        let mut due = Vec::new();
        for (place, cell) in self.plan.cells.iter().enumerate() {
            let stored =
                self.store.get(&cell.key).map(|stored| (self.objection(cell, &stored), stored));
            scores.push(match (&self.plan.task_plans[cell.task_plan].absent, stored) {
                (Some(advice), _) => {
                    Some(self.plan.unscored(cell, Status::Skipped, advice.clone()))
                }
                (None, Some((None, stored))) => Some(self.within_limit(cell, stored.score)),
                (None, other) => {
                    let (reason, attempts) =
                        other.map_or((None, 0), |(reason, stored)| (reason, stored.attempt));
                    due.push(Due { place, cell, attempts, reason });
                    None
                }
            });
        }
        (scores, due)
    }

    /// Why a stored result will not do.
    fn objection(&self, cell: &Cell, stored: &Stored) -> Option<String> {
        let named = self.plan.unscored(cell, Status::Scored, String::new());
        let options = &self.plan.options;
        let changes = cell.basis.changes(&stored.ingredients);
        let was_edited =
            |name: &String| stored.ingredients.get(name).is_some_and(|digest| digest == EDITED);
        Some(match () {
            () if options.afresh => "--afresh".into(),
            () if options.rerun.iter().any(|name| means(name, &named.method)) => "--rerun".into(),
            () if changes.iter().any(was_edited) => "its files changed while it ran".into(),
            () if !changes.is_empty() => changed(&changes),
            () if stored.score.status.is_failure() => "failed before, so retried".into(),
            () if self.lacks_folder(cell, stored.score.status) => "its folder is to be kept".into(),
            () => return None,
        })
    }

    /// Whether a run that ended so should have a folder under `runs/`, and has none.
    pub(super) fn lacks_folder(&self, cell: &Cell, status: Status) -> bool {
        let is_due = status.is_failure() || (self.plan.options.keep && status == Status::Scored);
        is_due
            && !Kept::of(&self.plan.out, &self.plan.unscored(cell, status, String::new()))
                .holds(&cell.key)
    }

    /// A result that another process has stored since the survey, from the files that we have.
    pub(super) fn newer(&self, cell: &Cell, attempts: usize) -> Option<Score> {
        let stored = self.store.get(&cell.key).filter(|stored| stored.attempt > attempts)?;
        cell.basis.changes(&stored.ingredients).is_empty().then_some(stored.score)
    }

    /// A result that was reached under a longer time limit is held to this study's, as its rivals
    /// are.
    fn within_limit(&self, cell: &Cell, score: Score) -> Score {
        match score.fit_seconds.filter(|seconds| *seconds > self.plan.timeout.as_secs_f64()) {
            Some(seconds) => {
                let message =
                    format!("its stored run took {seconds:.1} s, which is over the limit");
                let fit_seconds = Some(seconds);
                let data = score.data;
                let given = score.given;
                Score {
                    fit_seconds,
                    data,
                    given,
                    ..self.plan.unscored(cell, Status::TimedOut, message)
                }
            }
            None => score,
        }
    }

    /// One line for each task, method and reason to run it.
    pub fn reasons(&self, due: &[Due]) -> Vec<String> {
        let needs_history = due.iter().any(|due| due.reason.is_none());
        let history = if needs_history { self.store.history() } else { Default::default() };
        let mut counts: BTreeMap<(usize, usize, String), usize> = BTreeMap::new();
        for Due { cell, reason, .. } in due {
            let Score { task, method, replicate, .. } =
                self.plan.unscored(cell, Status::Failed, String::new());
            let earlier = history.get(&(task, method, replicate)).into_iter().flatten();
            let changes = earlier
                .map(|earlier| cell.basis.changes(earlier))
                .filter(|changes| !changes.is_empty());
            let nearest = changes.min_by_key(|changes| (changes.len(), changes.clone()));
            let reason = reason.clone().or(nearest.as_deref().map(changed)).unwrap_or(NEW.into());
            *counts.entry((cell.task_plan, cell.method, reason)).or_default() += 1;
        }
        let line = |((task_plan, method, reason), count): ((usize, usize, String), usize)| {
            let task_plan = &self.plan.task_plans[task_plan];
            format!(
                "{} on {}: {count} to run ({reason})",
                task_plan.methods[method].0, task_plan.label
            )
        };
        let is_new = |(_, _, reason): &(usize, usize, String), _: &mut usize| reason == NEW;
        let many = counts.keys().filter(|(_, _, reason)| reason == NEW).count() > 12;
        let new: usize =
            if many { counts.extract_if(.., is_new).map(|(_, count)| count).sum() } else { 0 };
        counts.into_iter().map(line).chain(many.then(|| format!("{new} to run ({NEW})"))).collect()
    }
}
