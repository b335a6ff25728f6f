//! Eq. (22), which the paper applies to none of its examples. We try it on the exact Q of Examples
//! 1 and 3.

use blockid_core::numeric::{Matrix, grid_points, linspace, math};
use blockid_core::plant::JengExample1;
use blockid_methods::solvers::simplex;
use blockid_methods::staged_fir::frequency_response;
use blockid_methods::{Mixing, StagedFir};

use super::{control, example1, rig, set_points};
use crate::error::ExperimentError;
use crate::harness::Findings;

/// Eq. (22) as printed; the same if each ratio keeps its sign; and their control.
pub const MAGNITUDES: &str = "frequency";
pub const SIGNED: &str = "frequency with signs";
pub const IDENTITY: &str = "identity";

/// The frequencies, in radians a sample. The replicates of the scores are these, in turn.
const FREQUENCIES: [f64; 5] = [0.01, 0.03, 0.1, 0.3, 1.0];

pub const MEASURE: &str = "interaction over the least";

pub fn run() -> Result<Findings, ExperimentError> {
    let first = rig::true_q(JengExample1::nonlinearity, &JengExample1::dynamics(), 400).0;
    let parts = [
        on_plant(example1::EXAMPLE, &first)?,
        on_plant(control::EXAMPLE, &set_points::exact_q().0)?,
    ];
    Ok(parts.into_iter().collect())
}

fn on_plant(example: &str, q: &[Matrix]) -> Result<Findings, ExperimentError> {
    let mut findings = Findings::default();
    for (replicate, frequency) in FREQUENCIES.into_iter().enumerate() {
        // |H₁₂/H₁₁| + |H₂₁/H₂₂| for H = K P⁻¹, from which the determinant of P cancels.
        let k = frequency_response(q, frequency);
        let interaction = |p: &[f64]| {
            math::magnitude((k[(0, 1)] - k[(0, 0)] * p[0]) / (k[(0, 0)] - k[(0, 1)] * p[1]))
                + math::magnitude((k[(1, 0)] - k[(1, 1)] * p[1]) / (k[(1, 1)] - k[(1, 0)] * p[0]))
        };
        let grid = grid_points(&vec![linspace(-10.0, 10.0, 81); 2]);
        let start = grid
            .iter()
            .min_by(|a, b| interaction(a).total_cmp(&interaction(b)))
            .unwrap_or(&grid[0]);
        let least = simplex::minimise(interaction, start, 0.1).1;
        let at_frequency = StagedFir::default().mixing(Mixing::Frequency).frequency(frequency);
        let methods = [
            (MAGNITUDES, at_frequency.clone()),
            (SIGNED, at_frequency.signed(true)),
            (IDENTITY, StagedFir::default().mixing(Mixing::Given)),
        ];
        for (case, method) in methods {
            let p = method.choose_p(q)?;
            findings.score(
                example,
                case,
                MEASURE,
                replicate,
                interaction(&[p[(0, 1)], p[(1, 0)]]) / least,
            );
        }
    }
    Ok(findings)
}
