//! A study's outcome in a sentence or two, which claim no more than its intervals show.

use std::cmp::Ordering;

use blockid_core::common::text::{counted, significant};

use super::entry::Entry;
use super::standings::Standing;
use super::statistics::order;
use super::summary::Summary;
use super::sweep::{Sweep, sweeps};

/// Of the user's own methods, the headline tells of so many.
const MOST_NAMED: usize = 3;
const NEVER_SCORED: &str = "failed in every run.";

fn number(value: f64) -> String {
    significant(value, 3)
}

impl Summary<'_> {
    pub fn verdict(&self) -> String {
        let Some(leader) = self.standings.first().filter(|_| self.has_scores()) else {
            return "Nothing was scored.".into();
        };
        let ran: Vec<&[Entry]> = self
            .tasks()
            .filter(|entries| entries.iter().any(|entry| !entry.rank.is_nan()))
            .collect();
        let main = match ran[..] {
            [only] => on_one_task(only) + &on_bands(only),
            _ if self.standings.len() == 1 => {
                format!("Only {} took part, on {}", leader.name, self.ground(leader))
            }
            _ => self.across(leader),
        };
        let main = match self.entries.iter().map(Entry::failures).sum() {
            0 => format!("{main}."),
            count => format!("{main}; {} failed.", counted(count, "run")),
        };
        let of_user = sweeps(
            self.entries.iter().filter(|entry| entry.is_the_users()).map(|entry| entry.method),
        );
        let mut told: Vec<String> = of_user
            .iter()
            .filter_map(|of_user| self.of_the_users(of_user, ran.len() == 1))
            .collect();
        // Bad news is never what is left out.
        told.sort_by_key(|sentence| !sentence.ends_with(NEVER_SCORED));
        let more = told.len().saturating_sub(MOST_NAMED);
        told.truncate(MOST_NAMED);
        told.extend((more > 0).then(|| format!("The tables have {more} more of yours.")));
        told.into_iter().chain([main]).collect::<Vec<_>>().join(" ")
    }

    /// How one of the user's methods did. `None` if it is the best, which the main sentence is
    /// about.
    fn of_the_users(&self, sweep: &Sweep, on_one_task: bool) -> Option<String> {
        let Some(standing) =
            self.standings.iter().find(|standing| sweep.labels.contains(&standing.labels[0]))
        else {
            return Some(format!("Your method {} was skipped.", sweep.name));
        };
        let entries = self.entries_of(standing);
        let runs: usize = entries.iter().map(|entry| entry.scores.len()).sum();
        let how = match entries[..] {
            _ if standing.failures == runs => {
                return Some(format!("Your method {} {NEVER_SCORED}", sweep.name));
            }
            [entry] if on_one_task && entry.median.is_infinite() => {
                format!("failing in {} of {runs} runs", standing.failures)
            }
            _ if standing.name == self.standings[0].name
                && (entries.len() == 1 || !on_one_task) =>
            {
                return None;
            }
            [entry] if on_one_task && entry.method != entry.baseline && entry.ratio.is_normal() => {
                format!("with an error {}", against_baseline(entry))
            }
            [entry] if on_one_task => format!("with a median RMSE of {}", number(entry.median)),
            _ => self.record(standing),
        };
        let place = ordinal(self.place(standing));
        let all = self.standings.len();
        Some(format!("Your method {} ranks {place} of {all}, {how}.", standing.name))
    }

    fn entries_of(&self, standing: &Standing) -> Vec<&Entry<'_>> {
        self.entries
            .iter()
            .filter(|entry| standing.labels.contains(&entry.method) && !entry.rank.is_nan())
            .collect()
    }

    fn place(&self, standing: &Standing) -> usize {
        1 + self
            .standings
            .iter()
            .filter(|other| order(other.beaten, standing.beaten).is_gt())
            .count()
    }

    /// Those in which some method took part.
    fn swept(&self) -> Vec<&Sweep<'_>> {
        let ran = |sweep: &&Sweep| {
            self.entries
                .iter()
                .any(|entry| !entry.rank.is_nan() && sweep.labels.contains(&entry.task))
        };
        self.sweeps.iter().filter(ran).collect()
    }

    /// The tasks that it ran on.
    fn ground(&self, standing: &Standing) -> String {
        match self.swept()[..] {
            [only] if only.labels.len() == 1 => only.name.clone(),
            [only] => format!("the {} points of {}", only.labels.len(), only.name),
            ref several => format!("{} of {} tasks", standing.tasks, several.len()),
        }
    }

    fn record(&self, standing: &Standing) -> String {
        let mut of_rival = self.entries_of(standing);
        of_rival.retain(|entry| entry.method != entry.baseline);
        // Where there is only a sweep, its points are counted.
        let points = |side| of_rival.iter().filter(|entry| entry.shown() == Some(side)).count();
        let [better, worse] = if self.swept().len() == 1 {
            [Ordering::Less, Ordering::Greater].map(points)
        } else {
            standing.shown
        };
        let against = if of_rival.is_empty() {
            "and is the baseline".into()
        } else if of_rival.iter().all(|entry| entry.ratio.is_nan()) {
            "where the baseline was skipped".into()
        } else if of_rival.iter().all(|entry| entry.caveat().is_some()) {
            "with too few independent replicates to be sure".into()
        } else if standing.labels.len() > 1 && self.swept().len() == 1 {
            format!(
                "shown better than the baseline in {better} of its {} results and worse in {worse}",
                of_rival.len()
            )
        } else {
            format!("shown better than the baseline on {better} and worse on {worse}")
        };
        format!(
            "beating {:.0}% of its rivals on {}, {against}",
            100.0 * standing.beaten,
            self.ground(standing)
        )
    }

    fn across(&self, leader: &Standing) -> String {
        let equals = self.standings[1..].iter().filter(|other| self.place(other) == 1);
        let joint = match equals.map(|other| &*other.name).collect::<Vec<_>>()[..] {
            [] => String::new(),
            ref others => format!(" (with {})", others.join(", ")),
        };
        format!("{} ranks first{joint}, {}", leader.name, self.record(leader))
    }
}

