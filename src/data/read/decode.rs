//! From a file to text with plain line feeds.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadError;

pub const LARGEST_FILE: u64 = 1 << 30;
pub const LONGEST_LINE: u64 = 1 << 20;

/// Reads in pieces, so that input past a limit is refused without reading the rest.
pub fn bytes_of(path: &Path) -> Result<Vec<u8>, ReadError> {
    let file = File::open(path)?;
    if file.metadata()?.len() > LARGEST_FILE {
        return Err(ReadError::TooLarge);
    }
    let (mut bytes, mut line) = (Vec::new(), 0);
    loop {
        let read = (&file).take(LONGEST_LINE).read_to_end(&mut bytes)?;
        if read == 0 {
            return Ok(bytes);
        }
        for byte in &bytes[bytes.len() - read..] {
            line = if matches!(byte, b'\n' | b'\r') { 0 } else { line + 1 };
            if line > LONGEST_LINE {
                return Err(ReadError::LineTooLong);
            }
        }
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(ReadError::TooLarge);
        }
    }
}

pub fn text_of(bytes: &[u8]) -> Result<String, ReadError> {
    // `decode` follows a byte-order mark where there is one.
    let (text, ..) = unmarked_encoding(bytes).decode(bytes);
    // Old editors end a file with Ctrl-Z, and some loggers pad it with zeros.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(ReadError::NotText);
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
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
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // A wrong code page can only garble a name, never a number.
        _ => WINDOWS_1252,
    }
}
