//! What a reader should know before trusting a study's numbers.

use super::entry::Entry;
use super::summary::Summary;
use crate::{Score, Status};

/// Whether each pair of runs had the same data, where that is known.
fn same_data<'a>(a: &'a Entry, b: &'a Entry) -> impl Iterator<Item = bool> + 'a {
    a.scores.iter().zip(b.scores).filter_map(|(a, b)| Some(a.data?.matches(b.data?)))
}

impl Summary<'_> {
    pub fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        for entries in self.tasks() {
            let first = &entries[0];
            if let Some(other) =
                entries.iter().find(|other| same_data(first, other).any(|same| !same))
            {
                caveats.push(format!(
                    "on {}, {} and {} were run on different data, so they cannot be compared; give --afresh",
                    first.task, first.method, other.method
                ));
            }
        }
        for sweep in self.sweeps.iter().filter(|sweep| sweep.labels.len() > 1) {
            let points: Vec<&Entry> = self
                .tasks()
                .map(|entries| &entries[0])
                .filter(|entry| sweep.labels.contains(&entry.task))
                .collect();
            let is_twin = |(a, b): &(&Entry, &Entry)| {
                same_data(a, b).reduce(|all, same| all && same) == Some(true)
            };
            let mut pairs = points
                .iter()
                .enumerate()
                .flat_map(|(i, a)| points[i + 1..].iter().map(|b| (*a, *b)));
            if let Some((a, b)) = pairs.find(is_twin) {
                caveats.push(format!(
                    "{} and {} have the same data, so a setting has no effect",
                    a.task, b.task
                ));
            }
        }
        for entry in &self.entries {
            let has_remark =
                |score: &&Score| score.status == Status::Scored && !score.message.is_empty();
            let remark = entry.scores.iter().find(has_remark);
            caveats.extend(
                remark
                    .map(|score| format!("{} on {}: {}", entry.method, entry.task, score.message)),
            );
        }
        caveats
    }
}
