//! What every layer may use: settings, registries, and words for messages.

pub mod registry;
pub mod settings;
pub mod suggest;
#[cfg(test)]
pub mod testing;
pub mod text;
