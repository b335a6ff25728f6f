//! Typed, documented settings that can also be listed and changed as text.

use crate::common::suggest::UnknownName;

/// One setting as a user sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setting {
    /// The name that [`Settings::set`] takes.
    pub key: String,
    /// The present value, in the form that [`Settings::set`] takes.
    pub value: String,
    /// What it does.
    pub description: String,
}

impl Setting {
    /// 1 if it is a length of time and −1 if it is a rate, as its description says.
    #[doc(hidden)]
    pub fn power_of_time(&self) -> Option<i32> {
        [("in units of time", 1), ("per unit of time", -1)]
            .into_iter()
            .find_map(|(words, power)| self.description.contains(words).then_some(power))
    }
}

/// Why a setting was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// No setting has this key.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// The value has the wrong type, is out of range, or conflicts with another setting.
    #[error("setting `{key}` cannot be `{value}`: expected {expected}")]
    Invalid {
        /// The setting's key.
        key: String,
        /// The refused value.
        value: String,
        /// What would be accepted.
        expected: String,
    },
}

impl SettingError {
    #[doc(hidden)]
    pub fn invalid(key: &str, value: &impl Value, expected: impl Into<String>) -> Self {
        Self::Invalid { key: key.to_owned(), value: value.show(), expected: expected.into() }
    }
}

/// The settings of a method, plant or experiment, by name.
pub trait Settings {
    /// Every setting with its present value.
    fn settings(&self) -> Vec<Setting>;

    /// Changes one setting. A refused value changes nothing.
    fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError>;
}

/// A type that a setting can have.
pub trait Value: Sized {
    fn parse(text: &str) -> Option<Self>;
    fn show(&self) -> String;
    /// Completes "expected …".
    fn expected() -> String;
    /// The numbers that a range applies to.
    fn numbers(&self) -> Vec<f64> {
        Vec::new()
    }
}

impl Value for f64 {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().filter(|number: &f64| number.is_finite())
    }
    fn show(&self) -> String {
        let needs_no_exponent = *self == 0.0 || (1e-4..1e7).contains(&self.abs());
        if needs_no_exponent { self.to_string() } else { format!("{self:e}") }
    }
    fn expected() -> String {
        "a number".into()
    }
    fn numbers(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl Value for usize {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }
    fn show(&self) -> String {
        self.to_string()
    }
    fn expected() -> String {
        "a whole number".into()
    }
    fn numbers(&self) -> Vec<f64> {
        vec![*self as f64]
    }
}

impl Value for bool {
    fn parse(text: &str) -> Option<Self> {
        text.to_lowercase().parse().ok()
    }
    fn show(&self) -> String {
        self.to_string()
    }
    fn expected() -> String {
        "true or false".into()
    }
}

