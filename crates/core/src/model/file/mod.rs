//! The model file. `docs/model-format.md` describes it.

mod conversion;
mod part;
#[cfg(test)]
mod tests;

pub use part::{AffineMap, Fraction, Part};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::origin::Origin;
use super::{Disturbance, Model};
use crate::numeric::{Columns, Matrix};

const FORMAT: &str = "blockid-model";
/// Version 1 is the same without the covariance, a noise model with zeros, and hysteresis.
const VERSION: u64 = 2;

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
    block: Part,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    band: Option<Part>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rest: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    disturbances: Vec<Disturbance>,
    /// A row of zeros is empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    covariance_root: Option<Vec<Vec<f64>>>,
}

impl Model {
    /// The model as JSON, which [`Self::from_json`] turns into one with identical outputs. It fails
    /// if a parameter is not finite.
    pub fn to_json(&self) -> Result<String, ModelFileError> {
        let file = File {
            format: FORMAT.into(),
            version: VERSION,
            dt: self.dt,
            inputs: self.input_names.clone(),
            outputs: self.output_names.clone(),
            origin: self.origin.clone(),
            block: Part::of(&self.block),
            band: self.band.as_ref().map(Part::of),
            rest: self.rest.clone(),
            disturbances: self.disturbances.clone(),
            covariance_root: self.covariance_root.as_ref().map(|root| {
                let row = |i| Some(root.row_vec(i)).filter(|row| row.iter().any(|x| *x != 0.0));
                (0..root.nrows()).map(|i| row(i).unwrap_or_default()).collect()
            }),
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
            (Some(FORMAT), Some(1..=VERSION)) => {}
            (Some(FORMAT), Some(version)) if version > VERSION => {
                return Err(ModelFileError::NewerVersion(version));
            }
            _ => {
                return Err(invalid(&format!(
                    "it does not have \"format\": \"{FORMAT}\" and a \"version\""
                )));
            }
        }
        let File {
            dt,
            inputs,
            outputs,
            origin,
            block,
            band,
            rest,
            disturbances,
            covariance_root,
            ..
        } = serde_json::from_value(value).map_err(|error| invalid(&error))?;
        crate::data::DataError::check_sample_time(dt).map_err(|error| invalid(&error))?;
        let build = |stored: Part, outputs: usize| match stored.build(inputs.len(), dt) {
            Ok(block) if block.outputs() == outputs => Ok(block),
            Ok(block) => Err(invalid(&format!(
                "a block has {} outputs where {outputs} are needed",
                block.outputs()
            ))),
            Err(reason) => Err(invalid(&reason)),
        };
        let block = build(block, outputs.len())?;
        let band = band.map(|band| build(band, 2 * outputs.len())).transpose()?;
        if ![0, block.states()].contains(&rest.len()) {
            return Err(invalid(&format!("\"rest\" must have {} entries", block.states())));
        }
        if ![0, outputs.len()].contains(&disturbances.len())
            || !disturbances.iter().all(Disturbance::is_sound)
        {
            return Err(invalid(
                &"\"disturbances\" must have one entry for each output, with reflections within ±1, and at most 4 of those and of the terms where there is a moving average",
            ));
        }
        let model = Self {
            covariance_root: None,
            disturbances,
            block,
            band,
            dt,
            input_names: inputs,
            output_names: outputs,
            origin,
            rest,
        };
        let Some(rows) = covariance_root else { return Ok(model) };
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        if rows.len() > model.unknowns().len()
            || width > rows.len()
            || rows.len() * width > 1 << 24
            || rows.iter().any(|row| ![0, width].contains(&row.len()))
        {
            return Err(invalid(
                &"\"covariance_root\" does not fit its parameters; remove it if the blocks were edited",
            ));
        }
        let entry = |i: usize, j: usize| rows[i].get(j).copied().unwrap_or(0.0);
        Ok(Self { covariance_root: Some(Matrix::from_fn(rows.len(), width, entry)), ..model })
    }
}

/// Indented, but with each list of numbers or names on one line, so that a matrix looks like one.
pub fn readable(value: &Value, indent: &str) -> String {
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
