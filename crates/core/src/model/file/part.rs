//! Blocks as a user and the model file see them. Keeping these apart lets the blocks in memory
//! change freely.

use serde::{Deserialize, Serialize};

use crate::model::Curve;

pub type Rows = Vec<Vec<f64>>;

/// y = `weights` u + `offset`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AffineMap {
    /// A row for each output.
    pub weights: Rows,
    /// One for each output.
    pub offset: Vec<f64>,
}

/// A discrete transfer function, in rising powers of the delay q⁻¹.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fraction {
    /// The coefficients, from lag 0.
    pub numerator: Vec<f64>,
    /// It begins with 1.
    pub denominator: Vec<f64>,
}

/// One block of a model, from inputs u to outputs y. A matrix is a list of rows, and
/// `docs/model-format.md` gives each formula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Part {
    /// Each block feeds the next.
    Series {
        /// The first takes u.
        blocks: Vec<Part>,
    },
    /// The outputs of several blocks, added.
    Sum {
        /// Each takes all of u.
        blocks: Vec<Part>,
    },
    /// The outputs of several blocks, side by side.
    Stack {
        /// Each takes all of u.
        blocks: Vec<Part>,
    },
    /// y = `weights` u + `offset`.
    Affine {
        /// A row for each output.
        weights: Rows,
        /// One for each output.
        offset: Vec<f64>,
    },
    /// Static curves.
    Curves {
        /// One for each signal.
        curves: Vec<Curve>,
    },
    /// A polynomial in several signals.
    Polynomial {
        /// For each term, the power of each input.
        exponents: Vec<Vec<u32>>,
        /// A row for each output, and a column for each term.
        coefficients: Rows,
    },
    /// Multilinear on a grid, and held at its edges.
    Table {
        /// Those of each input, in rising order.
        levels: Rows,
        /// A row for each output, with the last input varying fastest.
        values: Rows,
    },
    /// The y whose polynomial is nearest to u.
    Inverse {
        /// The highest power.
        degree: usize,
        /// The coefficients of y₁, y₂, …, then y₁², y₂², …; a row for each equation.
        coefficients: Rows,
        /// The least and the greatest value of each y.
        limits: Vec<(f64, f64)>,
    },
    /// The bounds of the y that an uncertain polynomial allows.
    Preimage {
        /// The highest power.
        degree: usize,
        /// The coefficients of y₁, y₂, …, then y₁², y₂², …; a row for each equation.
        coefficients: Rows,
        /// How far each coefficient may be off.
        radii: Rows,
        /// The least and the greatest value of each y.
        limits: Vec<(f64, f64)>,
    },
    /// Each signal, later.
    Delay {
        /// The delay of each.
        samples: Vec<usize>,
    },
    /// A discrete transfer matrix.
    Transfer {
        /// A row for each output, with a filter for each input.
        filters: Vec<Vec<Fraction>>,
    },
    /// y = C x + D u, and then x ← A x + B u.
    StateSpace {
        /// A.
        a: Rows,
        /// B.
        b: Rows,
        /// C.
        c: Rows,
        /// D.
        d: Rows,
    },
    /// A continuous transfer function of one signal, under a held input.
    Continuous {
        /// The coefficients, in rising powers of s.
        numerator: Vec<f64>,
        /// Likewise, and no shorter.
        denominator: Vec<f64>,
        /// The dead time, in units of time.
        delay: f64,
    },
    /// A bank of discrete Laguerre filters on each input.
    Laguerre {
        /// That of every filter.
        pole: f64,
        /// The filters in a bank.
        terms: usize,
    },
    /// A bank of continuous Laguerre filters on each input.
    ContinuousLaguerre {
        /// Their pole is at minus this.
        rate: f64,
        /// The filters in a bank.
        terms: usize,
    },
    /// Each signal through a gap: the output stands still until the input has crossed it.
    Backlash {
        /// The whole gap of each.
        widths: Vec<f64>,
    },
    /// For each signal, a weighted sum of backlashes.
    Hysteresis {
        /// A row for each signal.
        widths: Rows,
        /// Likewise.
        weights: Rows,
    },
    /// A linear system with a state x, and static maps in a loop.
    Feedback {
        /// The map from (x, u) to the input of the maps.
        drive: AffineMap,
        /// Static blocks in series, whose output is w.
        maps: Vec<Part>,
        /// The map from (x, u, w) to the next x.
        update: AffineMap,
        /// The map from (x, u, w) to y.
        readout: AffineMap,
    },
}
