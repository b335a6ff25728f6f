//! What every layer may use: settings, registries, and words for messages.

pub mod files;
pub mod registry;
pub mod settings;
pub mod suggest;
pub mod testing;
pub mod text;