/// `None` is written `auto`: the value is then chosen from the data.
impl<T: Value> Value for Option<T> {
    fn parse(text: &str) -> Option<Self> {
        if text.eq_ignore_ascii_case("auto") { Some(None) } else { T::parse(text).map(Some) }
    }
    fn show(&self) -> String {
        self.as_ref().map_or("auto".into(), T::show)
    }
    fn expected() -> String {
        format!("`auto` or {}", T::expected())
    }
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

impl<T: Value> Value for Vec<T> {
    fn parse(text: &str) -> Option<Self> {
        if text.is_empty() || text.eq_ignore_ascii_case("none") {
            return Some(Vec::new());
        }
        text.split(',').map(|item| T::parse(item.trim())).collect()
    }
    fn show(&self) -> String {
        if self.is_empty() {
            return "none".into();
        }
        self.iter().map(T::show).collect::<Vec<_>>().join(",")
    }
    fn expected() -> String {
        format!("a comma-separated list, each item {}", T::expected())
    }
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

/// Keys are written with hyphens; underscores and capitals are forgiven.
pub fn key_of(field: &str) -> String {
    field.trim().to_lowercase().replace('_', "-")
}

pub fn check_range<T: Value>(
    field: &str,
    value: &T,
    low: f64,
    high: f64,
) -> Result<(), SettingError> {
    if value.numbers().iter().all(|number| (low..=high).contains(number)) {
        return Ok(());
    }
    let expected = format!("{} from {} to {}", T::expected(), low.show(), high.show());
    Err(SettingError::invalid(&key_of(field), value, expected))
}

/// A setting that holds one value for all, or one for each of `count`.
pub fn one_for_each<T: Value + Clone>(
    key: &str,
    values: &Vec<T>,
    count: usize,
) -> Result<Vec<T>, SettingError> {
    match &values[..] {
        [only] => Ok(vec![only.clone(); count]),
        _ if values.len() == count => Ok(values.clone()),
        _ => Err(SettingError::invalid(key, values, format!("one number, or {count}"))),
    }
}

/// Declares a struct of settings, each as `/// doc`, `name: Type = default => low..=high`.
///
/// The doc comment serves both rustdoc and `blockid list`. A `pub` struct also gets one builder
/// method for each setting; builders do not validate, so its users call `check` before working.
/// A `fixed` field after the struct is no setting: the method's name decides it.
#[macro_export]
macro_rules! settings {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[doc = $doc:literal])+ $field:ident: $type:ty = $default:expr
            $(=> $low:literal..=$high:literal)?,)*
    } $(fixed { $fixed:ident: $fixed_type:ty = $fixed_default:expr })?) => {
        $crate::common::settings::settings! { @declare $(#[$meta])* pub struct $name {
            $($(#[doc = $doc])+ $field: $type = $default $(=> $low..=$high)?,)*
        } $(fixed { $fixed: $fixed_type = $fixed_default })? }
        impl $name {
            $(
                $(#[doc = $doc])+
                #[doc = concat!("\n\nDefault: `", stringify!($default), "`.")]
                $(#[doc = concat!("Range: ", stringify!($low), " to ", stringify!($high), ".")])?
                #[must_use]
                pub fn $field(mut self, value: $type) -> Self {
                    self.$field = value;
                    self
                }
            )*
        }
    };
    ($(@declare)? $(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[doc = $doc:literal])+ $field:ident: $type:ty = $default:expr
            $(=> $low:literal..=$high:literal)?,)*
    } $(fixed { $fixed:ident: $fixed_type:ty = $fixed_default:expr })?) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        $vis struct $name {
            $(#[doc(hidden)] $(#[doc = $doc])+ pub $field: $type,)*
            $(#[doc(hidden)] pub $fixed: $fixed_type,)?
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* $($fixed: $fixed_default)? }
            }
        }

        impl $name {
            /// Refuses a value outside its range.
            #[doc(hidden)]
            pub fn check(&self) -> Result<(), $crate::common::settings::SettingError> {
                $($($crate::common::settings::check_range(
                    stringify!($field), &self.$field, f64::from($low), f64::from($high),
                )?;)?)*
                Ok(())
            }
        }

        impl $crate::common::settings::Settings for $name {
            fn settings(&self) -> Vec<$crate::common::settings::Setting> {
                vec![$($crate::common::settings::Setting {
                    key: $crate::common::settings::key_of(stringify!($field)),
                    value: $crate::common::settings::Value::show(&self.$field),
                    description: concat!($($doc),+).trim().to_owned(),
                },)*]
            }

            fn set(&mut self, key: &str, value: &str) -> Result<(), $crate::common::settings::SettingError> {
                use $crate::common::settings::{SettingError, Value, key_of};
                let key = key_of(key);
                $(if key == key_of(stringify!($field)) {
                    let Some(parsed) = <$type as Value>::parse(value.trim()) else {
                        let expected = <$type as Value>::expected();
                        return Err(SettingError::Invalid { key, value: value.to_owned(), expected });
                    };
                    let mut changed = self.clone();
                    changed.$field = parsed;
                    changed.check()?;
                    *self = changed;
                    return Ok(());
                })*
                let known = self.settings().into_iter().map(|setting| setting.key);
                Err($crate::common::suggest::UnknownName::new("setting", &key, known).into())
            }
        }
    };
}

/// Declares an enum that a setting can hold, each variant as `Variant = "name"`.
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $name {
            #[doc(hidden)]
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl $crate::common::settings::Value for $name {
            fn parse(text: &str) -> Option<Self> {
                let text = $crate::common::settings::key_of(text);
                [$(Self::$variant),+].into_iter().find(|choice| choice.name() == text)
            }
            fn show(&self) -> String {
                self.name().to_owned()
            }
            fn expected() -> String {
                format!("one of {}", [$($text),+].join(", "))
            }
        }
    };
}

/// Implements [`Settings`] for types that have none.
#[macro_export]
macro_rules! no_settings {
    ($($name:ty),+) => {
        $(impl $crate::Settings for $name {
            fn settings(&self) -> Vec<$crate::Setting> {
                Vec::new()
            }

            fn set(&mut self, key: &str, _: &str) -> Result<(), $crate::SettingError> {
                Err($crate::UnknownName::new("setting", key, [""; 0]).into())
            }
        })+
    };
}

pub use choice;
pub use no_settings;
pub use settings;

#[cfg(test)]
mod tests {
    use super::*;

    settings! {
        struct Example {
            /// Order of
            /// the filter.
            filter_order: usize = 2 => 1..=9,
            /// Poles.
            poles: Option<Vec<f64>> = None => 0.0..=1.0,
        }
    }

    #[test]
    fn listed_values_can_be_set_again() {
        let mut changed = Example::default();
        changed.set("Filter_Order", " 3").unwrap();
        changed.set("poles", "0.5, 1e-9").unwrap();
        let mut copy = Example::default();
        for setting in changed.settings() {
            copy.set(&setting.key, &setting.value).unwrap();
        }
        assert_eq!(copy, Example { filter_order: 3, poles: Some(vec![0.5, 1e-9]) });
        assert_eq!(copy.settings()[0].description, "Order of the filter.");
    }

    #[test]
    fn a_refusal_names_its_cause_and_changes_nothing() {
        let mut example = Example::default();
        let mut refusal = |key, value| example.set(key, value).unwrap_err().to_string();
        assert!(refusal("filter-order", "10").contains("from 1 to 9"));
        assert!(refusal("filter-order", "2.5").contains("a whole number"));
        assert!(refusal("poles", "nan").contains("`poles`"));
        assert!(refusal("pole", "1").contains("did you mean `poles`"));
        assert_eq!(example, Example::default());
    }
}
