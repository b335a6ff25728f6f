//! Values that options and keywords take.

use blockid_core::UnknownName;
use blockid_read::Reader;
use clap::ValueEnum;

use super::Failure;

/// The value of a `--set`.
#[derive(Clone)]
pub struct Assignment {
    /// The text before the `=`.
    pub key: String,
    /// The text after it.
    pub value: String,
}

impl std::str::FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
        Ok(Self { key: key.trim().to_owned(), value: value.to_owned() })
    }
}

/// The value of an option, from its name on the command line.
pub fn chosen<T: ValueEnum>(kind: &'static str, name: &str) -> Result<T, Failure> {
    let known = T::value_variants().iter().filter_map(T::to_possible_value);
    let known = known.map(|value| value.get_name().to_owned());
    T::from_str(name, true).map_err(|_| UnknownName::new(kind, name, known).into())
}

/// One that treats gaps in the way of this name.
pub fn reader(gaps: &str) -> Result<Reader, Failure> {
    Ok(Reader::new().gaps(chosen("treatment of gaps", gaps)?))
}
