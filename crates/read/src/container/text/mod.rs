//! Text with a delimiter.

mod decode;
mod delimited;
mod delimiter;
mod serial;

pub use decode::text_of;
use delimited::table;
pub use delimiter::comment_in;

use super::source::Source;
use crate::error::unusable;
use crate::{ReadError, Sheet};

pub fn read(source: &Source) -> Result<Sheet, ReadError> {
    let text = decode::decoded(source.bytes)?;
    let start: String = text.chars().take(400).filter(|c| !c.is_whitespace()).take(9).collect();
    for (marks, kind) in [
        (&["{\"", "[{", "[[", "[\""][..], "JSON"),
        (&["<?xml", "<!doctype", "<html"], "XML or HTML"),
    ] {
        if marks.iter().any(|mark| start.to_lowercase().starts_with(mark)) {
            return unusable(format!("this is {kind}, which is not read; save its table as CSV"));
        }
    }
    serial::read(&text).unwrap_or_else(|| table(&text))
}
