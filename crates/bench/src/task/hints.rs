//! What a task says of its system, beyond the records.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// What a task offers to every method, such as the true `order` and `delay`. `docs/compare.md`
/// lists the keys.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Hints(Map<String, Value>);

impl Hints {
    /// The hint under this key, if it is one number.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.0.get(key)?.as_f64()
    }

    /// The hint under this key as a setting is written, so a list has commas.
    pub fn text(&self, key: &str) -> Option<String> {
        fn text(value: &Value) -> String {
            match value {
                Value::String(text) => text.clone(),
                Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(","),
                other => other.as_f64().map_or(other.to_string(), |number| number.to_string()),
            }
        }
        self.0.get(key).map(text)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` adds nothing.
    pub(crate) fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.extend(Some(value.into()).filter(|value| !value.is_null()).map(|v| (key.into(), v)));
        self
    }
}

impl std::fmt::Display for Hints {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pair = |key: &String| format!("{key}={}", self.text(key).unwrap_or_default());
        f.write_str(&self.0.keys().map(pair).collect::<Vec<_>>().join(" "))
    }
}
