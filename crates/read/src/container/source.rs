//! The bytes of a file, and the limits on them.

use crate::ReadError;

/// The size of the largest file, in bytes, packed or unpacked.
pub const LARGEST_FILE: u64 = 1 << 30;

pub const LONGEST_LINE: usize = 1 << 20;

/// The most cells of a table: as many doubles as the largest file could hold.
const MOST_CELLS: usize = 1 << 27;

/// A file's bytes, with what the user asked for.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub(super) bytes: &'a [u8],
    /// The file's name, in lower case.
    pub(super) name: &'a str,
    pub(super) worksheet: Option<&'a str>,
    /// Whether another sheet will do if that one is not there.
    pub(super) is_preference: bool,
    pub(super) is_unpacked: bool,
}

pub fn too_large(when: &str) -> ReadError {
    ReadError::TooLarge(format!(
        "{when}the file is larger than the limit of {} MB",
        LARGEST_FILE >> 20
    ))
}

pub fn check_cells(count: usize) -> Result<(), ReadError> {
    let refusal = || {
        ReadError::TooLarge(format!(
            "unpacked, the file is larger than the limit of {MOST_CELLS} cells"
        ))
    };
    if count <= MOST_CELLS { Ok(()) } else { Err(refusal()) }
}
