//! Instructions as statements. C and Python spell them alike, as calls of the functions in their `runtime` files.

use std::collections::BTreeSet;

use crate::model::program::Instruction;
use crate::model::{Curve, ModelError, Static};

pub struct Language {
    /// Its runtime, in which a line of `comment` and `==` begins each named section.
    pub runtime: &'static str,
    pub comment: &'static str,
    pub statement_end: &'static str,
    pub loop_start: &'static str,
    /// From the condition on which the loop goes on.
    pub loop_end: fn(&str) -> Vec<String>,
    /// From a name, and a list of numbers.
    pub constants: fn(&str, &str) -> String,
}

/// Gathers the constants and the functions that the statements need.
pub struct Listing {
    language: Language,
    tables: Vec<String>,
    sections: BTreeSet<&'static str>,
    /// The most outputs of an inverse block.
    pub widest_inverse: usize,
}

fn curve_call(curve: &Curve) -> (&'static str, Vec<f64>) {
    match curve.clone() {
        Curve::Polynomial { range, coefficients } => {
            ("polynomial", [vec![range.0, range.1], coefficients].concat())
        }
        Curve::Spline { range, coefficients } => {
            ("spline", [vec![range.0, range.1], coefficients].concat())
        }
        Curve::PiecewiseLinear { knots, values } => ("piecewise_linear", [knots, values].concat()),
        Curve::Logistic { low, high, centre, slope } => {
            ("logistic", vec![low, high, centre, slope])
        }
        Curve::Saturation { low, high, gain, offset } => {
            ("saturation", vec![low, high, gain, offset])
        }
        Curve::DeadZone { low, high, gain, offset } => ("dead_zone", vec![low, high, gain, offset]),
        Curve::Clamp { low, high } => ("saturation", vec![low, high, 1.0, 0.0]),
        Curve::Magnitude => ("piecewise_linear", vec![-1.0, 0.0, 1.0, 1.0, 0.0, 1.0]),
        Curve::Softplus => ("softplus", Vec::new()),
        Curve::Tanh => ("logistic", vec![-1.0, 1.0, 0.0, 2.0]),
    }
}

/// With every digit, and always with a point or an exponent.
fn number(value: f64) -> Result<String, ModelError> {
    let refusal = || ModelError::Unsupported("one of its coefficients is not finite".into());
    value.is_finite().then(|| format!("{value:?}")).ok_or_else(refusal)
}

impl Listing {
    pub fn new(language: Language) -> Self {
        Self { language, tables: Vec::new(), sections: BTreeSet::new(), widest_inverse: 0 }
    }

    /// The name of a new table of these numbers.
    pub fn table(&mut self, values: &[f64]) -> Result<String, ModelError> {
        let (name, numbers) =
            (format!("C{}", self.tables.len() + 1), values.iter().map(|value| number(*value)));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        let lines: Vec<String> = numbers.chunks(4).map(|line| line.join(", ")).collect();
        self.tables.push((self.language.constants)(&name, &lines.join(",\n    ")));
        Ok(name)
    }

    fn call(&mut self, function: &'static str, arguments: String) -> String {
        self.sections.insert(function);
        format!("{function}({arguments})")
    }

