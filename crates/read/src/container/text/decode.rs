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
    // One degree sign is little to go by, so the guess leans to Western Europe. A byte-order mark
    // overrules it.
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

#[cfg(test)]
mod tests {
    use encoding_rs::{UTF_8, WINDOWS_1252};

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