fn ordinal(place: usize) -> String {
    let ending = match (place % 10, place % 100 / 10) {
        (_, 1) | (0 | 4.., _) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        _ => "rd",
    };
    format!("{place}{ending}")
}

fn on_one_task(entries: &[Entry]) -> String {
    let mut ranked: Vec<&Entry> = entries.iter().filter(|entry| !entry.rank.is_nan()).collect();
    ranked.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    let best = ranked[0];
    let task = entries[0].task;
    if best.median.is_infinite() {
        return format!("On {task}, every method failed in at least half the replicates");
    }
    let has = if best.rank > 1.0 { "shares" } else { "has" };
    let lowest =
        format!("On {task}, {} {has} the lowest median RMSE, {}", best.method, number(best.median));
    match ranked.get(1).filter(|second| second.ratio.is_normal() && !second.is_the_users()) {
        Some(second) if best.method == best.baseline => {
            format!(
                "{lowest}, and is the baseline; {} has {}",
                second.method,
                against_baseline(second)
            )
        }
        _ if best.method == best.baseline => format!("{lowest}, and is the baseline"),
        _ if best.ratio.is_normal() => format!("{lowest}: {}", against_baseline(best)),
        _ if best.median == 0.0 => lowest,
        _ => format!("{lowest}; the baseline, {}, gave no error to compare with", best.baseline),
    }
}

fn against_baseline(entry: &Entry) -> String {
    let times = format!("{} times that of {}", number(entry.ratio), entry.baseline);
    let Some((low, high)) = entry.interval else {
        return format!("{times}, in a single replicate");
    };
    let caveat = match entry.caveat() {
        Some(_) if entry.fixed_data => return format!("{times}, all on the same data"),
        Some(_) => ", too few to be sure",
        None if entry.shown().is_none() => ", which could be chance",
        None => "",
    };
    let wins = entry.record[0];
    let count = entry.scores.len();
    format!(
        "{times} (95% interval {} to {}), winning {wins} of {count} replicates{caveat}",
        number(low),
        number(high)
    )
}

fn on_bands(entries: &[Entry]) -> String {
    let banded = entries.iter().filter(|entry| entry.measure("width").is_finite());
    banded.min_by(|a, b| a.measure("width").total_cmp(&b.measure("width"))).map_or(
        String::new(),
        |entry| {
            format!(
                "; the narrowest band is that of {}, and holds {:.1}% of the test data",
                entry.method,
                entry.measure("coverage")
            )
        },
    )
}
