//! What the levels of the MAT format share.

use crate::ReadError;

pub const NAME: &str = "MATLAB file";

pub fn damaged(cause: &str) -> ReadError {
    ReadError::damaged(NAME)(cause)
}

pub fn word(bytes: &[u8], at: usize, big_endian: bool) -> Option<usize> {
    let bytes = *bytes.get(at..)?.first_chunk()?;
    Some(if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) } as usize)
}
