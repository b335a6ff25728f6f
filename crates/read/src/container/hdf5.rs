//! HDF5, and MATLAB's version 7.3, which is HDF5 with its dimensions reversed and a class on each
//! variable.

use std::collections::HashMap;

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, Group, Object};

use super::element::{Budget, COMPLEX, Element, Form, OTHER_TYPE, SPARSE};
use super::matlab;
use super::source::{LARGEST_FILE, Source, too_large};
use crate::table::tree::Node;
use crate::table::{Cell, Column, tree};
use crate::{ReadError, Sheet};

pub const NAME: &str = "HDF5 file";
const DEEPEST: usize = 8;
/// Links can form loops, so the objects that are visited are counted.
const MOST_OBJECTS: usize = 200_000;

pub fn is_it(source: &Source) -> bool {
    let marked = |at: &usize| {
        source.bytes.get(*at..).is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n"))
    };
    [0, 512, 1024, 2048, 4096].iter().any(marked) || source.bytes.starts_with(b"MATLAB 7.3")
}

fn damaged(error: hdf5_pure::Error) -> ReadError {
    ReadError::damaged(NAME)(error)
}

fn text<'a>(attributes: &'a HashMap<String, AttrValue>, names: &[&str]) -> Option<&'a str> {
    names.iter().find_map(|name| attributes.get(*name)?.as_str())
}

fn number(attribute: &AttrValue) -> Option<f64> {
    attribute.as_f64().or(attribute.as_i64().map(|x| x as f64))
}

fn element(kind: &Datatype) -> Option<Element> {
    let of = |form, size: &u32, order: &DatatypeByteOrder| {
        Element::new(form, *size as usize, *order == DatatypeByteOrder::BigEndian)
    };
    match kind {
        Datatype::FloatingPoint { size, byte_order, .. } => of(Form::Float, size, byte_order),
        Datatype::FixedPoint { size, byte_order, layout } => {
            of(if layout.signed { Form::Signed } else { Form::Unsigned }, size, byte_order)
        }
        Datatype::String { size, .. } => Element::new(Form::Text(1), *size as usize, false),
        // h5py saves booleans in this way.
        Datatype::Enumeration { base_type, members, .. }
            if members.len() == 2 && members[0].name == "FALSE" =>
        {
            element(base_type).map(|base| Element { form: Form::Bool, ..base })
        }
        Datatype::Enumeration { base_type, .. } => element(base_type),
        _ => None,
    }
}

#[derive(Default)]
struct Walk {
    is_matlab: bool,
    budget: Budget,
    objects: usize,
    bytes: u64,
}

impl Walk {
    fn enter(&mut self, depth: usize) -> Result<bool, ReadError> {
        self.objects += 1;
        let refusal = || {
            ReadError::TooLarge(format!("it has more than the limit of {MOST_OBJECTS} variables"))
        };
        if self.objects > MOST_OBJECTS { Err(refusal()) } else { Ok(depth <= DEEPEST) }
    }

    fn group(&mut self, group: &Group, depth: usize) -> Result<Node, ReadError> {
        if !self.enter(depth)? {
            return Ok(Node::Fields(Vec::new()));
        }
        let attributes = group.attrs().unwrap_or_default();
        match text(&attributes, &["MATLAB_class"]) {
            _ if attributes.contains_key("MATLAB_sparse") => return Ok(Node::unread(SPARSE)),
            _ if attributes.contains_key("pandas_type") => {
                return Ok(Node::unread("it is a pandas store; save it with to_parquet or to_csv"));
            }
            Some(class) if class != "struct" => return Ok(Node::object(class)),
            _ => {}
        }
        let mut fields = Vec::new();
        let mut listed = Vec::new();
        for name in group.datasets().map_err(damaged)? {
            let dataset = group.dataset(&name).map_err(damaged)?;
            // A field of an array of structures has a reference for each element, and no class of
            // its own.
            let is_listed = self.is_matlab
                && text(&dataset.attrs().unwrap_or_default(), &["MATLAB_class"]).is_none();
            match self.dataset(&dataset, depth + 1)? {
                Node::List(items) if is_listed => listed.push((name, items.into_iter())),
                node => fields.push((name, node)),
            }
        }
        if let Some(count) = listed.first().map(|(_, items)| items.len()) {
            let item = |_| {
                Node::Fields(
                    listed
                        .iter_mut()
                        .filter_map(|(name, items)| Some((name.clone(), items.next()?)))
                        .collect(),
                )
            };
            return Ok(Node::List((0..count).map(item).collect()));
        }
        // MATLAB keeps what is referred to under names that begin with #.
        for name in
            group.groups().map_err(damaged)?.into_iter().filter(|name| !name.starts_with('#'))
        {
            let inner = self.group(&group.group(&name).map_err(damaged)?, depth + 1)?;
            fields.push((name, inner));
        }
        // A sample time may be an attribute.
        let mut facts: Vec<_> = attributes
            .iter()
            .filter_map(|(name, value)| Some((name.clone(), number(value)?)))
            .collect();
        facts.sort_by(|a, b| a.0.cmp(&b.0));
        fields.extend(facts.into_iter().map(|(name, value)| {
            (name, Node::Columns(vec![Column::of_cells("", [Cell::Number(value)])]))
        }));
        Ok(Node::Fields(fields))
    }

