//! Instructions as statements. C and Python spell them alike, as calls of the functions in their
//! `runtime` files.
//!
//! They work on one array `w`, which holds the state, then the signals, then room for the arguments
//! of a call.

use std::collections::BTreeSet;

use crate::model::program::{
    Instruction, MOST_SETTLING_STEPS, Operation, Program, Recursion, RuntimeCall,
};
use crate::model::{Curve, ModelError};

pub struct Language {
    /// Its runtime, in which a line of `comment` and `==` begins each named section.
    pub runtime: &'static str,
    pub comment: &'static str,
    pub statement_end: &'static str,
    /// The head of a loop, given its most passes.
    pub loop_start: fn(usize) -> String,
    /// The end of a loop, given the condition on which it goes on.
    pub loop_end: fn(&str) -> Vec<String>,
    /// The definition of a constant, given its name and its list of numbers.
    pub constants: fn(&str, &str) -> String,
}

/// Gathers the constants and the functions that the statements need.
pub struct Listing<'a> {
    language: Language,
    program: &'a Program,
    tables: Vec<String>,
    sections: BTreeSet<&'static str>,
    /// The most outputs of an inverse block.
    pub widest_inverse: usize,
    /// The most inputs of a call.
    most_arguments: usize,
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

/// A literal with every digit, and always with a point or an exponent.
fn number(value: f64) -> Result<String, ModelError> {
    let refusal = || ModelError::Unsupported("one of its coefficients is not finite".into());
    value.is_finite().then(|| format!("{value:?}")).ok_or_else(refusal)
}

impl<'a> Listing<'a> {
    pub fn new(language: Language, program: &'a Program) -> Self {
        Self {
            language,
            program,
            tables: Vec::new(),
            sections: BTreeSet::new(),
            widest_inverse: 0,
            most_arguments: 0,
        }
    }

    /// The name of a new table of these numbers.
    pub fn table(&mut self, values: &[f64]) -> Result<String, ModelError> {
        let name = format!("C{}", self.tables.len() + 1);
        let numbers = values.iter().map(|value| number(*value));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        let lines: Vec<String> = numbers.chunks(4).map(|line| line.join(", ")).collect();
        self.tables.push((self.language.constants)(&name, &lines.join(",\n    ")));
        Ok(name)
    }

    fn call(&mut self, function: &'static str, arguments: String) -> String {
        self.sections.insert(function);
        format!("{function}({arguments})")
    }

    /// A signal's index in `w`.
    pub fn place(&self, signal: usize) -> usize {
        self.program.states + signal
    }

    /// The length of `w` for the lines so far.
    pub fn size(&self) -> usize {
        self.place(self.program.signals) + self.most_arguments
    }

    /// A signal as an expression.
    pub fn value(&self, signal: usize) -> String {
        if signal == 0 { "1.0".into() } else { format!("w[{}]", self.place(signal)) }
    }

    /// Sets `target` to a weighted sum, three terms to a line.
    fn sum(&self, target: &str, terms: &[(usize, f64)]) -> Result<Vec<String>, ModelError> {
        let term = |&(signal, weight): &(usize, f64)| match signal {
            0 => number(weight),
            _ => Ok(format!("{} * {}", number(weight)?, self.value(signal))),
        };
        let mut terms = terms.iter().map(term).collect::<Result<Vec<_>, _>>()?;
        if terms.is_empty() {
            terms.push("0.0".into());
        }
        let line = |(i, some): (usize, &[String])| {
            let so_far = if i == 0 { String::new() } else { format!("{target} + ") };
            format!("{target} = {so_far}{}", some.join(" + ")).replace("+ -", "- ")
        };
        Ok(terms.chunks(3).enumerate().map(line).collect())
    }

    fn assignment(
        &mut self,
        (result, operation): &(usize, Operation),
    ) -> Result<Vec<String>, ModelError> {
        let target = self.value(*result);
        Ok(match operation {
            Operation::Sum { terms, .. } => self.sum(&target, terms)?,
            Operation::Product(a, b) => {
                vec![format!("{target} = {} * {}", self.value(*a), self.value(*b))]
            }
            Operation::Curve { curve, input, .. } => {
                let (function, values) = curve_call(curve);
                let more = match function {
                    "softplus" => String::new(),
                    "logistic" | "saturation" | "dead_zone" => {
                        format!(", {}", self.table(&values)?)
                    }
                    _ => format!(", {}, {}", self.table(&values)?, values.len()),
                };
                vec![format!(
                    "{target} = {}",
                    self.call(function, format!("{}{more}", self.value(*input)))
                )]
            }
            Operation::Call { procedure, inputs, output: 0 } => {
                let RuntimeCall { function, constants, count } = procedure
                    .runtime_call()
                    .map_err(|cause| ModelError::Unsupported(cause.into()))?;
                if function == "inverse" {
                    self.widest_inverse = self.widest_inverse.max(procedure.output_count());
                }
                self.most_arguments = self.most_arguments.max(inputs.len());
                let first = self.place(self.program.signals);
                let argument = |(input, place): (&usize, usize)| {
                    format!("w[{place}] = {}", self.value(*input))
                };
                let mut lines: Vec<String> = inputs.iter().zip(first..).map(argument).collect();
                let table = self.table(&constants)?;
                let arguments = format!(
                    "w, {}, {first}, {}, {table}, {count}",
                    self.place(*result),
                    inputs.len()
                );
                lines.push(self.call(function, arguments));
                lines
            }
            Operation::Call { .. } => Vec::new(),
        })
    }

