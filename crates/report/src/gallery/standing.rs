//! What a finding counts as, from its verdict, its control and its other readings.

use crate::claim::FINDING;
use crate::{Frame, OURS, ReportError, Results, Verdict};

/// In order, the strongest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// Reproduced under every reading, and false on its control.
    Robust,
    /// The same under the declared reading, but not under all.
    Supported,
    /// Reproduced, but not shown to be false on its control.
    NoEvidence,
    NotReproduced,
    NotCheckable,
}

impl Standing {
    pub const ALL: [Self; 5] =
        [Self::Robust, Self::Supported, Self::NoEvidence, Self::NotReproduced, Self::NotCheckable];

    pub fn name(self) -> &'static str {
        match self {
            Self::Robust => "reproduced under every reading",
            Self::Supported => "reproduced under the declared reading",
            Self::NoEvidence => "reproduced but no evidence",
            Self::NotReproduced => "not reproduced",
            Self::NotCheckable => "not checkable",
        }
    }

    /// That of each row of `claims`.
    pub(super) fn of_each(claims: &Frame) -> Result<Vec<Self>, ReportError> {
        let verdicts = claims.texts("verdict")?;
        let on_control = claims.texts("control_verdict")?;
        let others = claims.numbers("other_readings")?;
        let holding = claims.numbers("holds_under")?;
        let standing = |i: usize| match verdicts[i].as_str() {
            verdict if verdict == Verdict::NotCheckable.name() => Self::NotCheckable,
            verdict if verdict != Verdict::Reproduced.name() => Self::NotReproduced,
            _ if on_control[i] != Verdict::NotReproduced.name() => Self::NoEvidence,
            _ if holding[i] < others[i] => Self::Supported,
            _ => Self::Robust,
        };
        Ok((0..claims.rows()).map(standing).collect())
    }
}

/// How many of the paper's own findings have each of [`Standing::ALL`].
pub fn tally(results: &Results) -> Result<[usize; 5], ReportError> {
    let findings = results.table("claims")?.only("kind", FINDING)?;
    let mut counts = [0; 5];
    for (standing, source) in
        Standing::of_each(&findings)?.into_iter().zip(findings.texts("source")?)
    {
        counts[standing as usize] += usize::from(source != OURS);
    }
    Ok(counts)
}