    fn dataset(&mut self, dataset: &Dataset, depth: usize) -> Result<Node, ReadError> {
        let attributes = dataset.attrs().unwrap_or_default();
        let kind = dataset.datatype().map_err(damaged)?;
        let mut shape: Vec<usize> =
            dataset.shape().map_err(damaged)?.into_iter().map(|length| length as usize).collect();
        let class = text(&attributes, &["MATLAB_class"]).unwrap_or_default();
        if !self.enter(depth)? || attributes.contains_key("MATLAB_empty") {
            return Ok(Node::Columns(Vec::new()));
        }
        if attributes.contains_key("MATLAB_object_decode") {
            return Ok(Node::object(class));
        }
        if shape.iter().filter(|length| **length > 1).count() > 2 {
            return Ok(Node::array(&shape, false, |_, _, _| Column::default()));
        }
        self.budget.spend(&shape)?;
        let size = dataset.element_size().map_err(damaged)?;
        let chunk = dataset
            .chunk_shape()
            .map_err(damaged)?
            .unwrap_or_default()
            .into_iter()
            .fold(size, u64::saturating_mul);
        self.bytes = self.bytes.saturating_add(
            shape.iter().map(|length| *length as u64).fold(size, u64::saturating_mul),
        );
        if self.bytes.max(chunk) > LARGEST_FILE {
            return Err(too_large("unpacked, "));
        }
        if self.is_matlab {
            shape.reverse();
        }
        let is_matlab = self.is_matlab;
        let cut_short = || ReadError::damaged(NAME)("a variable is cut short");
        let array = |bytes: &[u8], kind: &Datatype| match element(kind) {
            Some(element) => {
                let form = if class == "logical" { Form::Bool } else { element.form };
                Element { form, ..element }
                    .array(bytes, size as usize, &shape, is_matlab)
                    .ok_or_else(cut_short)
            }
            None => Ok(Node::unread(OTHER_TYPE)),
        };
        let mut node = match &kind {
            Datatype::Reference { .. } if is_matlab => {
                let item = |object: Object| match object {
                    Object::Group(group) => self.group(&group, depth + 1),
                    Object::Dataset(inner) => self.dataset(&inner, depth + 1),
                    _ => Ok(Node::unread(OTHER_TYPE)),
                };
                Node::List(
                    dataset
                        .dereference()
                        .map_err(damaged)?
                        .into_iter()
                        .map(item)
                        .collect::<Result<_, _>>()?,
                )
            }
            Datatype::VariableLength { is_string: true, .. } => {
                match &dataset.read_string().map_err(damaged)?[..] {
                    [only] => Node::Text(only.clone()),
                    texts => Node::Columns(vec![Column::of_cells(
                        "",
                        texts.iter().map(|text| Cell::of_text(text)),
                    )]),
                }
            }
            Datatype::Compound { members, .. }
                if members.len() == 2
                    && ["real", "r"].contains(&&*members[0].name)
                    && ["imag", "i"].contains(&&*members[1].name) =>
            {
                Node::unread(COMPLEX)
            }
            Datatype::Compound { members, .. } => {
                self.budget.spend(&[&shape[..], &[members.len()]].concat())?;
                let bytes = dataset.read_raw().map_err(damaged)?;
                let field = |member: &hdf5_pure::CompoundMember| {
                    Ok((
                        member.name.clone(),
                        array(
                            bytes.get(member.byte_offset as usize..).unwrap_or_default(),
                            &member.datatype,
                        )?,
                    ))
                };
                Node::Fields(members.iter().map(field).collect::<Result<_, ReadError>>()?)
            }
            _ if class == "char" => {
                Node::Text(String::from_utf16_lossy(&dataset.read_u16().map_err(damaged)?))
            }
            _ if element(&kind).is_none() => Node::unread(OTHER_TYPE),
            _ => array(&dataset.read_raw().map_err(damaged)?, &kind)?,
        };
        if let Node::Columns(columns) = &mut node {
            let unit = text(&attributes, &["unit", "units", "Unit", "Units"])
                .filter(|unit| !unit.is_empty());
            // NetCDF's conventions for packed numbers.
            let [scale, offset, fill] = ["scale_factor", "add_offset", "_FillValue"]
                .map(|name| attributes.get(name).and_then(number));
            for column in columns {
                column.unit = unit.map(|unit| unit.replace(char::is_control, " "));
                if scale.or(offset).or(fill).is_some() {
                    column.map_values(|value| match Some(value) == fill {
                        true => f64::NAN,
                        false => value * scale.unwrap_or(1.0) + offset.unwrap_or(0.0),
                    });
                }
            }
        }
        Ok(node)
    }
}

pub fn read(source: &Source) -> Result<Sheet, ReadError> {
    let file = File::from_bytes(source.bytes.to_vec()).map_err(damaged)?;
    let mut walk = Walk { is_matlab: source.bytes.starts_with(b"MATLAB"), ..Walk::default() };
    let sheet = tree::sheet(walk.group(&file.root(), 0)?)?;
    Ok(Sheet { format: if walk.is_matlab { matlab::NAME } else { NAME }, ..sheet })
}
