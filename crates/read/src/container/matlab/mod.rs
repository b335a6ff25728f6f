//! MATLAB files of levels 4 and 5. Version 7.3 is HDF5.

mod bytes;
mod level_4;
mod level_5;

pub use bytes::NAME;
pub use level_4::{is_level_4, level_4};
pub use level_5::read as level_5;

use super::source::Source;

/// The text at its start is free, so it is known by its version and byte order.
pub fn is_level_5(source: &Source) -> bool {
    matches!(source.bytes.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI"))
        || source.bytes.starts_with(b"MATLAB 5.0 MAT-file")
}
