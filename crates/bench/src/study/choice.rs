//! A name with its settings, as the command line and the labels of results spell it.

use std::fmt::Display;

use crate::StudyError;

/// A task or one of our methods, as `[LABEL=]NAME[:KEY=VALUE]…`.
#[derive(Clone)]
pub struct Choice {
    pub label: String,
    pub name: String,
    pub settings: Vec<(String, String)>,
}

impl Choice {
    /// A name that is taken as it stands.
    pub fn named(name: &str) -> Self {
        Self { label: name.into(), name: name.into(), settings: Vec::new() }
    }

    /// The same with one more setting.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Display) -> Self {
        self.settings.push((key.into(), value.to_string()));
        self
    }
}

impl std::str::FromStr for Choice {
    type Err = StudyError;

    fn from_str(text: &str) -> Result<Self, StudyError> {
        let (head, tail) = text.split_once(':').unwrap_or((text, ""));
        let (label, name) = head.split_once('=').unwrap_or((text, head));
        let mut settings: Vec<(String, String)> = Vec::new();
        for part in tail.split(':').filter(|part| !part.is_empty()) {
            // A comma goes on with a list, unless another key follows it.
            for (place, item) in part.split(',').enumerate() {
                match (item.split_once('='), settings.last_mut()) {
                    (Some((key, value)), _) => settings.push((key.trim().into(), value.into())),
                    (None, Some((_, list))) if place > 0 => *list += &format!(",{item}"),
                    _ => {
                        return Err(StudyError::Input(format!(
                            "`{text}`: expected KEY=VALUE after each colon"
                        )));
                    }
                }
            }
        }
        Ok(Self { label: label.trim().into(), name: name.trim().into(), settings })
    }
}

/// Whether `name` is this label, or the label of a grid that this is a point of.
pub fn means(name: &str, label: &str) -> bool {
    label.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
}
