//! From bytes to text whose lines end in LF or CRLF.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::ReadError;
use crate::error::unusable;

/// It copies nothing of a plain file.
pub fn decoded(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    // Old editors end a file with Ctrl-Z, and some loggers pad it with zeros.
    fn trimmed(text: &str) -> &str {
        text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}'])
    }
    // A log is nearly all ASCII, which says nothing of its encoding.
    let telling = &bytes[Encoding::ascii_valid_up_to(bytes)..];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&telling[..telling.len().min(1 << 16)], false);
    // A few units are too little to tell code pages apart: `µs` and `µm` pass for Chinese. So
    // Windows-1252 is the only one. A byte-order mark overrules the guess.
    let is_utf_8 = detector.guess(None, Utf8Detection::Allow) == UTF_8;
    let text = match if is_utf_8 { UTF_8 } else { WINDOWS_1252 }.decode(bytes).0 {
        Cow::Borrowed(text) => Cow::Borrowed(trimmed(text)),
        Cow::Owned(text) => trimmed(&text).to_owned().into(),
    };
    // A logger may leave a stray zero in a cell, which then spoils only that cell.
    let is_control = |c: &char| c.is_control() && !c.is_whitespace();
    let has_zeros = text.contains('\0');
    if has_zeros && 100 * text.chars().filter(is_control).count() > text.len() {
        return unusable(
            "this is UTF-16 without a byte-order mark, or else not a text file, nor a workbook or a Parquet, MATLAB, HDF5 or NumPy file; save it as UTF-8, or as one of those",
        );
    }
    let text = if has_zeros { text.replace('\0', "\u{fffd}").into() } else { text };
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

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn the_few_accents_and_units_of_a_header_survive_in_either_encoding() {
        let names = [
            "T (°C)",
            "T [°F]",
            "angle °",
            "gap (µm)",
            "µS/cm",
            "flow (m³/h)",
            "area m²",
            "Température",
            "débit",
            "Füllstand",
            "Öffnung",
            "Größe",
            "Presión",
            "Válvula",
            "Pressão",
            "Nivå",
            "Trykk på røret",
            "±5 V",
            "cost (€)",
            "O₂",
            "‰",
            "½ open",
            "T1 °C;T2 °C;Durchfluß m³/h",
            "level – tank",
            "N·m",
            "Å",
            "ºC",
            "£/h",
            "Time [µs],x [µm]",
            "µA,µV",
            "a [‰],b [‰]",
            "Määrä,Säätö",
        ];
        let mut misread = Vec::new();
        for name in names {
            let text = format!("t,{name},y\n{}", "0,1.5,2\n".repeat(1000));
            for encoding in [UTF_8, WINDOWS_1252] {
                let (bytes, _, is_lossy) = encoding.encode(&text);
                if !is_lossy && decoded(&bytes).unwrap() != text {
                    misread.push((name, encoding.name()));
                }
            }
        }
        assert_eq!(misread, []);
    }
}
