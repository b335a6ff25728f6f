//! MATLAB's level 4: a row of plain matrices.

use super::bytes::{damaged, word};
use crate::container::element::{Budget, COMPLEX, Element, Form, SPARSE};
use crate::container::source::Source;
use crate::table::tree;
use crate::table::tree::Node;
use crate::{ReadError, Sheet};

pub fn is_level_4(source: &Source) -> bool {
    source.name.ends_with(".mat") && source.bytes.iter().take(6).any(|byte| *byte == 0)
}

/// Each variable is five words (type, rows, columns, whether complex, length of the name), its name
/// and its values. The digits of the type give the byte order, the precision, and whether it is
/// numeric.
pub fn level_4(source: &Source) -> Result<Sheet, ReadError> {
    use Form::{Float, Signed, Unsigned};
    let mut bytes = source.bytes;
    let mut variables = Vec::new();
    let mut budget = Budget::default();
    while !bytes.is_empty() {
        let big_endian = word(bytes, 0, false).is_some_and(|kind| kind > 52);
        let header: Option<Vec<usize>> = (0..5).map(|i| word(bytes, 4 * i, big_endian)).collect();
        let Some(&[kind, rows, across, complex @ 0..2, name]) = header.as_deref() else {
            return Err(damaged("a variable's header is not valid"));
        };
        let forms =
            [(Float, 8), (Float, 4), (Signed, 4), (Signed, 2), (Unsigned, 2), (Unsigned, 1)];
        let &(form, width) =
            forms.get(kind / 10 % 10).ok_or_else(|| damaged("a variable has an unknown type"))?;
        let size = rows.saturating_mul(across).saturating_mul(width * (1 + complex));
        bytes = &bytes[20..];
        let (Some(name), Some(data)) = (bytes.split_off(..name), bytes.split_off(..size)) else {
            return Err(damaged("it is cut short"));
        };
        budget.spend(&[rows, across])?;
        let node = match (kind % 10, complex) {
            (0, 0) => Element { form, width, big_endian }.array(data, width, &[rows, across], true),
            (0, _) => Some(Node::unread(COMPLEX)),
            (2, _) => Some(Node::unread(SPARSE)),
            _ => None,
        };
        variables.extend(
            node.map(|node| {
                (String::from_utf8_lossy(name).trim_end_matches('\0').to_owned(), node)
            }),
        );
    }
    tree::sheet(Node::Fields(variables))
}
