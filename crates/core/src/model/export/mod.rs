//! A model as a program in another language. The exports leave out its band and its noise model.

mod c;
#[cfg(feature = "fmu")]
mod fmu;
mod listing;
mod ours;
mod python;

pub use c::CSource;
#[cfg(feature = "fmu")]
pub use fmu::Fmu;
pub use ours::is_export;

use super::Model;

impl Model {
    /// The state at rest, if it is not zero.
    fn rest_state(&self) -> &[f64] {
        if self.rest.len() == self.block.states() { &self.rest } else { &[] }
    }
}

/// A name that every language takes, and that begins with a letter.
fn identifier(name: &str) -> String {
    let ascii: String =
        name.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if ascii.starts_with(|c: char| c.is_ascii_alphabetic()) {
        ascii
    } else {
        format!("model_{ascii}")
    }
}
