//! A Python module that needs only NumPy.

use super::listing::{Language, Listing};
use crate::model::{Model, ModelError};

const PYTHON: Language = Language {
    runtime: include_str!("runtime.py"),
    comment: "#",
    statement_end: "",
    loop_start: |most| format!("for _ in range({most}):"),
    loop_end: |moves| vec![format!("    if not {moves}:"), "        break".into()],
    constants: |name, numbers| format!("{name} = [{numbers}]"),
};

/// A list of string literals in ASCII, so that no name can end its string or its line.
fn literals(names: &[String]) -> String {
    let escaped = |c: char| match c {
        ' '..='~' if !"\"\\".contains(c) => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    names
        .iter()
        .map(|name| format!("\"{}\"", name.chars().map(escaped).collect::<String>()))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Model {
    /// The text of a Python module whose `simulate(u)` does what [`Self::simulate`] does. It needs
    /// only NumPy.
    pub fn to_python(&self) -> Result<String, ModelError> {
        let program = self.block.program();
        let mut listing = Listing::new(PYTHON, &program);
        let step_lines = listing.step_lines()?;
        let settle_lines = listing.settle_lines()?;
        let rest = if self.rest_state().is_empty() {
            format!("[0.0] * {}", program.states)
        } else {
            listing.table(self.rest_state())?
        };
        let outputs: Vec<String> =
            program.outputs.iter().map(|signal| listing.value(signal.0)).collect();
        Ok(format!(
            r#""""A model exported by blockid {version}.

Row k of `u` holds the inputs applied from sample k to the next; row k of the result holds the outputs at sample k.
"""

from __future__ import annotations

import math

import numpy as np
import numpy.typing as npt

INPUTS = [{input_names}]
OUTPUTS = [{output_names}]
DT = {dt:?}


{preamble}

def start(u: list[float] | None = None) -> list[float]:
    """The state for `step`: the steady state of the inputs `u`, or the state at rest without them."""
    w = [0.0] * {size}
    if u is None:
        w[:{states}] = {rest}
        return w
    w[{first}:{last}] = _checked(u)
{settle_lines}    return w


def step(w: list[float], u: list[float]) -> list[float]:
    """The outputs at this sample. The state `w` moves on to the next, under the inputs `u`."""
    w[{first}:{last}] = _checked(u)
{step_lines}    return [{outputs}]


def _checked(u: list[float]) -> list[float]:
    if len(u) != len(INPUTS) or not all(map(math.isfinite, u)):
        raise ValueError(f"each sample needs a finite number for each of {{INPUTS}}")
    return [float(value) for value in u]


def simulate(u: npt.ArrayLike, from_rest: bool = False) -> npt.NDArray[np.float64]:
    """From (time, inputs) to (time, outputs), starting in the steady state of the first row."""
    inputs = np.asarray(u, dtype=float)
    if inputs.ndim == 1 and len(INPUTS) == 1:
        inputs = inputs[:, None]
    if inputs.ndim != 2 or inputs.shape[1] != len(INPUTS):
        raise ValueError(f"u must have the shape (time, {{len(INPUTS)}}), not {{inputs.shape}}")
    rows = inputs.tolist()
    w = start(None if from_rest or not rows else rows[0])
    return np.array([step(w, row) for row in rows], dtype=float).reshape(len(rows), len(OUTPUTS))
"#,
            version = env!("CARGO_PKG_VERSION"),
            input_names = literals(self.input_names()),
            output_names = literals(self.output_names()),
            dt = self.dt(),
            preamble = listing.preamble(),
            size = listing.size(),
            states = program.states,
            first = listing.place(1),
            last = listing.place(1 + program.inputs),
            outputs = outputs.join(", "),
        ))
    }
}