    /// The call that copies a recursion's entries of the state to its signals, and tells whether
    /// one has moved.
    fn load(&mut self, Recursion { states, .. }: &Recursion) -> String {
        self.call(
            "carry",
            format!("w, {}, {}, {}", self.place(states[0].signal), states.len(), states[0].entry),
        )
    }

    fn body(&mut self, recursion: &Recursion) -> Result<Vec<String>, ModelError> {
        let lines = recursion.body.iter().map(|assignment| self.assignment(assignment));
        Ok(lines.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn store(&self, recursion: &Recursion) -> Vec<String> {
        recursion
            .states
            .iter()
            .map(|state| format!("w[{}] = {}", state.entry, self.value(state.next)))
            .collect()
    }

    fn ended(&self, statements: Vec<String>) -> Vec<String> {
        statements.into_iter().map(|line| line + self.language.statement_end).collect()
    }

    /// Sets a recursion's entries of the state to its steady state. They must be zero before.
    fn settling(&mut self, recursion: &Recursion) -> Result<Vec<String>, ModelError> {
        if let Some(sums) = recursion.steady_sums() {
            let lines = recursion
                .entries()
                .zip(&sums)
                .map(|(entry, terms)| self.sum(&format!("w[{entry}]"), terms));
            return Ok(self.ended(lines.collect::<Result<Vec<_>, _>>()?.concat()));
        }
        let pass = [self.body(recursion)?, self.store(recursion)].concat();
        let mut lines = vec![(self.language.loop_start)(MOST_SETTLING_STEPS)];
        lines.extend(self.ended(pass).iter().map(|line| format!("    {line}")));
        lines.extend((self.language.loop_end)(&self.load(recursion)));
        let entries = recursion.entries();
        let clearing =
            self.call("clear_if_lost", format!("w, {}, {}", entries.start, entries.len()));
        Ok([lines, self.ended(vec![clearing])].concat())
    }

    /// The lines of one instruction. If it `settles`, it sets its steady state and stays there.
    fn instruction(
        &mut self,
        instruction: &Instruction,
        settles: bool,
    ) -> Result<Vec<String>, ModelError> {
        let entries = instruction.entries();
        let state = format!("w, {}, {}", entries.start, entries.len());
        let mut settling = Vec::new();
        let statements = match instruction {
            Instruction::Assign(assignment) => self.assignment(assignment)?,
            Instruction::Filter(filtering) => {
                let table =
                    self.table(&<[&[f64]; 2]>::from(filtering.filter.coefficients()).concat())?;
                let function = if settles { "settle_filter" } else { "run_filter" };
                let call = self
                    .call(function, format!("{state}, {table}, {}", self.value(filtering.input)));
                vec![format!("{} = {call}", self.value(filtering.output))]
            }
            Instruction::Queue(queue) => {
                let function = if settles { "settle_delay" } else { "delay" };
                let call = self.call(function, format!("{state}, {}", self.value(queue.input)));
                vec![format!("{} = {call}", self.value(queue.output))]
            }
            Instruction::Recursion(recursion) if settles => {
                settling = self.settling(recursion)?;
                [vec![self.load(recursion)], self.body(recursion)?].concat()
            }
            Instruction::Recursion(recursion) => {
                [vec![self.load(recursion)], self.body(recursion)?, self.store(recursion)].concat()
            }
        };
        Ok([settling, self.ended(statements)].concat())
    }

    fn lines(&mut self, settles: bool) -> Result<String, ModelError> {
        let lines = self
            .program
            .instructions
            .iter()
            .map(|instruction| self.instruction(instruction, settles));
        Ok(lines
            .collect::<Result<Vec<_>, _>>()?
            .concat()
            .iter()
            .map(|line| format!("    {line}\n"))
            .collect())
    }

    /// The lines of one sample, each indented once.
    pub fn step_lines(&mut self) -> Result<String, ModelError> {
        self.lines(false)
    }

    /// The lines that take `w` from zero to the steady state of its inputs.
    pub fn settle_lines(&mut self) -> Result<String, ModelError> {
        self.lines(true)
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
