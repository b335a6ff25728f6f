//! Level 5, after MathWorks' "MAT-File Format". The `matfile` crate refuses a whole file for one `int32`
//! variable, and reads no structures.

use super::{Number, columns, damaged, word};
use crate::data::read::decode::LARGEST_FILE;
use crate::data::read::sheet::Column;
use crate::data::read::{ReadError, Sheet};

const ARRAY: usize = 14;
const COMPRESSED: usize = 15;
const DEEPEST: usize = 4;

/// The data elements that follow each other in some bytes.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    /// Its type and its contents.
    fn next(&mut self) -> Result<(usize, &'a [u8]), ReadError> {
        let word =
            |at| word(self.rest, at, self.big_endian).ok_or_else(|| damaged("it is cut short"));
        // A small element has its size in the upper half of its type.
        let (kind, size, from) = match word(0)? {
            small if small >> 16 > 0 => (small & 0xffff, small >> 16, 4),
            kind => (kind, word(4)?, 8),
        };
        let contents = self.rest[from..].get(..size).ok_or_else(|| damaged("it is cut short"))?;
        let end = if kind == COMPRESSED { from + size } else { (from + size).next_multiple_of(8) };
        self.rest = self.rest.get(end..).unwrap_or_default();
        Ok((kind, contents))
    }

    fn numbers(&mut self) -> Result<Vec<f64>, ReadError> {
        use Number::{Float, Signed, Unsigned};
        let (kind, bytes) = self.next()?;
        let number = match kind {
            1 | 3 | 5 => Signed(1 << (kind / 2)),
            2 | 4 | 6 => Unsigned(1 << (kind / 2 - 1)),
            7 => Float(4),
            9 => Float(8),
            12 => Signed(8),
            13 => Unsigned(8),
            _ => return Err(damaged("a variable has an unknown type")),
        };
        Ok(number.values(bytes, self.big_endian))
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|byte| *byte == 0).next().unwrap_or_default()).into()
}

/// The columns of a real array, or of the fields of a structure as `structure.field`.
fn variable(mut parts: Elements, path: &str, depth: usize) -> Result<Vec<Column>, ReadError> {
    const STRUCTURE: usize = 2;
    const COMPLEX: usize = 0x800;
    if parts.rest.is_empty() {
        return Ok(Vec::new());
    }
    let flags = word(parts.next()?.1, 0, parts.big_endian).unwrap_or(0);
    let (class, mut found) = (flags & 0xff, Vec::new());
    if class != STRUCTURE && (!(6..=15).contains(&class) || flags & COMPLEX > 0) {
        return Ok(found);
    }
    let (shape, name) = (parts.numbers()?, format!("{path}{}", text(parts.next()?.1)));
    match shape[..] {
        [1.0, 1.0] if class == STRUCTURE && depth < DEEPEST => {
            let length = parts.numbers()?.first().map_or(1, |length| *length as usize).max(1);
            for field in parts.next()?.1.chunks(length) {
                let inner = Elements { rest: parts.next()?.1, ..parts };
                found.extend(variable(inner, &format!("{name}.{}", text(field)), depth + 1)?);
            }
        }
        [rows, across] if class != STRUCTURE && rows * across > 0.0 => {
            let values = parts.numbers()?;
            if values.len() as f64 != rows * across {
                return Err(damaged("a variable's size does not match its values"));
            }
            found = columns(&name, rows as usize, &values);
        }
        _ => {}
    }
    Ok(found)
}

pub fn read(bytes: &[u8]) -> Result<Sheet, ReadError> {
    use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit as inflate;
    if bytes.starts_with(b"MATLAB 7.3") {
        return Err(damaged("version 7.3 is HDF5; save it with -v7"));
    }
    let big_endian = bytes.get(126..128) == Some(b"MI");
    let mut file = Elements { rest: bytes.get(128..).unwrap_or_default(), big_endian };
    let mut stored = Vec::new();
    while !file.rest.is_empty() {
        let (kind, contents) = file.next()?;
        // The first bytes of a compressed variable declare its size.
        let start = || inflate(contents, 64).unwrap_or_else(|partial| partial.output);
        let size = if kind == COMPRESSED {
            word(&start(), 4, big_endian).unwrap_or(0)
        } else {
            contents.len()
        };
        stored.push((kind, contents, size));
    }
    if stored.iter().map(|(.., size)| *size as u64).sum::<u64>() > LARGEST_FILE {
        return Err(ReadError::TooLargeUnpacked);
    }
    let mut found = Vec::new();
    for (kind, contents, size) in stored {
        let unpacked = (kind == COMPRESSED).then(|| inflate(contents, size + 64)).transpose();
        let unpacked = unpacked.map_err(|_| damaged("a variable cannot be unpacked"))?;
        let (kind, rest) = match &unpacked {
            Some(rest) => Elements { rest, big_endian }.next()?,
            None => (kind, contents),
        };
        if kind == ARRAY {
            found.extend(variable(Elements { rest, big_endian }, "", 0)?);
        }
    }
    Sheet::of_columns(found)
}
