//! Names for contents, and for labels that must become files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

fn hexadecimal(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256.
pub fn digest(bytes: &[u8]) -> String {
    hexadecimal(Sha256::new_with_prefix(bytes))
}

pub fn file_digest(path: &Path) -> std::io::Result<String> {
    let mut file = File::open(path)?;
    let mut hash = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hexadecimal(hash)),
            count => hash.update(&buffer[..count]),
        }
    }
}

/// A label as a name that every file system, shell and `\includegraphics` takes. If that changes
/// it, the start of its digest keeps it apart from other labels.
pub fn file_name(label: &str) -> String {
    let words = label.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let readable = format!("{:.60}", words.collect::<Vec<_>>().join("-").to_lowercase());
    if readable == label {
        return readable;
    }
    format!("{readable}-{:.6}", digest(label.as_bytes())).trim_start_matches('-').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_become_harmless_and_distinct_names() {
        let long = "x".repeat(300);
        let labels = ["chen-h", "Chen-h", "chen:h", "../..", "/", "é", "-rf", &long, &long[1..]];
        let names = labels.map(file_name);
        assert_eq!(names[0], "chen-h");
        assert_eq!(names.iter().collect::<std::collections::HashSet<_>>().len(), labels.len());
        for name in names {
            assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'), "{name}");
            assert!((6..70).contains(&name.len()) && !name.starts_with('-'), "{name}");
        }
    }
}
