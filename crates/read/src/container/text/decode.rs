//! From bytes to text whose lines end in LF or CRLF.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::ReadError;
use crate::error::unusable;

/// It copies nothing of a plain file.
pub fn decoded(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    // Old editors end a file with Ctrl-Z, and some loggers pad it with zeros.
    fn trimmed(text: &str) -> &str {
        text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}'])
    }
    let encoding = unmarked_encoding(bytes);
    let text = match str::from_utf8(bytes) {
        Ok(text) if encoding == UTF_8 => Cow::Borrowed(trimmed(text)),
        // `decode` follows a byte-order mark where there is one. A wrong code page can only garble a name.
        _ => trimmed(&if encoding == UTF_8 { WINDOWS_1252 } else { encoding }.decode(bytes).0)
            .to_owned()
            .into(),
    };
    if text.contains('\0') {
        return unusable(
            "this is not a text file, nor a workbook or a Parquet, MATLAB, HDF5 or NumPy file; save it as one of those",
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

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(512)];
    let mostly_zero = |first: usize| {
        let zeros = head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
        4 * zeros > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}
