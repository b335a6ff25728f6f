//! From bytes to text whose lines end in LF or CRLF.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::ReadError;
use crate::error::unusable;

/// It copies nothing of a plain file.
pub fn decoded(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    // Old editors end a file with Ctrl-Z, and some loggers pad it with zeros.
    fn trimmed(text: &str) -> &str {
        text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}'])
    }
    // A log is nearly all ASCII, which says nothing of its encoding.
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    bytes
        .chunks(4096)
        .filter(|piece| !piece.is_ascii())
        .take(16)
        .for_each(|piece| _ = detector.feed(piece, false));
    // One degree sign is little to go by, so the guess leans to Western Europe. A byte-order mark overrules it.
    let text = match detector.guess(Some(b"fr"), Utf8Detection::Allow).decode(bytes).0 {
        Cow::Borrowed(text) => Cow::Borrowed(trimmed(text)),
        Cow::Owned(text) => trimmed(&text).to_owned().into(),
    };
    if text.contains('\0') {
        return unusable(
            "this is not a text file, nor a workbook or a Parquet, MATLAB, HDF5 or NumPy file, or else it is UTF-16 without a byte-order mark; save it as one of those, or as UTF-8",
        );
    }
    let has_bare_return =
        text.match_indices('\r').any(|(at, _)| text.as_bytes().get(at + 1) != Some(&b'\n'));
    Ok(if has_bare_return { with_line_feeds(&text).into() } else { text })
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

pub fn text_of(bytes: &[u8]) -> Result<String, ReadError> {
    Ok(with_line_feeds(&decoded(bytes)?))
}
