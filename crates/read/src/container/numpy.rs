//! NumPy's npy, alone or in an npz.

use npyz::{DType, Endianness, NpyHeader, Order, TimeUnits, TypeChar, TypeStr};

use super::element::{Budget, COMPLEX, Element, Form, OTHER_TYPE};
use super::source::Source;
use crate::table::tree;
use crate::table::tree::Node;
use crate::{ReadError, Sheet};

pub const NAME: &str = "NumPy file";

/// Or why it is not read.
fn element(kind: &TypeStr) -> Result<Element, &'static str> {
    let tick = || {
        Ok(match kind.time_units().ok_or(OTHER_TYPE)? {
            TimeUnits::Nanosecond => 1,
            TimeUnits::Microsecond => 1_000,
            TimeUnits::Millisecond => 1_000_000,
            TimeUnits::Second => 1_000_000_000,
            TimeUnits::Minute => 60_000_000_000,
            TimeUnits::Hour => 3_600_000_000_000,
            TimeUnits::Day => 86_400_000_000_000,
            _ => return Err(OTHER_TYPE),
        })
    };
    let form = match kind.type_char() {
        TypeChar::Float => Form::Float,
        TypeChar::Int => Form::Signed,
        TypeChar::Uint => Form::Unsigned,
        TypeChar::Bool => Form::Bool,
        TypeChar::DateTime => Form::Stamp(tick()?),
        TypeChar::TimeDelta => Form::Duration(tick()?),
        TypeChar::ByteStr => Form::Text(1),
        TypeChar::UnicodeStr => Form::Text(4),
        TypeChar::Complex => return Err(COMPLEX),
        TypeChar::Object => {
            return Err(
                "it holds pickled Python objects, which are never opened; save it with dtype=float",
            );
        }
        _ => return Err(OTHER_TYPE),
    };
    Element::new(form, kind.num_bytes().unwrap_or(0), kind.endianness() == Endianness::Big)
        .ok_or(OTHER_TYPE)
}

fn node(mut bytes: &[u8], budget: &mut Budget) -> Result<Node, ReadError> {
    let cut_short = || ReadError::damaged(NAME)("it is cut short");
    // The header's length is checked here, and its depth, since the parser would trust both.
    let length = match bytes.get(6..12).ok_or_else(cut_short)? {
        [1, _, a, b, ..] => u32::from_le_bytes([*a, *b, 0, 0]),
        [_, _, rest @ ..] => u32::from_le_bytes(*rest.first_chunk().ok_or_else(cut_short)?),
        _ => 0,
    };
    let depths =
        bytes[10..].get(..length as usize).ok_or_else(cut_short)?.iter().scan(0, |depth, byte| {
            *depth += i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
            Some(*depth)
        });
    if length > 1 << 20 || depths.max() > Some(8) {
        return Err(ReadError::damaged(NAME)("its header is not valid"));
    }
    let header = match NpyHeader::from_reader(&mut bytes) {
        Ok(header) => header,
        Err(error) => return Ok(Node::unread(ReadError::damaged(NAME)(error).of_one_variable())),
    };
    let (shape, kind): (Vec<usize>, _) =
        (header.shape().iter().map(|length| *length as usize).collect(), header.dtype());
    let mut array = |part: &DType, offset: usize| {
        budget.spend(&shape)?;
        match (
            if let DType::Plain(plain) = part { element(plain) } else { Err(OTHER_TYPE) },
            kind.num_bytes(),
        ) {
            (Ok(element), Some(size)) => element
                .array(
                    bytes.get(offset..).unwrap_or_default(),
                    size,
                    &shape,
                    header.order() == Order::Fortran,
                )
                .ok_or_else(cut_short),
            (why, _) => Ok(Node::unread(why.err().unwrap_or(OTHER_TYPE))),
        }
    };
    let DType::Record(fields) = &kind else { return array(&kind, 0) };
    let mut members = Vec::new();
    let mut offset = 0usize;
    for field in fields {
        // A field without a name is padding.
        if !field.name.is_empty() {
            members.push((field.name.clone(), array(&field.dtype, offset)?));
        }
        offset = offset.saturating_add(field.dtype.num_bytes().unwrap_or(0));
    }
    Ok(Node::Fields(members))
}

pub fn read(source: &Source) -> Result<Sheet, ReadError> {
    tree::sheet(node(source.bytes, &mut Budget::default())?)
}

/// Each member is a name and its bytes.
pub fn archive(
    members: impl Iterator<Item = Result<(String, Vec<u8>), ReadError>>,
) -> Result<Sheet, ReadError> {
    let mut budget = Budget::default();
    let fields = members
        .map(|member| member.and_then(|(name, bytes)| Ok((name, node(&bytes, &mut budget)?))));
    Ok(Sheet { format: NAME, ..tree::sheet(Node::Fields(fields.collect::<Result<_, _>>()?))? })
}