    /// The lines of one instruction, without their ends.
    fn statements(&mut self, instruction: &Instruction) -> Result<Vec<String>, ModelError> {
        let line = match instruction {
            Instruction::Sum { to, constant, terms } => {
                let term =
                    |(weight, from): &(f64, usize)| Ok(format!("{} * w[{from}]", number(*weight)?));
                let constant = (*constant != 0.0 || terms.is_empty()).then(|| number(*constant));
                let terms = constant
                    .into_iter()
                    .chain(terms.iter().map(term))
                    .collect::<Result<Vec<_>, _>>()?;
                let line = |(i, some): (usize, &[String])| {
                    let so_far = if i == 0 { String::new() } else { format!("w[{to}] + ") };
                    format!("w[{to}] = {so_far}{}", some.join(" + ")).replace("+ -", "- ")
                };
                return Ok(terms.chunks(3).enumerate().map(line).collect());
            }
            Instruction::Product { to, factors } if factors.is_empty() => format!("w[{to}] = 1.0"),
            Instruction::Product { to, factors } => {
                format!(
                    "w[{to}] = {}",
                    factors.iter().map(|from| format!("w[{from}]")).collect::<Vec<_>>().join(" * ")
                )
            }
            Instruction::Curve { to, from, curve } => {
                let (function, values) = curve_call(curve);
                let more = match curve {
                    Curve::Softplus => String::new(),
                    _ if ["logistic", "saturation", "dead_zone"].contains(&function) => {
                        format!(", {}", self.table(&values)?)
                    }
                    _ => format!(", {}, {}", self.table(&values)?, values.len()),
                };
                format!("w[{to}] = {}", self.call(function, format!("w[{from}]{more}")))
            }
            Instruction::Map { to, from, map } => {
                let (function, count, values) = match map {
                    Static::Lookup(table) => {
                        let counts = table.levels.iter().map(|levels| levels.len() as f64);
                        let values =
                            counts.chain(table.levels.concat()).chain(table.values.iter().copied());
                        ("table", to.len(), values.collect::<Vec<_>>())
                    }
                    Static::Inverse(inverse) => {
                        self.widest_inverse = self.widest_inverse.max(to.len());
                        let (limits, coefficients) =
                            (inverse.limits.iter(), &inverse.forward.coefficients);
                        let values = limits
                            .flat_map(|(low, high)| [*low, *high])
                            .chain(coefficients.iter().copied());
                        ("inverse", coefficients.ncols() / to.len(), values.collect())
                    }
                    _ => {
                        let cause = "it has a preimage block, whose search needs memory without a fixed bound";
                        return Err(ModelError::Unsupported(cause.into()));
                    }
                };
                let table = self.table(&values)?;
                self.call(
                    function,
                    format!("w, {}, {}, {}, {table}, {count}", to.start, from.start, from.len()),
                )
            }
            Instruction::Filter { to, from, state, filter }
            | Instruction::SettleFilter { to, from, state, filter } => {
                let function = if matches!(instruction, Instruction::Filter { .. }) {
                    "run_filter"
                } else {
                    "settle_filter"
                };
                let table = self.table(&<[&[f64]; 2]>::from(filter.coefficients()).concat())?;
                format!(
                    "w[{to}] = {}",
                    self.call(
                        function,
                        format!("w, {}, {}, {table}, w[{from}]", state.start, state.len())
                    )
                )
            }
            Instruction::Queue { to, from, state } => {
                format!(
                    "w[{to}] = {}",
                    self.call("delay", format!("w, {}, {}, w[{from}]", state.start, state.len()))
                )
            }
            Instruction::Carry { state, from } => {
                self.call("carry", format!("w, {}, {}, {from}", state.start, state.len()))
            }
            Instruction::SettleLoop { state, .. } => {
                self.call("clear_if_lost", format!("w, {}, {}", state.start, state.len()))
            }
        };
        Ok(vec![line])
    }

    /// Each line is indented once. A loop is settled from the state that the array holds, which must be zero.
    pub fn lines(&mut self, instructions: &[Instruction]) -> Result<String, ModelError> {
        let mut lines = Vec::new();
        for instruction in instructions {
            if let Instruction::SettleLoop { state, from, body } = instruction {
                lines.push(self.language.loop_start.into());
                lines.extend(self.lines(body)?.lines().map(String::from));
                let moves =
                    self.call("carry", format!("w, {}, {}, {from}", state.start, state.len()));
                lines.extend((self.language.loop_end)(&moves));
            }
            let end = self.language.statement_end;
            lines.extend(self.statements(instruction)?.into_iter().map(|line| line + end));
        }
        Ok(lines.iter().map(|line| format!("    {line}\n")).collect())
    }

    /// The functions and the tables that the lines so far need.
    pub fn preamble(&self) -> String {
        let mark = format!("{} == ", self.language.comment);
        let sections = self
            .language
            .runtime
            .split(&mark)
            .skip(1)
            .filter_map(|section| section.split_once('\n'));
        let is_needed =
            |names: &str| names.split_whitespace().any(|name| self.sections.contains(name));
        let functions: String =
            sections.filter(|(names, _)| is_needed(names)).map(|(_, text)| text).collect();
        format!("{}\n\n\n{}\n", functions.trim_end(), self.tables.join("\n")).trim_start().into()
    }
}
