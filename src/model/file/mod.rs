//! The model file. `docs/model-format.md` describes it.

mod stored;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use stored::Stored;

use super::{Disturbance, Model, Origin};

const FORMAT: &str = "blockid-model";
const VERSION: u64 = 1;

/// Why a model file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelFileError {
    /// The text is not JSON, is cut short, or is nested too deeply.
    #[error("this is not a whole model file: {0}")]
    Syntax(String),
    /// A later release wrote it.
    #[error(
        "the model file has format version {0}, but this blockid reads only up to version {VERSION}; upgrade blockid"
    )]
    NewerVersion(u64),
    /// Its contents do not make a model.
    #[error("the model is not valid: {0}")]
    Invalid(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u64,
    dt: f64,
    inputs: Vec<String>,
    outputs: Vec<String>,
    #[serde(default)]
    origin: Origin,
    block: Stored,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    band: Option<Stored>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rest: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    disturbances: Vec<Disturbance>,
}

impl Model {
    /// The model as JSON, which [`Self::from_json`] turns into one with identical outputs. It fails if a
    /// parameter is not finite.
    pub fn to_json(&self) -> Result<String, ModelFileError> {
        let file = File {
            format: FORMAT.into(),
            version: VERSION,
            dt: self.dt,
            inputs: self.input_names.clone(),
            outputs: self.output_names.clone(),
            origin: self.origin.clone(),
            block: Stored::of(&self.block),
            band: self.band.as_ref().map(Stored::of),
            rest: self.rest.clone(),
            disturbances: self.disturbances.clone(),
        };
        let value = serde_json::to_value(file)
            .map_err(|error| ModelFileError::Invalid(error.to_string()))?;
        let text = readable(&value, "") + "\n";
        // JSON has no NaN, so only reading it back shows that nothing was lost.
        Self::from_json(&text).map(|_| text)
    }

    /// Reads a model file of this or any earlier version.
    pub fn from_json(text: &str) -> Result<Self, ModelFileError> {
        let invalid = |reason: &dyn std::fmt::Display| ModelFileError::Invalid(reason.to_string());
        let value: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| ModelFileError::Syntax(error.to_string()))?;
        match (value["format"].as_str(), value["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => {}
            (Some(FORMAT), Some(version)) if version > VERSION => {
                return Err(ModelFileError::NewerVersion(version));
            }
            _ => {
                return Err(invalid(&format!(
                    "it does not have \"format\": \"{FORMAT}\" and a \"version\""
                )));
            }
        }
        let File { dt, inputs, outputs, origin, block, band, rest, disturbances, .. } =
            serde_json::from_value(value).map_err(|error| invalid(&error))?;
        crate::data::DataError::check_sample_time(dt).map_err(|error| invalid(&error))?;
        let build = |stored: Stored, outputs: usize| match stored.build(inputs.len(), dt) {
            Ok(block) if block.outputs() == outputs => Ok(block),
            Ok(block) => Err(invalid(&format!(
                "a block has {} outputs where {outputs} are needed",
                block.outputs()
            ))),
            Err(reason) => Err(invalid(&reason)),
        };
        let (block, band) = (
            build(block, outputs.len())?,
            band.map(|band| build(band, 2 * outputs.len())).transpose()?,
        );
        if ![0, block.states()].contains(&rest.len()) {
            return Err(invalid(&format!("\"rest\" must have {} entries", block.states())));
        }
        if ![0, outputs.len()].contains(&disturbances.len())
            || !disturbances.iter().all(Disturbance::is_sound)
        {
            return Err(invalid(
                &"\"disturbances\" must have one entry for each output, with reflections within ±1",
            ));
        }
        Ok(Self {
            disturbances,
            block,
            band,
            dt,
            input_names: inputs,
            output_names: outputs,
            origin,
            rest,
        })
    }
}

/// Indented, but with each list of numbers or names on one line, so that a matrix looks like one.
fn readable(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    let lines = |items: Vec<String>, open: char, close: char| {
        format!("{open}\n{inner}{}\n{indent}{close}", items.join(&format!(",\n{inner}")))
    };
    match value {
        Value::Object(fields) if !fields.is_empty() => lines(
            fields
                .iter()
                .map(|(key, value)| format!("\"{key}\": {}", readable(value, &inner)))
                .collect(),
            '{',
            '}',
        ),
        Value::Array(items) if items.iter().any(|item| item.is_array() || item.is_object()) => {
            lines(items.iter().map(|item| readable(item, &inner)).collect(), '[', ']')
        }
        Value::Array(items) => {
            format!("[{}]", items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}
