//! The numbers that the paper prints. They serve only for comparison.

use blockid_report::{Printed, ReportError, Results};

use super::column;
use super::example1::{self, ARX, DECOUPLED, NOISE_FREE};
use crate::harness::Scores;

/// Two printed numbers, and the scores that answer to them.
pub struct Pair {
    pub source: &'static str,
    pub example: &'static str,
    pub case: &'static str,
    pub measures: [&'static str; 2],
    pub quantities: [&'static str; 2],
    pub printed: [f64; 2],
}

pub const ARX_P: Pair = Pair {
    source: "Example 1",
    example: example1::EXAMPLE,
    case: ARX,
    measures: ["p1", "p2"],
    quantities: ["p₁ by eq. (26)", "p₂ by eq. (26)"],
    printed: [1.973, 0.965],
};
const EXACT_P: Pair = Pair {
    example: NOISE_FREE,
    quantities: ["The exact p₁, and ours without noise", "The exact p₂, and ours without noise"],
    printed: [2.0, 1.0],
    ..ARX_P
};
/// Eq. (20) has p₁ where the solution of eq. (19) has p₂.
pub const DECOUPLED_P: Pair = Pair {
    case: DECOUPLED,
    measures: ["p2", "p1"],
    quantities: ["p₁ by eq. (20)", "p₂ by eq. (20)"],
    printed: [0.592, 1.357],
    ..ARX_P
};
pub const COLUMN_P: Pair =
    Pair { source: "Example 2", example: column::EXAMPLE, printed: [-0.213, -0.014], ..ARX_P };
pub const REST: Pair = Pair {
    case: "rest",
    measures: ["distillate", "bottoms"],
    quantities: ["The distillate's fraction at rest", "The bottoms' fraction at rest"],
    printed: [0.935, 0.065],
    ..COLUMN_P
};

pub fn all(results: &Results) -> Result<Vec<Printed>, ReportError> {
    let mut numbers = Vec::new();
    for pair in [ARX_P, EXACT_P, DECOUPLED_P, REST, COLUMN_P] {
        for i in 0..2 {
            let ours = Scores::of(results, pair.example)?.values(pair.case, pair.measures[i])?;
            numbers.push(Printed::new(pair.source, pair.quantities[i], pair.printed[i], ours));
        }
    }
    Ok(numbers)
}
