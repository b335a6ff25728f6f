//! What has changed since a stored study.

use blockid_core::common::text::significant;
use serde::{Deserialize, Serialize};

/// The gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    NewlyFails,
    Worse,
    Gone,
    OtherData,
    PerhapsWorse,
    Better,
    Mended,
    PerhapsBetter,
    New,
    Unchanged,
}

impl Outcome {
    /// What could not be paired has not been checked, and so cannot pass.
    pub fn fails(self) -> bool {
        self <= Self::OtherData
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::NewlyFails => "newly fails",
            Self::Worse => "got worse",
            Self::Gone => "has gone",
            Self::OtherData => "was not paired",
            Self::PerhapsWorse => "is higher, within chance",
            Self::Better => "improved",
            Self::Mended => "fails less often",
            Self::PerhapsBetter => "is lower, within chance",
            Self::New => "is new",
            Self::Unchanged => "is within the tolerance",
        })
    }
}

/// One method on one task, then and now.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Change {
    pub task: String,
    pub method: String,
    pub outcome: Outcome,
    /// The median RMSE of the replicates that scored; where there is a ratio, of those that scored
    /// both times.
    pub then: Option<f64>,
    pub now: Option<f64>,
    /// The geometric mean of the error now over the error then, and its 95% interval.
    pub ratio: Option<f64>,
    pub interval: Option<(f64, f64)>,
    pub tolerance: f64,
    pub note: String,
}

impl Change {
    pub fn is_worth_telling(&self) -> bool {
        self.outcome != Outcome::Unchanged || !self.note.is_empty()
    }

    fn line(&self) -> String {
        let number = |value: f64| significant(value, 3);
        let ratio = self.ratio.zip(self.then.zip(self.now)).filter(|(ratio, _)| *ratio != 1.0).map(|(ratio, (then, now))| {
            let interval = self.interval.map(|(low, high)| format!("95% interval {} to {}; ", number(low), number(high)));
let ratio = number(ratio);
let then = number(then);
let now = number(now);
let interval = interval.unwrap_or_default();
            format!("its error is {ratio} times the stored one ({interval}median RMSE {then}, now {now})")
        });
        let details = [self.note.clone(), ratio.unwrap_or_default()]
            .into_iter()
            .filter(|text| !text.is_empty());
        let head = format!("{} on {} {}", self.method, self.task, self.outcome);
        details.enumerate().fold(head, |line, (i, text)| {
            format!("{line}{} {text}", if i == 0 { ':' } else { ';' })
        })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Check {
    /// The stored study, as the user named it.
    pub stored: String,
    pub changes: Vec<Change>,
}

impl Check {
    /// One for each change worth telling, with whether it fails the check.
    pub fn lines(&self) -> impl Iterator<Item = (bool, String)> {
        let told = self.changes.iter().filter(|change| change.is_worth_telling());
        told.map(|change| (change.outcome.fails(), change.line()))
    }

    pub fn headline(&self) -> String {
        let count = |test: fn(Outcome) -> bool| {
            self.changes.iter().filter(|change| test(change.outcome)).count()
        };
        let stored = count(|outcome| outcome != Outcome::New);
        let place = &self.stored;
        match (count(Outcome::fails), count(|outcome| outcome == Outcome::Better)) {
            (0, 0) => format!(
                "The check against {place} passed: of {stored} stored results, none is shown to be worse"
            ),
            (0, better) => format!(
                "The check against {place} passed: of {stored} stored results, {better} improved and none is shown to be worse"
            ),
            (failed, _) => {
                format!("The check against {place} failed on {failed} of {stored} stored results")
            }
        }
    }

    /// If some errors are higher, but the replicates are too few to tell that from chance.
    pub fn caveat(&self) -> Option<String> {
        let count =
            self.changes.iter().filter(|change| change.outcome == Outcome::PerhapsWorse).count();
        (count > 0).then(|| format!("{count} of the errors rose past the tolerance, but within chance; more replicates would tell"))
    }

    pub fn failure(&self) -> Option<String> {
        let causes: String = self
            .lines()
            .filter(|(fails, _)| *fails)
            .map(|(_, line)| format!("\n  {line}"))
            .collect();
        (!causes.is_empty())
            .then(|| format!("{}:{causes}", self.headline().replacen("The", "the", 1)))
    }
}
