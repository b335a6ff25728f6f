//! MATLAB files of levels 4 and 5. A vector is a column under its own name; a matrix `u` gives `u1`, `u2`, ….

use matfile::{MatFile, NumericData};

use super::decode::LARGEST_FILE;
use super::sheet::Column;
use super::{ReadError, Sheet};

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::Damaged { format: "MATLAB file", cause: cause.to_string() }
}

fn word(bytes: &[u8], at: usize, big_endian: bool) -> Option<usize> {
    let bytes = *bytes.get(at..)?.first_chunk()?;
    Some(if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) } as usize)
}

/// Samples run along the longer side.
fn columns(name: &str, rows: usize, values: &[f64]) -> Vec<Column> {
    let across = values.len().checked_div(rows).unwrap_or(0);
    let (count, samples) = (rows.min(across), rows.max(across));
    let column = |j: usize| {
        let signal = (0..samples)
            .map(|k| values[if rows >= across { j * rows + k } else { k * rows + j }])
            .collect();
        Column::of_numbers(
            if count == 1 { name.to_owned() } else { format!("{name}{}", j + 1) },
            signal,
        )
    };
    (0..count).filter(|_| samples > 1).map(column).collect()
}

pub fn level_5(bytes: &[u8]) -> Result<Sheet, ReadError> {
    if bytes.starts_with(b"MATLAB 7.3") {
        return Err(damaged("version 7.3 is HDF5; save it with -v7"));
    }
    if unpacked_size(bytes) > LARGEST_FILE as usize {
        return Err(ReadError::TooLargeUnpacked);
    }
    let file = MatFile::parse(bytes).map_err(|_| damaged("its variables cannot be read"))?;
    let mut found = Vec::new();
    for array in file.arrays().iter().filter(|array| array.ndims() == 2) {
        macro_rules! real_values {
            ($($kind:ident),+) => {
                match array.data() {
                    NumericData::Double { real, imag: None } => real.clone(),
                    $(NumericData::$kind { real, imag: None } => real.iter().map(|x| *x as f64).collect(),)+
                    _ => continue,
                }
            };
        }
        let values = real_values!(Single, Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64);
        found.extend(columns(array.name(), array.size()[0], &values));
    }
    Sheet::of_columns(found)
}

/// By the size that each variable declares, which the first bytes of a compressed one give.
fn unpacked_size(bytes: &[u8]) -> usize {
    const COMPRESSED: usize = 15;
    let (big_endian, mut at, mut total) = (bytes.get(126..128) == Some(b"MI"), 128, 0);
    while let Some((kind, size)) = word(bytes, at, big_endian).zip(word(bytes, at + 4, big_endian))
    {
        let inflate = || {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&bytes[at + 8..], 64)
                .unwrap_or_else(|partial| partial.output)
        };
        total +=
            if kind == COMPRESSED { word(&inflate(), 4, big_endian).unwrap_or(0) } else { size };
        at += 8 + size;
    }
    total
}

/// Each variable is five words (type, rows, columns, whether complex, length of the name), its name and
/// its values. The digits of the type give the byte order, the precision, and whether it is numeric.
pub fn level_4(mut bytes: &[u8]) -> Result<Sheet, ReadError> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let big_endian = word(bytes, 0, false).is_some_and(|kind| kind > 52);
        let header: Option<Vec<usize>> = (0..5).map(|i| word(bytes, 4 * i, big_endian)).collect();
        let Some(&[kind, rows, across, complex @ 0..2, name]) = header.as_deref() else {
            return Err(damaged("a variable's header is not valid"));
        };
        let precision = kind / 10 % 10;
        let width = *[8, 4, 4, 2, 2, 1]
            .get(precision)
            .ok_or_else(|| damaged("a variable has an unknown type"))?;
        let size = rows.saturating_mul(across).saturating_mul(width * (1 + complex));
        bytes = &bytes[20..];
        let (Some(name), Some(data)) = (bytes.split_off(..name), bytes.split_off(..size)) else {
            return Err(damaged("it is cut short"));
        };
        let value = |cell: &[u8]| {
            let bits = (0..width).fold(0u64, |bits, i| {
                bits << 8 | u64::from(cell[if big_endian { i } else { width - 1 - i }])
            });
            match precision {
                0 => f64::from_bits(bits),
                1 => f32::from_bits(bits as u32).into(),
                2 => (bits as i32).into(),
                3 => (bits as i16).into(),
                _ => bits as f64,
            }
        };
        if kind % 10 == 0 && complex == 0 {
            found.extend(columns(
                String::from_utf8_lossy(name).trim_end_matches('\0'),
                rows,
                &data.chunks(width).map(value).collect::<Vec<_>>(),
            ));
        }
    }
    Sheet::of_columns(found)
}
