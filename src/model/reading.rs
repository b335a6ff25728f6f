//! How a model's files are read, and the units that they state.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Model;

/// These are defaults for the files that the model is later used on. A model of the first release has none, and
/// its sample time is in the unit of its files, whatever that was.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reading {
    /// If the user named it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    /// That of the time column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<String>,
    /// Whether the model's own time is known to be in seconds.
    pub in_seconds: bool,
    /// By the name of the input or the output.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub units: BTreeMap<String, String>,
}

impl Model {
    /// The unit of the input or output of this name, if its files stated one.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.origin.reading.as_ref()?.units.get(name).map(String::as_str)
    }

    /// `s`, if its files stated their unit of time. Otherwise [`Self::dt`] is in whatever unit they had.
    pub fn time_unit(&self) -> Option<&str> {
        self.origin.reading.as_ref()?.in_seconds.then_some("s")
    }

    /// What follows a length of time: its unit after a space, or nothing.
    pub(crate) fn after_time(&self) -> String {
        self.time_unit().map_or(String::new(), |unit| format!(" {unit}"))
    }
}
