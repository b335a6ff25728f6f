//! The built-in methods, which the harness is given.

use blockid_core::common::registry::{self, Entry};
use blockid_core::estimator::{Fit, FitError, Method};
use blockid_core::{Model, Record, UnknownName};
use blockid_read::{Log, ReadError};

/// Minimises a model's free-run error on some records, from its present parameters.
pub type Refine = fn(&Model, &[Record]) -> Result<Fit, FitError>;

/// The methods that a study may name.
#[derive(Clone, Copy)]
pub struct Catalogue {
    pub methods: &'static [Entry<dyn Method>],
    /// What the setting `refine=true` does.
    pub refine: Refine,
    /// Takes out of a log what is no measurement, and says so.
    pub screen: fn(&mut Log) -> Result<Vec<String>, ReadError>,
}

impl Catalogue {
    /// The method of this name, with its default settings.
    pub fn by_name(self, name: &str) -> Result<Box<dyn Method>, UnknownName> {
        Ok((registry::find(self.methods, "method", name)?.make)())
    }
}
