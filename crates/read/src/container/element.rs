//! The binary forms of one element of an array.

use crate::container::source::check_cells;
use crate::table::tree::Node;
use crate::table::{Cell, Column};
use crate::time::Stamp;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Float,
    Signed,
    Unsigned,
    Bool,
    /// Ticks of so many nanoseconds: from 1970, or from nothing.
    Stamp(i128),
    Duration(i128),
    /// Text in characters of so many bytes, padded with zeros.
    Text(usize),
}

#[derive(Clone, Copy)]
pub struct Element {
    pub form: Form,
    pub width: usize,
    pub big_endian: bool,
}

impl Element {
    /// `None` for a width that it cannot have.
    pub fn new(form: Form, width: usize, big_endian: bool) -> Option<Self> {
        let fits = match form {
            Form::Float => [2, 4, 8].contains(&width),
            Form::Text(_) => width > 0,
            _ => (1..=8).contains(&width),
        };
        fits.then_some(Self { form, width, big_endian })
    }

    fn bits(self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    pub fn cell(self, bytes: &[u8]) -> Cell {
        if let Form::Text(size) = self.form {
            let codes = bytes
                .chunks_exact(size)
                .map(|code| self.bits(code) as u32)
                .take_while(|code| *code != 0);
            return match size {
                1 => Cell::of_text(&String::from_utf8_lossy(
                    &codes.map(|code| code as u8).collect::<Vec<_>>(),
                )),
                _ => Cell::of_text(&codes.filter_map(char::from_u32).collect::<String>()),
            };
        }
        let bits = self.bits(bytes);
        let spare = 64 - 8 * self.width;
        let signed = (bits << spare) as i64 >> spare;
        match (self.form, self.width) {
            (Form::Float, 2) => Cell::Number(half::f16::from_bits(bits as u16).to_f64()),
            (Form::Float, 4) => Cell::Number(f32::from_bits(bits as u32).into()),
            (Form::Float, _) => Cell::Number(f64::from_bits(bits)),
            (Form::Signed, _) => Cell::Number(signed as f64),
            (Form::Bool, _) => Cell::Bool(bits != 0),
            // NumPy's "not a time".
            (Form::Stamp(_) | Form::Duration(_), _) if signed == i64::MIN => Cell::Missing,
            (Form::Stamp(tick), _) => {
                Cell::Time(Stamp::since_1970(tick * i128::from(signed), false))
            }
            (Form::Duration(tick), _) => Cell::Time(Stamp::of_nanos(tick * i128::from(signed))),
            _ => Cell::Number(bits as f64),
        }
    }

    /// The array whose elements begin `size` bytes apart, as they do in a field of records. `None`
    /// if the bytes are too few.
    pub fn array(
        self,
        bytes: &[u8],
        size: usize,
        shape: &[usize],
        by_columns: bool,
    ) -> Option<Node> {
        let count = shape.iter().try_fold(1usize, |count, length| count.checked_mul(*length))?;
        if count > 0 && (count - 1).checked_mul(size)?.checked_add(self.width)? > bytes.len() {
            return None;
        }
        let cell = |place: usize| self.cell(&bytes[place * size..][..self.width]);
        if let (1, Cell::Text(text)) = (count, if count == 1 { cell(0) } else { Cell::Missing }) {
            return Some(Node::Text(text));
        }
        Some(Node::array(shape, by_columns, |first, stride, rows| {
            Column::of_cells("", (0..rows).map(|k| cell(first + k * stride)))
        }))
    }
}

/// The cells that a file may still unpack to.
#[derive(Default)]
pub struct Budget(usize);

impl Budget {
    /// Each variable counts for some cells too, since it takes memory however small it is.
    pub fn spend(&mut self, shape: &[usize]) -> Result<(), crate::ReadError> {
        self.0 = self
            .0
            .saturating_add(shape.iter().copied().fold(1, usize::saturating_mul))
            .saturating_add(64);
        check_cells(self.0)
    }
}

pub const COMPLEX: &str = "it is complex; save its real part, or its magnitude";
pub const SPARSE: &str = "it is sparse; save it as a full array";
pub const OTHER_TYPE: &str = "its type is not read; save it as floating-point numbers";
