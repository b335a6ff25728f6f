//! What a model remembers of its training, and of the files that it was fitted to.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// These are defaults for the files that the model is later used on. A model of the first release
/// has none, and its sample time is in the unit of its files, whatever that was.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FileDefaults {
    /// The sheet, if the user named one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    /// That of the time column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<String>,
    /// Whether the model's own time is known to be in seconds.
    pub in_seconds: bool,
    /// The units, by the name of the input or the output.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub units: BTreeMap<String, String>,
}

/// What a model remembers of its training.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Origin {
    pub method: String,
    /// Whether every record started from rest.
    pub from_rest: bool,
    pub input_ranges: Vec<(f64, f64)>,
    pub input_means: Vec<f64>,
    pub input_deviations: Vec<f64>,
    /// The RMSE of each output's free run.
    pub rmse: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reading: Option<FileDefaults>,
}
