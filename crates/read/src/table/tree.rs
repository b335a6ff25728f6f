//! From the variables of a MATLAB, HDF5 or NumPy file to a sheet.
//!
//! A vector is a column under its own name, a matrix `u` gives `u1`, `u2`, …, and a field is
//! `structure.field`.

use super::{Cell, Column, Increment, Kind, Sheet};
use crate::ReadError;
use crate::time::is_time;

/// The fields by which Simulink, dSPACE and others give a signal's name, its numbers and its unit.
const LABELS: [&str; 3] = ["label", "name", "signalname"];
const DATA: [&str; 3] = ["values", "data", "value"];
const UNITS: [&str; 2] = ["unit", "units"];

pub enum Node {
    /// Equally long, and still without names.
    Columns(Vec<Column>),
    Text(String),
    Fields(Vec<(String, Node)>),
    /// An array of structures, or of cells.
    List(Vec<Node>),
}

impl Node {
    pub fn unread(why: impl Into<String>) -> Self {
        Self::Columns(vec![Column::unread("", why)])
    }

    pub fn object(class: &str) -> Self {
        let parts = match class {
            "iddata" => "u = x.InputData; y = x.OutputData; Ts = x.Ts",
            "timeseries" => "t = x.Time; y = x.Data",
            "table" | "timetable" => "s = table2struct(x, 'ToScalar', true)",
            "datetime" => "t = posixtime(x)",
            "duration" => "t = seconds(x)",
            _ => "its fields as plain arrays",
        };
        Self::unread(format!(
            "it is a MATLAB {class:.60} object; save its numbers instead, such as {parts}"
        ))
    }

    /// `column` makes the one at `first`, whose values are `stride` apart. The first dimension
    /// varies fastest if `by_columns`. Samples run along the longer side.
    pub fn array(
        shape: &[usize],
        by_columns: bool,
        column: impl Fn(usize, usize, usize) -> Column,
    ) -> Self {
        let (fast, slow) =
            match shape.iter().copied().filter(|length| *length != 1).collect::<Vec<_>>()[..] {
                _ if shape.contains(&0) => return Self::Columns(Vec::new()),
                [] => (1, 1),
                [length] => (length, 1),
                [rows, across] if by_columns => (rows, across),
                [rows, across] => (across, rows),
                _ => {
                    return Self::unread(
                        "it has more than two dimensions; save each signal as a vector",
                    );
                }
            };
        Self::Columns(if fast > slow || (fast == slow && by_columns) {
            (0..slow).map(|j| column(j * fast, 1, fast)).collect()
        } else {
            (0..fast).map(|j| column(j, fast, slow)).collect()
        })
    }

    fn scalar(&self) -> Option<f64> {
        let Self::Columns(columns) = self else { return None };
        if let [only] = &columns[..]
            && let [value] = only.values()
        {
            Some(*value)
        } else {
            None
        }
    }
}

fn field<'a>(fields: &'a [(String, Node)], names: &[&str]) -> Option<&'a (String, Node)> {
    fields.iter().find(|(name, _)| names.iter().any(|known| known.eq_ignore_ascii_case(name)))
}

fn text_in(fields: &[(String, Node)], names: &[&str]) -> Option<String> {
    let (_, Node::Text(text)) = field(fields, names)? else { return None };
    Some(text.trim().replace(char::is_control, " ")).filter(|text| !text.is_empty())
}

/// Cells that each hold one sample are a vector, and such structures are one structure of vectors.
fn as_samples(items: &[Node]) -> Option<Node> {
    fn vector<'a>(samples: impl Iterator<Item = Option<&'a Node>>) -> Option<Node> {
        let cell = |sample: Option<&Node>| match sample {
            Some(Node::Text(text)) => Some(Cell::of_text(text)),
            Some(Node::Columns(columns)) if columns.is_empty() => Some(Cell::Missing),
            Some(node) => node.scalar().map(Cell::Number),
            None => Some(Cell::Missing),
        };
        Some(Node::Columns(vec![Column::of_cells(
            "",
            samples.map(cell).collect::<Option<Vec<_>>>()?,
        )]))
    }
    let Node::Fields(first) = items.first().filter(|_| items.len() > 1)? else {
        // A list of words is more likely the names of signals than a signal.
        let is_signal =
            |node: &Node| matches!(node, Node::Columns(columns) if columns[0].kind() != Kind::Text);
        return vector(items.iter().map(Some)).filter(is_signal);
    };
    let field = |(j, (name, _)): (usize, &(String, Node))| {
        let samples = items.iter().map(|item| {
            if let Node::Fields(fields) = item { fields.get(j).map(|(_, node)| node) } else { None }
        });
        Some((name.clone(), vector(samples)?))
    };
    first.iter().enumerate().map(field).collect::<Option<_>>().map(Node::Fields)
}

