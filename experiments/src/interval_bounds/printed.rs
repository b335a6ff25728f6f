//! The paper's tables against each other. Its numbers are the subject here, not our results.

use blockid_core::numeric::Matrix;
use blockid_core::plant::ColumnA;
use blockid_methods::interval::{Enclosure, Factors, Layout};
use blockid_methods::solvers::lp::LpError;

use super::printed_bounds::{Bounds, TABLE_1, TABLE_2, TABLE_3, TABLE_4};
use super::settings::OUTPUTS;
use crate::error::ExperimentError;
use crate::harness::Findings;

pub const EXAMPLE: &str = "printed tables";
pub const CASE: &str = "table 3";
/// Theorem 3 on Table 2, with each of these as the largest p.
pub const SCALES: [f64; 2] = [1e3, 1e4];
const LAYOUT: Layout = Layout { poles: 2, signals: 4, terms: 2 };
const POLES: [f64; 2] = [0.5, 0.85];
const ALPHA: f64 = 0.6;

pub fn cost_at(scale: f64) -> String {
    format!("cost with p up to {scale}")
}

fn enclosure(bounds: &[Bounds]) -> Enclosure {
    let columns = bounds.len() / 2;
    let [low, high] =
        [0, 1].map(|end| Matrix::from_fn(2, columns, |i, j| bounds[i * columns + j][end]));
    Enclosure::between(&low, &high)
}

/// The sum of the widths in Table 2.
pub fn width_of_theta() -> f64 {
    2.0 * enclosure(&TABLE_2).radius.sum()
}

/// That sum over the one in Table 4.
pub fn widening_of_theta() -> f64 {
    width_of_theta() / (2.0 * enclosure(&TABLE_4).radius.sum())
}

/// The % of the widths in Table 1 that belongs to p.
pub fn width_on_p() -> f64 {
    let both = enclosure(&TABLE_1);
    100.0 * both.columns(4, 4).radius.sum() / both.radius.sum()
}

pub fn findings() -> Result<Findings, ExperimentError> {
    let theta = enclosure(&TABLE_2);
    let h = enclosure(&TABLE_3[..8]);
    let p = enclosure(&TABLE_3[8..]).centre;
    let derived = Factors::given(&theta, LAYOUT, p.clone());
    let normalised =
        Factors::given(&theta, LAYOUT, p.map_with_location(|s, _, x| x / p.row(s).max()));
    let failed = |error: LpError| error.in_finding("the factors");
    let best = Factors::with_points(&theta, LAYOUT, 1.0).map_err(failed)?;

    let mut scores = Findings::default();
    let gap = (derived.h.low() - h.low()).amax().max((derived.h.high() - h.high()).amax());
    scores.score(EXAMPLE, CASE, "largest gap", 0, gap);
    scores.score(EXAMPLE, CASE, "sum of widths", 0, normalised.widths()[0]);
    scores.score(EXAMPLE, CASE, "least sum of widths", 0, best.widths()[0]);
    for scale in SCALES {
        let [of_h, of_p] =
            Factors::as_printed(&theta, LAYOUT, ALPHA, scale).map_err(failed)?.widths();
        scores.score(EXAMPLE, CASE, &cost_at(scale), 0, ALPHA * of_h + (1.0 - ALPHA) * of_p);
    }

    // In steady state every Laguerre term has the gain √((1 + a)/(1 − a)).
    let nominal = Matrix::from_fn(1, 16, |_, j| {
        ((1.0 + POLES[j / 8]) / (1.0 - POLES[j / 8])).sqrt()
            * ColumnA::NOMINAL[j / 2 % 2].powi(1 + j as i32 / 4 % 2)
    });
    for (case, edges) in [("table 2", theta.edges()), (CASE, derived.edges())] {
        let edges = edges.apply(nominal.as_slice());
        for (i, output) in OUTPUTS.iter().enumerate() {
            let measure = format!("nominal width in mole fraction {output}");
            scores.score(EXAMPLE, case, &measure, 0, edges[2 + i] - edges[i]);
        }
    }
    Ok(scores)
}
