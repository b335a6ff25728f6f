//! The error for a mistyped name.

use std::fmt;

/// A name that is not among the known ones. Its message suggests the nearest.
#[derive(Debug, Clone, thiserror::Error)]
pub struct UnknownName {
    kind: &'static str,
    name: String,
    known: Vec<String>,
}

impl UnknownName {
    #[doc(hidden)]
    pub fn new(
        kind: &'static str,
        name: &str,
        known: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self { kind, name: name.to_owned(), known: known.into_iter().map(Into::into).collect() }
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LISTED: usize = 24;
        let name = self.name.to_lowercase();
        let likeness = |known: &&String| {
            let known = known.to_lowercase();
            strsim::jaro_winkler(&name, &known) + f64::from(known.contains(&name))
        };
        write!(f, "unknown {} `{}`", self.kind, self.name)?;
        let nearest = self.known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let Some(nearest) = nearest else { return write!(f, "; there are none") };
        let listed = self.known[..self.known.len().min(LISTED)].join(", ");
        let more = if self.known.len() > LISTED { ", …" } else { "" };
        write!(f, "; did you mean `{nearest}`? (known: {listed}{more})")
    }
}