#[derive(Default)]
struct Flattened {
    columns: Vec<Column>,
    /// Each scalar that may be the sample time, after its rank. The least is the likeliest.
    increments: Vec<((usize, bool), Increment)>,
}

impl Flattened {
    fn add(&mut self, path: &str, node: Node) {
        if let Some(value) = node.scalar() {
            let name = path.rsplit('.').next().unwrap_or(path);
            // `dT` and `plant.Ts` are as likely to be temperatures.
            let rank = (path.matches('.').count(), name.ends_with('T'));
            self.increments.extend(Increment::of(name, value, "").map(|stated| (rank, stated)));
            return;
        }
        match node {
            Node::Text(_) => {}
            Node::Columns(columns) => {
                let count = columns.len();
                for (mut column, number) in columns.into_iter().zip(1..) {
                    column.name = match (path, count) {
                        ("", _) => format!("column {number}"),
                        (_, 1) => path.into(),
                        _ => format!("{path}{number}"),
                    };
                    self.columns.push(column);
                }
            }
            Node::List(items) => match as_samples(&items) {
                Some(fields) => self.add(path, fields),
                None => items
                    .into_iter()
                    .zip(1..)
                    .for_each(|(item, number)| self.add(&format!("{path}{{{number}}}"), item)),
            },
            Node::Fields(fields) => self.add_fields(path, fields),
        }
    }

    fn add_fields(&mut self, path: &str, fields: Vec<(String, Node)>) {
        let label = text_in(&fields, &LABELS);
        let unit = text_in(&fields, &UNITS);
        let data = field(&fields, &DATA).map(|(name, _)| name.clone()).filter(|_| !path.is_empty());
        // dSPACE has the times in X and the signals in Y.
        let has_axes = ["X", "Y"].iter().all(|axis| {
            fields.iter().any(|(name, node)| name == axis && !matches!(node, Node::Columns(_)))
        });
        let first = self.columns.len();
        let mut clocks = Vec::new();
        for (name, node) in fields {
            let from = self.columns.len();
            self.add(&if path.is_empty() { name.clone() } else { format!("{path}.{name}") }, node);
            let added = &mut self.columns[from..];
            if (has_axes && name == "X")
                || (is_time(&name) && name != "T" && added.len() == 1 && !path.is_empty())
            {
                clocks.extend(from..from + added.len());
            } else if Some(&name) == data.as_ref() {
                let count = added.len();
                for (column, number) in added.iter_mut().zip(1..) {
                    column.unit = column.unit.take().or(unit.clone());
                    let numbered = |name: &str| {
                        if count == 1 { name.to_owned() } else { format!("{name}{number}") }
                    };
                    // Without a label it answers to its variable's name.
                    let other = match &label {
                        Some(label) => std::mem::replace(&mut column.name, numbered(label)),
                        None => numbered(path.trim_end_matches(".signals")),
                    };
                    column.aliases.push(other);
                }
            }
        }
        for place in (first..self.columns.len()).filter(|place| !clocks.contains(place)) {
            let rows = self.columns[place].values().len();
            let clock =
                clocks.iter().copied().find(|clock| self.columns[*clock].values().len() == rows);
            self.columns[place].clock = self.columns[place].clock.or(clock);
        }
    }
}

pub fn sheet(root: Node) -> Result<Sheet, ReadError> {
    let mut flattened = Flattened::default();
    flattened.add("", root);
    let Flattened { columns, increments } = flattened;
    let increment = increments.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, stated)| stated);
    // Plain numbers come first, so that their positions do not depend on what else the file holds.
    let mut in_order: Vec<(usize, Column)> = columns.into_iter().enumerate().collect();
    let is_listed = |column: &Column| {
        column.aliases.iter().chain([&column.name]).any(|name| name.contains('{'))
    };
    in_order.sort_by_key(|(_, column)| column.unread.is_some() || is_listed(column));
    let mut places = vec![0; in_order.len()];
    in_order.iter().enumerate().for_each(|(new, (old, _))| places[*old] = new);
    let moved = |(_, mut column): (usize, Column)| {
        column.clock = column.clock.map(|old| places[old]);
        column
    };
    Ok(Sheet { increment, ..Sheet::of_columns(in_order.into_iter().map(moved).collect())? })
}
