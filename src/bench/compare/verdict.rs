//! A study's outcome in a sentence, which claims no more than its intervals show.

use std::cmp::Ordering;

use super::summary::{Entry, Standing, Summary};
use crate::text::significant;

fn number(value: f64) -> String {
    significant(value, 3)
}

impl Summary<'_> {
    pub fn verdict(&self) -> String {
        let Some(leader) = self.standings.first().filter(|_| self.has_scores()) else {
            return "Nothing was scored.".into();
        };
        let ran = |entries: &&[Entry]| entries.iter().any(|entry| !entry.rank.is_nan());
        let main = match self.tasks().filter(ran).collect::<Vec<_>>()[..] {
            [only] => on_one_task(only) + &on_bands(only),
            ref several => self.across(leader, several.len()),
        };
        match self.entries.iter().map(Entry::failures).sum() {
            0 => format!("{main}."),
            count => format!("{main}; {count} run{} failed.", if count == 1 { "" } else { "s" }),
        }
    }

    fn across(&self, leader: &Standing, tasks: usize) -> String {
        if self.standings.len() == 1 {
            return format!("Only {} took part, on {tasks} tasks", leader.method);
        }
        let equals = self.standings[1..].iter().filter(|other| other.beaten == leader.beaten);
        let joint = match equals.map(|other| other.method).collect::<Vec<_>>()[..] {
            [] => String::new(),
            ref others => format!(" (with {})", others.join(", ")),
        };
        let own = self.entries.iter().filter(|entry| entry.method == leader.method);
        let own: Vec<&Entry> =
            own.filter(|entry| !entry.rank.is_nan() && entry.method != entry.baseline).collect();
        let count = |side| own.iter().filter(|entry| entry.shown() == Some(side)).count();
        let against = if own.is_empty() {
            "and is the baseline".into()
        } else if own.iter().all(|entry| entry.caveat().is_some()) {
            "with too few independent replicates to be sure".into()
        } else {
            format!(
                "shown better than the baseline on {} and worse on {}",
                count(Ordering::Less),
                count(Ordering::Greater)
            )
        };
        format!(
            "{} ranks first{joint}, beating {:.0}% of its rivals on {} of {tasks} tasks, {against}",
            leader.method,
            100.0 * leader.beaten,
            leader.tasks
        )
    }
}

fn on_one_task(entries: &[Entry]) -> String {
    let mut ranked: Vec<&Entry> = entries.iter().filter(|entry| !entry.rank.is_nan()).collect();
    ranked.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    let (best, task) = (ranked[0], entries[0].task);
    if best.median.is_infinite() {
        return format!("On {task}, every method failed in at least half the replicates");
    }
    let has = if best.rank > 1.0 { "shares" } else { "has" };
    let lowest =
        format!("On {task}, {} {has} the lowest median RMSE, {}", best.method, number(best.median));
    match ranked.get(1).filter(|second| second.ratio.is_normal()) {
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
    let doubt = match entry.caveat() {
        Some(_) if entry.fixed_data => return format!("{times}, all on the same data"),
        Some(_) => ", too few to be sure",
        None if entry.shown().is_none() => ", which could be chance",
        None => "",
    };
    let (wins, count) = (entry.record[0], entry.scores.len());
    format!(
        "{times} (95% interval {} to {}), winning {wins} of {count} replicates{doubt}",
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
