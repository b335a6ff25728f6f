//! Plants, methods and experiments by name.

use crate::common::suggest::UnknownName;

/// One line of a registry.
pub struct Entry<T: ?Sized> {
    pub name: &'static str,
    pub summary: &'static str,
    /// Makes the item with its default settings.
    pub make: fn() -> Box<T>,
}

pub fn find<'a, T: ?Sized>(
    entries: &'a [Entry<T>],
    kind: &'static str,
    name: &str,
) -> Result<&'a Entry<T>, UnknownName> {
    let matching = entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name));
    matching.ok_or_else(|| UnknownName::new(kind, name, entries.iter().map(|entry| entry.name)))
}

impl<T: ?Sized> std::fmt::Debug for Entry<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
