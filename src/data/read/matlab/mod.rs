//! MATLAB files of levels 4 and 5. A vector is a column under its own name; a matrix `u` gives `u1`, `u2`, ….

mod level_5;

pub use level_5::read as level_5;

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

/// A way to store a number, with its bytes.
#[derive(Clone, Copy)]
enum Number {
    Float(usize),
    Signed(usize),
    Unsigned(usize),
}

impl Number {
    fn width(self) -> usize {
        let (Self::Float(width) | Self::Signed(width) | Self::Unsigned(width)) = self;
        width
    }

    fn values(self, bytes: &[u8], big_endian: bool) -> Vec<f64> {
        let width = self.width();
        let value = |cell: &[u8]| {
            let byte = |i| u64::from(cell[if big_endian { i } else { width - 1 - i }]);
            let (bits, spare) = ((0..width).fold(0, |bits, i| bits << 8 | byte(i)), 64 - 8 * width);
            match self {
                Self::Float(4) => f32::from_bits(bits as u32).into(),
                Self::Float(_) => f64::from_bits(bits),
                Self::Signed(_) => ((bits << spare) as i64 >> spare) as f64,
                Self::Unsigned(_) => bits as f64,
            }
        };
        bytes.chunks_exact(width).map(value).collect()
    }
}

/// Each variable is five words (type, rows, columns, whether complex, length of the name), its name and
/// its values. The digits of the type give the byte order, the precision, and whether it is numeric.
pub fn level_4(mut bytes: &[u8]) -> Result<Sheet, ReadError> {
    use Number::{Float, Signed, Unsigned};
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let big_endian = word(bytes, 0, false).is_some_and(|kind| kind > 52);
        let header: Option<Vec<usize>> = (0..5).map(|i| word(bytes, 4 * i, big_endian)).collect();
        let Some(&[kind, rows, across, complex @ 0..2, name]) = header.as_deref() else {
            return Err(damaged("a variable's header is not valid"));
        };
        let numbers = [Float(8), Float(4), Signed(4), Signed(2), Unsigned(2), Unsigned(1)];
        let number =
            numbers.get(kind / 10 % 10).ok_or_else(|| damaged("a variable has an unknown type"))?;
        let size = rows.saturating_mul(across).saturating_mul(number.width() * (1 + complex));
        bytes = &bytes[20..];
        let (Some(name), Some(data)) = (bytes.split_off(..name), bytes.split_off(..size)) else {
            return Err(damaged("it is cut short"));
        };
        if kind % 10 == 0 && complex == 0 {
            found.extend(columns(
                String::from_utf8_lossy(name).trim_end_matches('\0'),
                rows,
                &number.values(data, big_endian),
            ));
        }
    }
    Sheet::of_columns(found)
}
