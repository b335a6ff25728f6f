//! Level 5, after MathWorks' "MAT-File Format". The `matfile` crate refuses a whole file for one
//! `int32` variable, and reads no structures.

use super::bytes::{damaged, word};
use crate::container::element::{Budget, COMPLEX, Element, Form, SPARSE};
use crate::container::source::{LARGEST_FILE, Source, too_large};
use crate::table::tree;
use crate::table::tree::Node;
use crate::{ReadError, Sheet};

const ARRAY: usize = 14;
const COMPRESSED: usize = 15;
const DEEPEST: usize = 8;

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

    /// How its numbers are stored, and their bytes.
    fn numbers(&mut self) -> Result<(Element, &'a [u8]), ReadError> {
        use Form::{Float, Signed, Unsigned};
        let (kind, bytes) = self.next()?;
        let (form, width) = match kind {
            1 | 3 | 5 => (Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (Unsigned, 1 << (kind / 2 - 1)),
            7 => (Float, 4),
            9 => (Float, 8),
            12 => (Signed, 8),
            13 => (Unsigned, 8),
            16..=18 => (Unsigned, 1 << (kind - 16)),
            _ => return Err(damaged("a variable has an unknown type")),
        };
        Ok((Element { form, width, big_endian: self.big_endian }, bytes))
    }

    fn counts(&mut self) -> Result<Vec<usize>, ReadError> {
        let (element, bytes) = self.numbers()?;
        let count = |bytes| element.cell(bytes).number().unwrap_or(0.0) as usize;
        Ok(bytes.chunks_exact(element.width).take(64).map(count).collect())
    }

    fn inner(&mut self, budget: &mut Budget, depth: usize) -> Result<Node, ReadError> {
        Ok(variable(
            Elements { rest: self.next()?.1, big_endian: self.big_endian },
            budget,
            depth + 1,
        )?
        .1)
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|byte| *byte == 0).next().unwrap_or_default()).into()
}

/// Its name and its contents.
fn variable(
    mut parts: Elements,
    budget: &mut Budget,
    depth: usize,
) -> Result<(String, Node), ReadError> {
    const IS_COMPLEX: usize = 0x800;
    const IS_LOGICAL: usize = 0x200;
    const OPAQUE: usize = 17;
    budget.spend(&[])?;
    if parts.rest.is_empty() || depth > DEEPEST {
        return Ok((String::new(), Node::Columns(Vec::new())));
    }
    let flags = word(parts.next()?.1, 0, parts.big_endian).unwrap_or(0);
    // An object of a newer class has no shape, but its name, the name of its type system, and its
    // class.
    if flags & 0xff == OPAQUE {
        let name = text(parts.next()?.1);
        let _ = parts.next()?;
        let class = text(parts.next()?.1);
        return Ok((name, Node::object(&class)));
    }
    let shape = parts.counts()?;
    let name = text(parts.next()?.1);
    let count = shape.iter().copied().fold(1, usize::saturating_mul);
    let node = match flags & 0xff {
        1 => Node::List((0..count).map(|_| parts.inner(budget, depth)).collect::<Result<_, _>>()?),
        2 => {
            let length = parts.counts()?.first().map_or(1, |length| *length).max(1);
            let names: Vec<String> = parts.next()?.1.chunks(length).map(text).collect();
            let mut item = || {
                names
                    .iter()
                    .map(|name| Ok((name.clone(), parts.inner(budget, depth)?)))
                    .collect::<Result<_, ReadError>>()
                    .map(Node::Fields)
            };
            match count {
                1 => item()?,
                _ => Node::List(
                    (0..if names.is_empty() { 0 } else { count })
                        .map(|_| item())
                        .collect::<Result<_, _>>()?,
                ),
            }
        }
        3 => Node::object(&text(parts.next()?.1)),
        4 if count > 0 => {
            let (element, bytes) = parts.numbers()?;
            // Each row of a matrix of characters is a text, and is stored with the others in
            // between.
            let rows = shape[0].min(bytes.len());
            let row = |k: usize| {
                let letters: Vec<u8> = bytes
                    .chunks_exact(element.width)
                    .skip(k)
                    .step_by(rows)
                    .flatten()
                    .copied()
                    .collect();
                let cell =
                    Element { form: Form::Text(element.width), width: letters.len(), ..element }
                        .cell(&letters);
                Node::Text(cell.text().into())
            };
            budget.spend(&[rows, 64])?;
            if rows == 1 { row(0) } else { Node::List((0..rows).map(row).collect()) }
        }
        5 => Node::unread(SPARSE),
        6..=15 if flags & IS_COMPLEX > 0 => Node::unread(COMPLEX),
        6..=15 if count > 0 => {
            let (element, bytes) = parts.numbers()?;
            let wrong_size = || damaged("a variable's size does not match its values");
            if bytes.len() / element.width != count {
                return Err(wrong_size());
            }
            budget.spend(&shape)?;
            let form = if flags & IS_LOGICAL > 0 { Form::Bool } else { element.form };
            Element { form, ..element }
                .array(bytes, element.width, &shape, true)
                .ok_or_else(wrong_size)?
        }
        _ => Node::Columns(Vec::new()),
    };
    Ok((name, node))
}

pub fn read(source: &Source) -> Result<Sheet, ReadError> {
    use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit as inflate;
    let bytes = source.bytes;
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
        return Err(too_large("unpacked, "));
    }
    let mut variables = Vec::new();
    let mut budget = Budget::default();
    for (kind, contents, size) in stored {
        let unpacked = (kind == COMPRESSED).then(|| inflate(contents, size + 64)).transpose();
        let unpacked = unpacked.map_err(|_| damaged("a variable cannot be unpacked"))?;
        let (kind, rest) = match &unpacked {
            Some(rest) => Elements { rest, big_endian }.next()?,
            None => (kind, contents),
        };
        if kind == ARRAY {
            // The one without a name is MATLAB's own store for objects.
            variables.extend(
                Some(variable(Elements { rest, big_endian }, &mut budget, 0)?)
                    .filter(|(name, _)| !name.is_empty()),
            );
        }
    }
    tree::sheet(Node::Fields(variables))
}
