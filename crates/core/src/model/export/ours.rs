//! Telling our own exports from a user's files.

/// Whether this or an earlier release exported a file with these contents.
#[doc(hidden)]
pub fn is_export(bytes: &[u8]) -> bool {
    #[cfg(feature = "fmu")]
    if super::fmu::is_ours(bytes) {
        return true;
    }
    ["/* ", r#"""""#]
        .iter()
        .filter_map(|opening| bytes.strip_prefix(opening.as_bytes()))
        .any(|comment| comment.starts_with(b"A model exported by blockid"))
}
